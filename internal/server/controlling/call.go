package controlling

import (
	"slices"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

// call is one MCPTT session.
type call struct {
	*Function
	id   string
	kind mcptt.SessionType
	// group is nil for a private call.
	group   *group
	limits  config.CallLimits
	urgency *urgency

	// Nothing is transcoded, so everyone uses the format that the caller preferred.
	format            media.Format
	duplex, broadcast bool
	// temporary is the temporary group, if this is a constituent's part in that group's call.
	// The caller's leg then leads to the controlling function.
	temporary string
	media     *relay.Call

	// legs holds the participants and those who are being invited.
	legs []*leg
	// caller is the leg that began the call. It may have left since.
	caller *leg
	setup  setup
	// duration is TNG3, or the private call timer.
	duration *sipua.Timer
	hang     *sipua.Timer
	released bool
}

// newCall begins a call with its caller's leg. If it returns neither a call nor a
// refusal, the request has been answered.
func (f *Function) newCall(q request, offer media.Session, g *group, limits config.CallLimits) (*call, *site.Refusal) {
	if len(f.calls) >= f.Config.MaxCalls && q.info.Emergency != mcptt.True {
		return nil, site.Overloaded
	}
	c := &call{
		Function: f, id: site.SessionPrefix + sipua.Token(), kind: q.info.SessionType, group: g, limits: limits,
		urgency: &urgency{}, format: offer.Formats[0], duplex: !offer.Floor.IsValid(), broadcast: q.info.Broadcast && g != nil,
	}
	cfg := relay.CallConfig{
		Kind: floor.PrivateCall, Duplex: c.duplex, Timers: f.Config.Timers,
		Inactive: func() { f.Post(c.inactive) },
		Silent:   func(m *relay.Leg) { f.Post(func() { c.silent(m) }) },
	}
	if g != nil {
		c.urgency, cfg.Kind = &g.urgency, floor.GroupCall
	}
	if mcptt.IsFocus(q.Content) {
		c.temporary, cfg.Proxy = q.info.CallingGroup, true
	}
	if c.broadcast {
		cfg.Kind = floor.BroadcastCall
	}
	_ = cfg.Timers.SetDuration(timers.ServerT4, limits.HangTime) // refused, and not needed, if it is zero
	c.media = f.plane.NewCall(cfg)
	c.media.SetLevel(c.urgency.level)
	var why *site.Refusal
	if c.caller, why = c.take(q, offer); c.caller == nil {
		return nil, why
	}
	f.calls[c.id] = c
	f.Started++
	f.Log.Info("call started", "session", c.id, "kind", string(c.kind), "caller", q.user, "group", c.groupID())
	c.runDuration()
	return c, nil
}

func (c *call) groupID() string {
	if c.group == nil {
		return ""
	}
	return c.group.id
}

func (c *call) legOf(user string) *leg {
	if i := slices.IndexFunc(c.legs, func(l *leg) bool { return l.user == user }); i >= 0 {
		return c.legs[i]
	}
	return nil
}

func (c *call) joined() []*leg {
	return slices.DeleteFunc(slices.Clone(c.legs), func(l *leg) bool { return !l.joined })
}

func (c *call) full() bool { return c.group != nil && len(c.legs) >= c.group.policy.MaxParticipants }

// join handles an INVITE to a group call that is running.
func (c *call) join(q request, offer media.Session) *site.Refusal {
	// A user who calls while in the call, or being invited to it, has one leg afterwards.
	old := c.legOf(q.user)
	if old == nil && c.full() {
		if old = c.weakerThan(q); old == nil {
			return site.For(mcptt.TooManyParticipants)
		}
	}
	l, why := c.take(q, offer)
	if l == nil {
		return why
	}
	if old != nil {
		l.required = old.required && old.user == q.user
		if old == c.caller && old.user == q.user {
			c.caller = l
		}
		old.drop(sipua.Content{})
	}
	c.group.admit(q.user)
	c.raise(l, q)
	var warning mcptt.Warning
	if c.kind == mcptt.Prearranged {
		warning = mcptt.SessionExists
	}
	if l != c.caller || c.setup.done {
		l.answer(c.Warn(sipua.Content{}, warning, ""), false)
	}
	c.review()
	return nil
}

// weakerThan returns the participant of a full chat call, or of any that an emergency
// is raised in, who must make room.
func (c *call) weakerThan(q request) (weakest *leg) {
	urgent := q.info.Emergency == mcptt.True
	if c.kind != mcptt.Chat && !urgent {
		return nil
	}
	for _, l := range c.legs {
		_, inTrouble := c.urgency.raisers[l.user]
		if !inTrouble && (urgent || c.priorityOf(l.user) < c.priorityOf(q.user)) && (l != c.caller || c.setup.done) &&
			(weakest == nil || c.priorityOf(l.user) <= c.priorityOf(weakest.user)) {
			weakest = l
		}
	}
	return weakest
}

// inviteMembers invites the affiliated members who are not in the call, as far as there
// is room.
func (c *call) inviteMembers() {
	c.setup.uninvited = c.group.outside()
	c.fill()
	c.inviteConstituents()
}

func (c *call) fill() {
	for len(c.setup.uninvited) > 0 && !c.full() {
		user := c.setup.uninvited[0]
		if c.setup.uninvited = c.setup.uninvited[1:]; c.group.has(user) && c.legOf(user) == nil {
			c.inviteMember(user)
		}
	}
}

func (c *call) inviteMember(user string) {
	required := !c.setup.done && slices.Contains(c.group.policy.Required, user)
	if l := c.invite(user, sipua.Content{}); l != nil {
		l.required = required
	} else if required {
		c.setup.lost = site.Overloaded
	}
}

// review decides what follows from a leg having come or gone: the caller's answer, or
// the end of the call (6.3.3.2.4).
func (c *call) review() {
	switch {
	case c.released:
	case !c.setup.done:
		c.reviewSetup()
	case len(c.legs) == 0, c.kind != mcptt.Chat && len(c.legs) == 1:
		c.release("too few participants are left")
	case (c.broadcast || c.temporary != "") && !slices.Contains(c.legs, c.caller):
		c.release("its broadcaster or its controlling function has left")
	}
}

func (c *call) runDuration() {
	c.duration.Stop()
	if c.limits.MaxDuration > 0 && !c.urgency.limit.Running() {
		c.duration = c.After(c.limits.MaxDuration, func() { c.release("it reached its maximum duration") })
	}
}

// inactive ends a call in which nobody has talked for the hang time. During set-up
// nobody could, so the time starts again with the caller's answer.
func (c *call) inactive() {
	if c.limits.HangTime == 0 || !c.setup.done || c.released {
		return
	}
	c.hang.Stop()
	if left := c.limits.HangTime - min(c.media.Idle(), time.Since(c.setup.doneAt)); left > 0 {
		c.hang = c.After(left, c.inactive)
		return
	}
	c.release("nobody talked for its hang time")
}

// silent looks for a talker whose speech stopped with no Floor Release.
func (c *call) silent(m *relay.Leg) {
	for _, l := range c.joined() {
		if l.media == m {
			l.sip.Ask("OPTIONS", sipua.Content{}, nil)
		}
	}
}

// release ends the call for everyone.
func (c *call) release(why string) {
	if c.released {
		return
	}
	c.released = true
	c.Log.Info("call released", "session", c.id, "because", why)
	for _, l := range slices.Clone(c.legs) {
		l.drop(sipua.Content{})
	}
	c.setup.acknowledge.Stop()
	c.duration.Stop()
	c.hang.Stop()
	c.media.Close()
	delete(c.calls, c.id)
	if c.group != nil {
		c.group.call = nil
	}
	// An emergency outlives its group's call; nothing else does.
	if c.group == nil || c.temporary != "" || c.urgency.level != floor.Emergency {
		c.urgency.clear()
	}
}
