package ue

import "github.com/monpd/monpd/internal/api"

// Do starts a command. Its reply may come before Do returns, or much later.
func (r *Radio) Do(q *Request) {
	var err *api.Error
	switch q.Verb {
	case api.VerbCall:
		err = r.doCall(q)
	case api.VerbAccept:
		err = r.doAccept(q)
	case api.VerbReject:
		err = r.doReject(q)
	case api.VerbHangup:
		err = r.doHangup(q)
	case api.VerbPress, api.VerbSay:
		err = r.doTalk(q)
	case api.VerbRelease:
		err = r.doRelease(q)
	case api.VerbUpgrade:
		err = r.doUpgrade(q)
	case api.VerbDowngrade:
		err = r.doDowngrade(q)
	case api.VerbAlert:
		err = r.doAlert(q)
	case api.VerbLocation:
		err = r.doLocation(q)
	case api.VerbSelect:
		err = r.doSelect(q)
	case api.VerbReplay:
		err = r.doReplay(q)
	default:
		err = failure(api.CodeUsage, "unknown command %q; see monpctl --help", q.Verb)
	}
	if err != nil {
		q.fail(err)
	}
	r.burstOver()
}

// Cancel withdraws a command whose client has gone. A floor that only this
// command wanted is given up.
func (r *Radio) Cancel(q *Request) {
	r.cancelTalk(q)
	if r.replay.request == q {
		r.stopReplay(nil)
	}
	for _, g := range r.groups {
		g.alerts.waiting.drop(q)
		g.ending.drop(q)
	}
	for _, c := range r.calls() {
		b := c.shared()
		b.leaving.drop(q)
		// A private call that its caller has given up must not go on ringing.
		if b.waiting.drop(q) && b.line.private && len(b.waiting) == 0 && r.talkOn(c) == nil && q.Verb == api.VerbCall && c.phase() != active {
			c.hangup()
		}
	}
}

// doCall gets the user into a call that is at least as urgent as asked for.
func (r *Radio) doCall(q *Request) *api.Error {
	want := wantedType(q.Command)
	if q.Emergency && q.ImminentPeril || q.Broadcast && want != api.TypeNormal {
		return failure(api.CodeUsage, "give only one of --emergency, --imminent-peril and --broadcast")
	}
	if len(q.Others) > 0 && !q.FirstToAnswer || q.FirstToAnswer && q.Target == "" {
		return failure(api.CodeUsage, "to call several users, name them and give --first-to-answer")
	}
	if err := r.mayUse(want); err != nil {
		return err
	}
	c, err := r.callToPlace(q.Command)
	if err != nil {
		return err
	}
	b := c.shared()
	if g := b.line.twoPaths(); g != nil && want != api.TypeNormal {
		g.carry = carriedType{lostRaiser: g.carry.lostRaiser} // it is our user's own now
	}
	if c.phase() != active {
		b.waiting.add(q)
		c.start(q.Command)
		return nil
	}
	urgent, ok := c.(retypable)
	if !ok || want == api.TypeNormal || levelOf(want) < levelOf(c.describe().Type) {
		q.succeed(b.result("already in " + spoken(c.describe().Type) + " with " + b.name))
		return nil
	}
	b.waiting.add(q)
	urgent.upgrade(want)
	return nil
}

func (r *Radio) doSelect(q *Request) *api.Error {
	g, err := r.groupFor(q.Target)
	if err != nil {
		return err
	}
	message := g.name + " is selected"
	if g != r.selected {
		r.selected = g
		r.rank()
		r.emit(api.Event{Event: api.EventSelected, Target: g.target, Message: message})
	}
	q.succeed(api.Result{Message: message})
	return nil
}

func (r *Radio) doAccept(q *Request) *api.Error {
	c, err := r.ringingCall(q.Target)
	if err != nil {
		return err
	}
	c.shared().waiting.add(q)
	c.start(q.Command)
	return nil
}

func (r *Radio) doReject(q *Request) *api.Error {
	c, err := r.ringingCall(q.Target)
	if err != nil {
		return err
	}
	if other := r.otherPath(c); other != nil && other.phase() == ringing {
		other.reject()
	}
	c.reject()
	q.succeed(c.shared().result("rejected the call from " + c.shared().name))
	return nil
}

func (r *Radio) doHangup(q *Request) *api.Error {
	c, err := r.callThat(q.Target, func(c call) bool { return c.phase().inProgress() })
	if err != nil {
		return err
	}
	if c == nil {
		q.succeed(api.Result{Message: "no call to hang up"})
		return nil
	}
	b := c.shared()
	if g := r.groupWithID(b.target); g != nil && g.served != nil && c.describe().Kind == api.KindGroup {
		// The user sees one call, on whichever paths it runs.
		g.hangup()
		g.served.hangup()
	}
	c.hangup()
	b.settle(hungUp(b.name))
	if c.phase() == releasing {
		b.leaving.add(q)
	} else {
		q.succeed(b.result("left the call with " + b.name))
	}
	return nil
}
