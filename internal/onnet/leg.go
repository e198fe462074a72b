package onnet

import (
	"cmp"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/internal/ue"
)

// leg is one call's SIP session. It implements [ue.Leg].
type leg struct {
	*login
	// group is nil for a private call.
	group   *group
	session *sipua.Session
	// uri is the session identity of a call in a pre-established session, once known.
	uri     string
	handler ue.LegHandler
	kind    api.CallType
	over    bool
	// conference is our subscription to participants, who are the last that it gave.
	conference   *sipua.Dialog
	participants []string
}

// Invite starts a call (10.1.1.2.1.1, 10.1.2.2.1.1, 11.1.1.2.1.1).
func (c *Client) Invite(i ue.Invitation, h ue.LegHandler) ue.Leg {
	g := &leg{login: c.login, group: c.groupAt(i.Group), handler: h, kind: i.Type}
	if c.login == nil {
		why := c.failure
		c.post(func() { g.end(cmp.Or(why, failure(api.CodeUnreachable, "unreachable: not logged on; try again"))) })
		return g
	}
	const kinds = 2
	if s := c.login.standing; s.describes(i.SDP) {
		carried := s.carry(g)
		carried.invitation, carried.tries = &i, kinds
		carried.originate()
		return carried
	}
	if g.group == nil && !i.FirstToAnswer {
		g.dialling = &dialling{own: g, callee: i.Users[0]}
	}
	g.invite(i, kinds)
	return g
}

// invitationFor returns the content of our INVITE.
func (g *leg) invitationFor(i ue.Invitation) sipua.Content {
	content := g.private(service(mcptt.Tagged()))
	info := mcptt.Info{Broadcast: i.Broadcast}
	switch {
	case g.group != nil:
		info.SessionType, info.RequestURI = g.group.sessionType(), g.group.uri
	case i.FirstToAnswer:
		info.SessionType = mcptt.FirstToAnswer
	case i.Manual:
		info.SessionType, content = mcptt.PrivateCall, content.With("Answer-Mode", "Manual")
	default:
		info.SessionType, content = mcptt.PrivateCall, content.With("Answer-Mode", "Auto")
	}
	if content = g.request(content, info, "", i.Situation); g.group == nil {
		content = mcptt.WithList(content, i.Users...)
	}
	return content
}

// invite sends the INVITE. It may be sent again, tries times, if it was for a call that
// is over or for the wrong kind of group.
func (g *leg) invite(i ue.Invitation, tries int) {
	to, rang := g.to(""), false
	if g.group != nil && g.group.session != "" && !i.Broadcast { // 10.1.1.2.4.1
		to.URI = g.group.session
	}
	g.session = g.sip.Invite(to, mcptt.Contact(g.contact), g.invitationFor(i), sipua.Handler{
		Progress: func(res *sipua.Response) {
			if !rang && (res.Status == 180 || res.Status == 183 && i.FirstToAnswer) {
				rang = true
				g.handler.Ringing()
			}
		},
		Answered: func(res *sipua.Response) { g.answered(res, i.Broadcast) },
		Request:  g.requested,
		Ended: func(end sipua.End) {
			if tries > 0 && g.learn(end.Refusal, to.URI) {
				g.invite(i, tries-1)
			} else if !g.awaitCrossing(end) {
				g.ended(end)
			}
		},
	})
}

// learn reports whether a refusal has taught us how to ask better.
func (g *leg) learn(res *sipua.Response, asked string) bool {
	switch {
	case res == nil || res.Status != 404 || g.group == nil || forgotten(res) || !g.isCurrent():
		return false
	case mcptt.Warns(res.Content, mcptt.GroupIsChat), mcptt.Warns(res.Content, mcptt.GroupIsPrearranged):
		g.group.chat = mcptt.Warns(res.Content, mcptt.GroupIsChat)
	case asked == g.account.Identity:
		return false
	}
	g.group.session = ""
	return true
}

