package ue

import (
	"net/netip"
	"slices"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/privatecall"
	"github.com/monpd/monpd/timers"
)

// mostPrivates bounds the peers that have a private call machine. One call is in
// progress at most; the rest have just ended.
const mostPrivates = 16

// privateCall runs private call control with one peer.
type privateCall struct {
	callBase
	// machine is nil, and target empty, while a name is being looked up.
	machine *privatecall.Call
	// address is where the peer's call control is.
	address netip.AddrPort
	// dial is our attempt to reach the peer, until it answers or is given up.
	dial *dial

	// unicast is the line's channel, unless a draft peer asked for multicast.
	unicast PrivateChannel
	local   Route
	// plan is what the call was set up with, and running what the line has now.
	plan, running plan
	// urgent is set while our user waits for the call to become an emergency.
	urgent bool
	// joinedIn: our user has raised an emergency that was one already.
	joinedIn bool
	// next is a type that our user has asked for while a change awaits its answer.
	next api.CallType
}

// newPrivate adds an entity for user, or for name if the user is not known yet.
func (r *Radio) newPrivate(user, name string) *privateCall {
	if len(r.privates) >= mostPrivates {
		r.limits[api.LimitPrivateCalls]++
		r.privates[slices.IndexFunc(r.privates, func(p *privateCall) bool { return !p.phase().inProgress() })].remove()
	}
	p := &privateCall{}
	p.callBase = callBase{r: r, self: p, name: name, shown: privatecall.S0.String()}
	p.line = &line{r: r, call: &p.callBase, private: true, onEarlyMedia: p.heardEarlyMedia}
	if user != "" {
		p.identify(user)
	}
	r.privates = append(r.privates, p)
	return p
}

func (p *privateCall) identify(user string) {
	r := p.r
	p.target, p.name = user, r.nameOf(user)
	p.machine = privatecall.New(privatecall.Config{
		User: r.cfg.User, Peer: user, Wire: r.cfg.Wire, ManualAnswer: r.cfg.Private.ManualAnswer,
		Timers: &r.cfg.Timers, Clock: r.env.Clock, Rand: r.env.Rand,
	})
}

func (p *privateCall) remove() {
	p.leaving.succeed(api.Result{Message: "left the call with " + p.name})
	p.r.timers.StopIf(func(k timerKey) bool { return k.owner == timerOwner(p) })
	p.r.privates = slices.DeleteFunc(p.r.privates, func(other *privateCall) bool { return other == p })
}

// privateInProgress returns the private call that keeps the radio busy, if any.
func (r *Radio) privateInProgress() call {
	if len(r.served) > 0 {
		return r.served[0]
	}
	for _, p := range r.privates {
		if p.phase().inProgress() {
			return p
		}
	}
	return nil
}

func (p *privateCall) state() privatecall.State {
	if p.machine == nil {
		return privatecall.S0
	}
	return p.machine.State()
}

func (p *privateCall) phase() phase {
	switch state := p.state(); {
	case state == privatecall.S4:
		return active
	case state == privatecall.S5 && p.machine.AwaitsUser():
		return ringing
	case state == privatecall.S2, state == privatecall.S5:
		return connecting
	case p.dial != nil:
		return seeking
	case state == privatecall.S3:
		return releasing
	case state == privatecall.S1:
		return over
	}
	return idle
}

func (p *privateCall) describe() api.Call {
	c := api.Call{Kind: api.KindPrivate, State: p.state().String(), Type: api.TypeNormal}
	if p.state() != privatecall.S0 {
		stored := p.machine.Stored()
		c.ID, c.Originator = stored.ID, p.target
		if stored.Emergency {
			c.Type, c.Location = api.TypeEmergency, shorten(stored.Location)
		}
		if stored.Outgoing {
			c.Originator = p.r.cfg.User
		}
	}
	return c
}

func (p *privateCall) start(command api.Command) {
	if !p.phase().inProgress() {
		p.urgent = p.r.typeToCall(command, p.r.inEmergency()) == api.TypeEmergency
	}
	p.urgent = p.urgent || command.Emergency
	switch p.phase() {
	case ringing:
		p.step(p.machine.Accept())
	case idle, over, releasing:
		p.dial = &dial{command: command}
		p.dialNext()
	default:
	}
}

