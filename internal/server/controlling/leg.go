package controlling

import (
	"cmp"
	"slices"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// leg is one user's part in a call.
type leg struct {
	call *call
	user string
	// constituent says that user is a group, and associated is the constituent that a
	// user belongs to.
	constituent bool
	associated  string
	// alias stands for a user who has asked for privacy.
	alias string
	sip   *sipua.Session
	media *relay.Leg
	// theirs is the user's latest SDP, and format the call's format in it.
	theirs media.Session
	format media.Format
	sdpID  uint64
	// key is ours for the leg. It is offered, and dropped if the user has none.
	key        media.HopKey
	protection media.Protection

	joined, required bool
	ringing          *sipua.Timer
	// correction is the Resource-Priority that the user's INVITE should have had.
	correction string
	// partial is what of the user's request was granted, to be sent after the ACK.
	partial *mcptt.Info
	watcher *watcher
}

// shown returns the identity that the other users see.
func (l *leg) shown() string {
	if l.alias != "" {
		return l.alias
	}
	return l.user
}

func (l *leg) isUpstream() bool { return l.call.temporary != "" && l == l.call.caller }

func (l *leg) notePrivacy(c sipua.Content) {
	if mcptt.Private(c) && l.alias == "" {
		l.alias = "sip:anonymous-" + sipua.Token()[:6] + "@anonymous.invalid"
	}
}

func (l *leg) handler() sipua.Handler {
	return sipua.Handler{Acknowledged: l.acknowledged, Request: l.request, Ended: l.ended}
}

// take makes a leg of a user's INVITE. If it returns neither a leg nor a refusal, the
// request has been answered.
func (c *call) take(q request, offer media.Session) (*leg, *site.Refusal) {
	if _, ok := c.match(offer); !ok {
		return nil, site.NotAcceptable
	}
	l := c.open(&leg{user: q.user, associated: q.info.AssociatedGroup})
	if l == nil {
		return nil, site.Overloaded
	}
	if l.sip = q.Session(mcptt.Focus(c.ContactURI(c.id, q.Hop)), l.handler()); l.sip == nil {
		l.media.Close()
		return nil, nil
	}
	l.notePrivacy(q.Content)
	l.connect(q.Content)
	c.legs = append(c.legs, l)
	return l, nil
}

// invite invites a user (6.3.3.1.2). It returns nil if there are no ports for that.
func (c *call) invite(user string, extra sipua.Content) *leg {
	return c.inviteAs(&leg{user: user}, extra)
}

func (c *call) inviteAs(l *leg, extra sipua.Content) *leg {
	if c.open(l) == nil {
		return nil
	}
	user := l.user
	way, from := c.ToParticipating(user), c.inviter()
	if l.constituent {
		way = c.ToControlling(way.From, user)
	}
	content := site.Asserting(mcptt.Tagged(), from).With("Referred-By", "<"+from+">")
	content.Headers = append(content.Headers, extra.Headers...)
	content = content.WithSDP(l.describe(way.Hop, media.FloorParams{Queueing: c.queues(), Priority: c.priorityOf(user)}))
	handler := l.handler()
	handler.Progress, handler.Answered = c.progressed, l.answered
	l.sip = c.Invite(way, mcptt.Focus(c.ContactURI(c.id, way.Hop)), c.announce(content, l, from), handler)
	l.ringing = c.After(c.Config.RingTime, func() {
		c.refused(l, &sipua.Response{Status: 408})
		l.remove(sipua.Content{})
	})
	c.legs = append(c.legs, l)
	return l
}

// enter lets the leg hear and talk, and reports whether it has the floor.
func (l *leg) enter(asking, fromStart bool) bool {
	c, agreed := l.call, l.agreed()
	member := floor.Member{User: l.user, Priority: agreed.Priority, Queueing: agreed.Queueing, Level: c.urgency.raisers[l.user]}
	if l.alias != "" {
		member.User = ""
	}
	member.ReceiveOnly = c.broadcast && l != c.caller || c.group != nil && slices.Contains(c.group.policy.ReceiveOnly, l.user)
	l.joined = true
	granted := l.media.Join(relay.Entry{Member: member, Asking: asking, FromStart: fromStart, Group: l.constituent, Upstream: l.isUpstream()})
	c.notifyWatchers()
	return granted
}

// answer accepts the user's INVITE. Only the first of a call's may ask for the floor
// in its SDP.
func (l *leg) answer(content sipua.Content, first bool) {
	c := l.call
	if rp := l.correction; rp != "" { // 10.1.2.4.1.1 steps 13a and 14a
		l.correction = ""
		l.sip.Proceed(183, sipua.Content{})
		l.sip.AfterPrack(func() {
			l.sip.Ask("UPDATE", sipua.Content{}.With("Resource-Priority", rp), func(*sipua.Response) {
				if slices.Contains(c.legs, l) {
					l.answer(content, first)
				}
			})
		})
		return
	}
	params, offered := l.agreed(), l.theirs.FloorParams
	params.ImplicitRequest = first && offered.ImplicitRequest && (c.kind != mcptt.Chat || len(c.legs) > 1)
	params.Granted = l.enter(params.ImplicitRequest, false) && offered.Granted
	content.Parts = slices.Insert(content.Parts, 0, sipua.Part{Type: sipua.TypeSDP, Data: []byte(l.describe(l.sip.Hop(), params))})
	l.sip.Accept(l.qualify(c.situation(content, l)))
}

func (l *leg) answered(res *sipua.Response) {
	l.ringing.Stop()
	if !l.connect(res.Content) {
		l.call.refused(l, &sipua.Response{Status: 488})
		l.remove(sipua.Content{})
		return
	}
	l.notePrivacy(res.Content)
	l.enter(false, true)
	l.call.review()
}

// request handles a request within the user's session.
func (l *leg) request(r *sipua.Request) {
	c := l.call
	info, err := mcptt.InfoOf(r.Content)
	q := request{Request: r, info: info, user: l.user}
	switch {
	case r.Method != "INVITE" && r.Method != "UPDATE":
		r.Respond(405, sipua.Content{}.With("Allow", "INVITE, UPDATE, BYE"))
		return
	case err != nil:
		c.Refuse(r, c.BadBody(err))
		return
	case !l.joined:
		r.Respond(491, sipua.Content{})
		return
	}
	// A constituent speaks for the users of its own domain. For any other, it is the group.
	q.relayed = l.constituent || l.isUpstream()
	if l.isUpstream() || l.constituent && sipua.HostOf(info.CallingUser) == sipua.HostOf(l.user) {
		q.user = cmp.Or(info.CallingUser, l.user)
	}
	if why := c.mayChange(q); why != nil {
		c.Refuse(r, why)
		return
	}
	if r.SDP() != "" && !l.connect(r.Content) {
		c.Refuse(r, site.NotAcceptable)
		return
	}
	c.raise(l, q)
	c.lower(l, q)
	l.correction = ""
	var content sipua.Content
	if r.SDP() != "" || r.Method == "INVITE" {
		content = content.WithSDP(l.describe(l.sip.Hop(), l.agreed()))
	}
	r.Respond(200, l.qualify(content))
	if l.theirs.FloorParams.ImplicitRequest && r.SDP() != "" && (info.Emergency == mcptt.True || info.ImminentPeril == mcptt.True) {
		l.media.Ask()
	}
}

func (l *leg) ended(end sipua.End) {
	l.drop(sipua.Content{})
	if end.Refusal != nil && !l.call.returned(l, end.Refusal) {
		l.call.refused(l, end.Refusal)
	}
	l.call.review()
}

// drop takes the leg out of the call. bye goes in any BYE.
func (l *leg) drop(bye sipua.Content) {
	c := l.call
	if !slices.Contains(c.legs, l) {
		return
	}
	c.legs = slices.DeleteFunc(c.legs, func(other *leg) bool { return other == l })
	l.ringing.Stop()
	l.media.Close()
	l.watcher.end("noresource")
	l.sip.End(bye)
	if l.joined && !c.released {
		c.notifyWatchers()
	}
}

// remove is drop, and whatever follows from it.
func (l *leg) remove(bye sipua.Content) {
	l.drop(bye)
	if l.call.group != nil && !l.call.released {
		l.call.fill()
	}
	l.call.review()
}