func (g *leg) answered(res *sipua.Response, broadcast bool) {
	g.stopDialling()
	info, _ := mcptt.InfoOf(res.Content) // the call is up, whatever else the answer says
	news := situationOf(res.Content, info, g.kind)
	news.Chat = g.group != nil && g.group.chat
	if news.Type == api.TypeEmergency || news.Type == api.TypeImminentPeril {
		g.kind = news.Type
	}
	g.handler.Answered(news)
	if !broadcast && !news.Broadcast {
		g.watchParticipants()
	}
}

// invitation reads the server's INVITE. If it is not for us, that has been answered.
func (l *login) invitation(r *sipua.Request, info mcptt.Info) (g *leg, i ue.Invitation, ok bool) {
	g = &leg{login: l}
	i = ue.Invitation{
		Manual: mcptt.AsksManual(r.Content), FirstToAnswer: info.SessionType == mcptt.FirstToAnswer,
		Situation: situationOf(r.Content, info, ""),
	}
	i.Type, i.User = cmp.Or(i.Type, api.TypeNormal), caller(r, info)
	if info.SessionType.IsGroup() || info.CallingGroup != "" {
		if g.group = cmp.Or(l.groupAt(cmp.Or(info.CallingGroup, r.From())), l.groupAt(info.AssociatedGroup)); g.group == nil {
			r.Respond(480, l.warning(mcptt.Declined))
			return nil, i, false
		}
		g.group.chat = info.SessionType == mcptt.Chat
		i.Group, i.Chat = g.group.id, g.group.chat
	}
	g.kind = i.Type
	return g, i, true
}

// invited handles the server's INVITE (10.1.1.2.1.2, 11.1.1.2.1.2).
func (l *login) invited(r *sipua.Request, info mcptt.Info) {
	g, i, ok := l.invitation(r, info)
	if !ok {
		return
	}
	handler := sipua.Handler{Request: g.requested, Ended: g.ended}
	if !i.Broadcast {
		handler.Acknowledged = g.watchParticipants
	}
	if g.session = r.Session(mcptt.Contact(l.contact), handler); g.session != nil {
		l.deliver(i, g)
	}
}

// caller returns who a request is from, as far as it says.
func caller(r *sipua.Request, info mcptt.Info) string {
	const longest = 255
	id := cmp.Or(info.CallingUser, sipua.Identity(sipua.URI(r.Get("P-Asserted-Identity"))), r.From())
	if len(id) > longest || mcptt.Private(r.Content) && info.CallingUser == "" {
		return mcptt.Anonymous
	}
	return id
}

func (l *login) warning(w mcptt.Warning) sipua.Content {
	return sipua.Content{}.With("Warning", w.Field(sipua.HostOf(l.contact), ""))
}

func (g *leg) Handle(h ue.LegHandler) { g.handler = h }
func (g *leg) Ring()                  { g.session.Proceed(180, sipua.Content{}) }

func (g *leg) Accept(sdp string) { g.session.Accept(g.private(sipua.Content{}).WithSDP(sdp)) }

func (g *leg) Refuse(why ue.Refusal) {
	g.over = true
	g.session.Reject(g.refusal(why))
}

func (g *leg) refusal(why ue.Refusal) (int, sipua.Content) {
	switch why {
	case ue.RefuseBusy:
		return 486, sipua.Content{}
	case ue.RefuseMedia:
		return 488, sipua.Content{}
	default:
		return 480, g.warning(mcptt.Declined)
	}
}

// Retype sends the re-INVITE that upgrades a call, or cancels that (10.1.1.2.1.3 to 5).
func (g *leg) Retype(from api.CallType, to ue.Situation, done func(*api.Error)) {
	info := mcptt.Info{SessionType: mcptt.PrivateCall}
	if g.group != nil {
		info.SessionType, info.RequestURI = g.group.sessionType(), g.group.uri
	}
	g.session.Ask("INVITE", g.request(sipua.Content{}, info, from, to), func(res *sipua.Response) {
		switch {
		case res.Status < 200:
		case res.OK():
			g.kind = to.Type
			done(nil)
		default:
			g.giveUpOn(res.Err)
			done(g.explain(res))
		}
	})
}