func (p *privateCall) reject() { p.step(p.machine.Reject()) }

func (p *privateCall) hangup() {
	p.dial = nil
	if p.machine != nil {
		p.step(p.machine.Release())
	}
	// Between two addresses the machine has no call to end, but the line is open.
	p.closeMedia(nil)
	p.tidy()
}

func (p *privateCall) expire(name timers.Name) { p.step(p.machine.Expire(name)) }
func (p *privateCall) heardEarlyMedia()        { p.step(p.machine.HeardMedia()) }

// receivePrivate handles a private call message.
func (r *Radio) receivePrivate(user string, m *monp.Message, from netip.AddrPort) {
	r.heardFrom(user, from)
	p := r.privateWith(user)
	if p == nil && m.Type != monp.PrivateCallSetupRequest {
		return
	}
	if p == nil {
		p = r.newPrivate(user, "")
	}
	out := p.machine.Receive(*m)
	// Answer where the message came from, but let only a message that sets a call
	// up say where the peer is for the rest of it.
	if slices.ContainsFunc(out.Notices, setsUp) && !p.line.started || slices.Contains(out.Notices, replaced) {
		p.address = from
	}
	p.stepTo(out, from)
}

var replaced = privatecall.Notice{Kind: privatecall.Ended, Outcome: privatecall.Replaced}

func setsUp(n privatecall.Notice) bool {
	return n.Kind == privatecall.Offered || n.Kind == privatecall.Ringing || n.Kind == privatecall.Established
}

func (r *Radio) privateWith(user string) *privateCall {
	for _, p := range r.privates {
		if p.target == user {
			return p
		}
	}
	return nil
}

func (p *privateCall) step(out privatecall.Output) { p.stepTo(out, p.address) }

// stepTo does the work that the machine has returned.
func (p *privateCall) stepTo(out privatecall.Output, to netip.AddrPort) {
	if !out.Handled {
		return
	}
	p.r.setTimers(p, out.Timers)
	if err := p.send(out.Send, to); err != nil && p.dial != nil {
		p.dial.failure = err
	}
	for _, n := range slices.Clone(out.Notices) {
		p.notice(n)
	}
	switch {
	case p.state() == privatecall.S2:
		p.showState("calling " + p.name)
	case p.state() == privatecall.S5:
		p.showState("answering " + p.name)
	case p.phase() == seeking:
		p.showState("looking for " + p.name)
	default:
		p.showState("no call with " + p.name)
	}
	p.tidy()
}

// tidy drops the entity once it is back at rest.
func (p *privateCall) tidy() {
	if p.phase() == idle {
		p.remove()
	}
}

func (p *privateCall) notice(n privatecall.Notice) {
	switch n.Kind {
	case privatecall.Offered:
		if p.state() == privatecall.S4 {
			p.considerUpgrade()
		} else {
			p.considerOffer()
		}
	case privatecall.Retyped:
		if p.next == "" || p.machine.Changing() {
			p.retyped()
		} else { // the peer's own change has ended our wait
			p.confirmed()
		}
	case privatecall.Confirmed:
		p.confirmed()
	case privatecall.UpgradeRejected:
		p.next = ""
		p.waiting.fail(failure(api.CodeRejected, "rejected: %s's radio refused the upgrade; the call goes on", p.name))
	case privatecall.Incoming:
		p.ring(p.target, p.name+" is calling"+ringWarnings(p.describe().Type, p.plan))
	case privatecall.Ringing:
		p.dial = nil
		p.emit(api.EventRinging, p.target, p.name+"'s radio is ringing")
	case privatecall.Silent:
		p.emit(api.EventNoResponse, p.target, p.name+"'s radio has not responded; still trying")
		p.dialNext()
	case privatecall.Established:
		p.establish()
	case privatecall.Releasing:
		p.closeMedia(hungUp(p.name))
		p.showState("hanging up on " + p.name)
	case privatecall.Ended:
		p.ended(n.Outcome)
	}
}

