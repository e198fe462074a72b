package controlling

import (
	"strings"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// urgency is the emergency or imminent peril state of a group or of a private call
// (10.1.2.4.1.1, 11.1.1.4.2).
type urgency struct {
	level floor.Level
	// raisers are the users in trouble, of whom latest was the last to say so.
	raisers map[string]floor.Level
	latest  string
	// position is where that user is, for a private call, which has no alerts.
	position *api.Position
	// limit is TNG2.
	limit *sipua.Timer
}

func (u *urgency) clear() {
	u.limit.Stop()
	*u = urgency{}
}

// indicate sets the indication of a level.
func indicate(info mcptt.Info, level floor.Level, flag mcptt.Flag) mcptt.Info {
	switch level {
	case floor.Emergency:
		info.Emergency, info.Alert = flag, max(info.Alert, mcptt.False)
		if flag == mcptt.False {
			info.Alert = mcptt.Absent
		}
	case floor.ImminentPeril:
		info.ImminentPeril = flag
	case floor.Normal:
	}
	return info
}

func asked(info mcptt.Info, flag mcptt.Flag) floor.Level {
	switch flag {
	case info.Emergency:
		return floor.Emergency
	case info.ImminentPeril:
		return floor.ImminentPeril
	default:
		return floor.Normal
	}
}

func (f *Function) rightsOf(user string) config.ServerRights {
	if profile := f.Config.Users[user]; profile != nil {
		return profile.Rights
	}
	// A partner's users may call for help, and end only their own calls for it.
	abroad := f.Config.AtPartner(user)
	return config.ServerRights{Called: abroad, Emergency: abroad, ImminentPeril: abroad, Alert: abroad}
}

func (f *Function) resourcePriority(level floor.Level) string {
	p := f.Config.Priorities
	return [...]string{p.Normal, p.ImminentPeril, p.Emergency}[level]
}

func forbidden(reason string, info mcptt.Info) *site.Refusal {
	why := site.NotAllowed(reason)
	why.Content = info.Into(sipua.Content{})
	return why
}

// mayRaise checks a request's indications and its Resource-Priority.
func (f *Function) mayRaise(q request, u *urgency) *site.Refusal {
	rights, wanted := f.rightsOf(q.user), asked(q.info, mcptt.True)
	switch {
	case q.info.Emergency == mcptt.True && q.info.Alert == mcptt.Absent,
		q.info.Emergency != mcptt.Absent && q.info.ImminentPeril != mcptt.Absent:
		return site.For(mcptt.BadIndicators)
	case wanted == floor.Emergency && !rights.Emergency:
		return forbidden("user authorization: no emergency calls", mcptt.Info{Emergency: mcptt.False, Alert: mcptt.False})
	case wanted == floor.ImminentPeril && !rights.ImminentPeril:
		return forbidden("user authorization: no imminent peril calls", mcptt.Info{ImminentPeril: mcptt.False})
	}
	for _, level := range []floor.Level{floor.ImminentPeril, floor.Emergency} {
		if q.Has("Resource-Priority", f.resourcePriority(level)) && level > max(wanted, u.level) {
			return site.NotAllowed("local policy: Resource-Priority without an emergency or imminent peril")
		}
	}
	return nil
}

// mayLower checks a request that may cancel the state.
func (f *Function) mayLower(q request, u *urgency) *site.Refusal {
	_, own := u.raisers[q.user]
	if u.level != floor.Normal && asked(q.info, mcptt.False) == u.level && (!own || len(u.raisers) > 1) && !f.rightsOf(q.user).CancelOthers {
		return forbidden("user authorization: another user raised it", indicate(mcptt.Info{}, u.level, mcptt.True))
	}
	return nil
}

func (c *call) mayChange(q request) *site.Refusal {
	if q.relayed {
		return nil
	}
	if c.group == nil && q.info.ImminentPeril == mcptt.True {
		return site.For(mcptt.BadIndicators)
	}
	if why := c.mayRaise(q, c.urgency); why != nil {
		return why
	}
	return c.mayLower(q, c.urgency)
}

// raise acts on the indications of a request that has passed mayRaise.
func (c *call) raise(l *leg, q request) {
	u, wanted := c.urgency, asked(q.info, mcptt.True)
	alerting := wanted == floor.Emergency && q.info.Alert == mcptt.True
	switch {
	case wanted == floor.Normal:
	case wanted < u.level:
		l.partial = &mcptt.Info{Emergency: mcptt.True, ImminentPeril: mcptt.False}
	default:
		if alerting && !c.rightsOf(q.user).Alert {
			l.partial = &mcptt.Info{Emergency: mcptt.True, Alert: mcptt.False}
		} else if alerting && c.group != nil {
			c.group.raiseAlert(q.user, mcptt.LocationOf(q.Content))
		}
		c.enterLevel(l, q.raiser(l), wanted, mcptt.LocationOf(q.Content))
	}
	if rp := c.resourcePriority(u.level); u.level != floor.Normal && !strings.EqualFold(q.Get("Resource-Priority"), rp) {
		l.correction = rp
	}
}

// raiser returns the user whom the others are shown for a request on a leg.
func (q request) raiser(l *leg) string {
	if q.relayed {
		return q.user
	}
	return l.shown()
}

func (c *call) enterLevel(by *leg, shown string, level floor.Level, position *api.Position) {
	u := c.urgency
	risen := level > u.level
	if risen {
		u.clear()
		u.level, u.raisers = level, map[string]floor.Level{}
		c.Log.Warn("call raised", "session", c.id, "user", by.user, "group", c.groupID(), "priority", c.resourcePriority(level))
	}
	_, again := u.raisers[by.user]
	u.raisers[by.user], u.latest, u.position = level, shown, position
	if level == floor.Emergency {
		// Each call for help gets the whole time.
		u.limit.Stop()
		if g := c.group; g != nil {
			u.limit = c.After(c.Config.EmergencyLimit, func() { g.endUrgency(nil) })
		} else {
			u.limit = c.After(c.Config.EmergencyLimit, func() { c.endUrgency(nil) })
		}
	}
	c.spreadLevel()
	switch {
	case risen:
		c.reinvite(by, indicate(mcptt.Info{CallingUser: shown}, level, mcptt.True))
	case !again && c.group != nil:
		c.group.tell(indicate(mcptt.Info{CallingUser: shown}, level, mcptt.True), by.user, true)
	}
	// Members outside the call are brought in. A new prearranged call does that anyway.
	if c.group != nil && (c.setup.done || c.kind == mcptt.Chat) && !again {
		c.inviteMembers()
	}
}

// spreadLevel tells floor control how things stand.
func (c *call) spreadLevel() {
	c.media.SetLevel(c.urgency.level)
	for _, l := range c.legs {
		l.media.SetLevel(c.urgency.raisers[l.user])
	}
	if !c.duration.Running() || c.urgency.limit.Running() {
		c.runDuration()
	}
}

// reinvite tells the participants, all but one, of a change of level.
func (c *call) reinvite(except *leg, info mcptt.Info) {
	info.CallingGroup = c.groupID()
	content := sipua.Content{}.With("Resource-Priority", c.resourcePriority(c.urgency.level))
	for _, l := range c.legs {
		if l != except {
			info.RequestURI = l.user
			l.sip.Ask("INVITE", c.locate(info.Into(content)), nil) // it waits for one that is still being set up
		}
	}
}

// lower acts on a request that has passed mayLower.
func (c *call) lower(l *leg, q request) {
	level := asked(q.info, mcptt.False)
	if level == floor.Emergency && q.info.Alert == mcptt.False && c.group != nil {
		c.group.cancelAlert(q.user, q.user)
	}
	switch {
	case level == floor.Normal || level != c.urgency.level:
	case c.group != nil:
		c.group.endUrgency(l)
	default:
		c.endUrgency(l)
	}
}

// endUrgency makes a call an ordinary one. by is nil if it is no participant's doing.
func (c *call) endUrgency(by *leg) {
	info := indicate(mcptt.Info{}, c.urgency.level, mcptt.False)
	c.urgency.clear()
	c.spreadLevel()
	c.reinvite(by, info)
}

func (g *group) endUrgency(by *leg) {
	g.tell(indicate(mcptt.Info{}, g.urgency.level, mcptt.False), "", false)
	if g.call != nil {
		g.call.endUrgency(by)
	}
	g.urgency.clear()
}

// inviter returns the user in whose name members are invited.
func (c *call) inviter() string {
	if c.urgency.level != floor.Normal {
		return c.urgency.latest
	}
	return c.caller.shown()
}

// announce adds to an INVITE what the call is.
func (c *call) announce(content sipua.Content, to *leg, from string) sipua.Content {
	level := c.urgency.level
	if level != floor.Normal {
		content = content.With("Resource-Priority", c.resourcePriority(level))
	}
	info := mcptt.Info{SessionType: c.kind, RequestURI: to.user, CallingUser: from, CallingGroup: c.groupID(), Broadcast: c.broadcast}
	if info.AssociatedGroup = to.associated; c.temporary != "" {
		info.CallingGroup, info.AssociatedGroup = c.temporary, c.groupID()
	}
	return c.locate(indicate(info, level, mcptt.True).Into(content))
}

func (c *call) locate(content sipua.Content) sipua.Content {
	if c.group != nil {
		return content
	}
	return mcptt.WithLocation(content, c.urgency.position)
}

// situation adds to the answer for a user who joins a group call what that call is, if
// it is not an ordinary one.
func (c *call) situation(content sipua.Content, l *leg) sipua.Content {
	if c.group == nil || c.urgency.level == floor.Normal && (!c.broadcast || l == c.caller) {
		return content
	}
	return c.announce(content, l, c.inviter())
}

// qualify adds warning 149 to the answer of a request that was granted only in part.
func (l *leg) qualify(content sipua.Content) sipua.Content {
	if l.partial == nil {
		return content
	}
	return l.call.Warn(content, mcptt.InfoPending, "")
}

func (l *leg) acknowledged() {
	if l.partial != nil {
		l.sip.Ask("INFO", l.partial.Into(sipua.Content{}.With("Info-Package", mcptt.InfoPackage)), nil)
		l.partial = nil
	}
}