// giveUpOn takes a request that could not be delivered, unless err is nil, for the loss of
// the server. The automatic mode then serves it off-network, and does not fail it.
func (g *leg) giveUpOn(err error) {
	if err != nil && g.auto && g.isCurrent() && !g.over {
		g.fail(failure(api.CodeUnreachable, "unreachable: %v", err), 0)
	}
}

// requested handles the server's requests within the session.
func (g *leg) requested(r *sipua.Request) {
	info, err := mcptt.InfoOf(r.Content)
	switch {
	case r.Method == methodOptions:
		r.Respond(200, sipua.Content{})
		return
	case r.Method == "MESSAGE":
		g.message(r, info)
		return
	case r.Method != "INVITE" && r.Method != "UPDATE" && r.Method != "INFO":
		r.Respond(405, sipua.Content{}.With("Allow", "INVITE, UPDATE, INFO, MESSAGE, OPTIONS, BYE"))
		return
	case err != nil:
		r.Respond(400, sipua.Content{})
		return
	}
	news := situationOf(r.Content, info, g.kind)
	if r.Method == "INFO" {
		news.Remarks = partlyGranted(info)
	}
	sdp, ok := g.handler.Changed(news)
	if !ok {
		r.Respond(488, sipua.Content{})
		return
	}
	if g.kind = cmp.Or(news.Type, g.kind); news.SDP == "" && r.Method != "INVITE" {
		sdp = ""
	}
	r.Respond(200, sipua.Content{}.WithSDP(sdp))
}

// partlyGranted explains the INFO that follows warning 149 (6.2.8.1.13).
func partlyGranted(info mcptt.Info) []string {
	switch {
	case info.ImminentPeril == mcptt.False && info.Emergency == mcptt.True:
		return []string{"149: the call is an emergency already, which outranks imminent peril"}
	case info.Alert == mcptt.False:
		return []string{"149: the server granted the emergency call, but refused the alert"}
	case info.Alert == mcptt.True:
		return []string{"149: the server refused to cancel the alert"}
	}
	return nil
}

// End leaves the call (6.2.4), or gives up the attempt.
func (g *leg) End() {
	if g.over {
		return
	}
	g.stopDialling()
	if g.over = true; g.session == nil {
		return
	}
	if g.group != nil && g.session.Confirmed() && g.isCurrent() {
		g.group.session = g.session.RemoteTarget()
	}
	g.unwatch()
	g.session.End(sipua.Content{})
}

func (g *leg) ended(end sipua.End) {
	if g.group != nil {
		g.group.session = ""
	}
	switch {
	case end.Refusal != nil && g.isCurrent() && forgotten(end.Refusal):
		g.refused(end.Refusal)
		g.end(g.explain(end.Refusal))
	case end.Refusal != nil:
		g.giveUpOn(end.Refusal.Err)
		g.end(g.explain(end.Refusal))
	case end.Err != nil:
		g.giveUpOn(end.Err)
		g.end(failure(api.CodeUnreachable, "unreachable: %v", end.Err))
	default:
		reason := "it was ended from the other side"
		if end.Bye != nil {
			if info, _ := mcptt.InfoOf(end.Bye.Content); info.ReleaseReason != "" {
				reason = info.ReleaseReason[:min(len(info.ReleaseReason), 100)]
			}
		}
		g.end(failure(api.CodeCancelled, "%s", reason))
	}
}

func (g *leg) end(why *api.Error) {
	if !g.over {
		g.over = true
		g.stopDialling()
		g.unwatch()
		g.handler.Ended(why)
	}
}