// considerOffer takes or refuses an incoming call.
func (p *privateCall) considerOffer() {
	p.r.yieldToDirect(p.target)
	if other := p.r.privateInProgress(); other != nil && other != call(p) {
		p.step(p.machine.Refuse(monp.ReasonBusy))
		p.emit(api.EventMissed, p.target, p.name+" tried "+spoken(p.describe().Type)+" during the call with "+other.shared().name)
		return
	}
	p.dial = nil
	answer, err := p.answer(p.machine.Offer())
	if err != nil {
		p.r.discards[api.DiscardSDP]++
		p.step(p.machine.Refuse(monp.ReasonMediaFailure))
		p.emit(api.EventMissed, p.target, "cannot take the call from "+p.name+": "+err.Error())
		return
	}
	p.step(p.machine.Take(answer))
}

func (p *privateCall) establish() {
	p.dial, p.told, p.muted, p.joinedIn, p.next = nil, false, false, false, ""
	stored := p.machine.Stored()
	var err error
	if stored.Outgoing {
		err = p.takeAnswer(stored.Answer)
	}
	if err != nil {
		p.abandon(mediaFailure(p.name, err))
		return
	}
	if !p.startLine(p.plan) {
		return
	}
	p.showState("in a call with " + p.name)
	p.showEmergency()
	p.line.begin(stored.Outgoing)
	// Our emergency call may have given way to the peer's ordinary one.
	if p.urgent && p.phase() == active {
		p.urgent = false
		p.upgrade(api.TypeEmergency)
	} else {
		p.settle(nil)
	}
	p.r.openMicrophone()
}

// startLine starts media. If it cannot, the call is ended.
func (p *privateCall) startLine(want plan) bool {
	if err := p.line.start(want, floor.Config{Kind: floor.PrivateCall, Queueing: want.queueing}, earlyWindow); err != nil {
		p.abandon(mediaFailure(p.name, err))
		return false
	}
	p.running = want
	p.r.rank()
	return true
}

func (p *privateCall) ended(outcome privatecall.Outcome) {
	if p.dial != nil && (outcome == privatecall.Unreachable || outcome == privatecall.Released) {
		p.leaving.succeed(p.result("left the call with " + p.name))
		p.dialNext()
		return
	}
	why := explain(outcome, p.name)
	if outcome == privatecall.Replaced && p.dial != nil {
		why = nil // our user's new call and the peer's have crossed
	}
	p.dial = nil
	p.closeMedia(why)
	if why != nil {
		p.showState(why.Message)
	}
	if outcome == privatecall.Missed {
		p.emit(api.EventMissed, p.target, "missed a call from "+p.name)
	}
	p.leaving.succeed(p.result("left the call with " + p.name))
}

// closeMedia closes the line and, unless why is nil, fails whatever waits for it.
func (p *privateCall) closeMedia(why *api.Error) {
	if why != nil {
		p.urgent = false
		p.settle(why)
	}
	p.line.close()
	p.unicast, p.shownType = nil, ""
}

// explain says how a call ended, to whoever was waiting for it or talking in it.
func explain(outcome privatecall.Outcome, name string) *api.Error {
	switch outcome {
	case privatecall.Rejected:
		return failure(api.CodeRejected, "rejected: %s declined the call", name)
	case privatecall.Busy:
		return failure(api.CodeBusy, "busy: %s is in another private call; try again later", name)
	case privatecall.NoAnswer:
		return failure(api.CodeNoAnswer, "no answer from %s; try again later", name)
	case privatecall.MediaFailure:
		return failure(api.CodeMedia, "rejected: %s's radio cannot use the offered media; try another audio.codec", name)
	case privatecall.SecurityFailure:
		return failure(api.CodeRejected, "rejected: %s's radio could not secure the call; check the keys", name)
	case privatecall.Failed:
		return failure(api.CodeRejected, "rejected: %s's radio gave no reason; try again later", name)
	case privatecall.Unreachable, privatecall.Unconfirmed:
		return failure(api.CodeUnreachable, "unreachable: %s's radio does not respond; check that it is on and in range", name)
	case privatecall.TimedOut:
		return failure(api.CodeRevoked, "the call with %s reached its maximum duration; call again to go on", name)
	case privatecall.PeerReleased, privatecall.Replaced:
		return failure(api.CodeCancelled, "%s ended the call", name)
	case privatecall.Refused, privatecall.Missed:
		return failure(api.CodeCancelled, "the call from %s was not taken", name)
	default:
		return hungUp(name)
	}
}
