package onnet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/media"
)

// carried is a call in the pre-established session. It implements [ue.Leg].
type carried struct {
	*leg
	in *standing
	// invitation is our user's, if the call is of our making, and tries how often it may
	// still be sent again.
	invitation *ue.Invitation
	tries      int
	// offer is the server's re-INVITE, until it has been answered.
	offer *sipua.Request
	// fresh is set while the radio is being invited, and unanswered until a Connect
	// that brought the call has been acknowledged.
	fresh, unanswered bool
	// own is set once the call has a session of its own, as this one was refused it.
	own bool
}

func (s *standing) carry(g *leg) *carried {
	g.session = s.session
	s.call = &carried{leg: g, in: s}
	return s.call
}

func (s *standing) refer(content sipua.Content, done func(*sipua.Response)) {
	to := s.to("")
	to.URI = s.session.RemoteTarget()
	content = s.private(service(content)).With("Refer-Sub", "false").With("Supported", "norefersub").With("Target-Dialog", s.session.Reference())
	s.sip.NewDialog(to, mcptt.Contact(s.contact)).Send("REFER", content, done)
}

// originate asks for the call (10.1.1.2.2.1, 10.1.2.2.2.1, 11.1.1.2.2.1).
func (g *carried) originate() {
	i := *g.invitation
	i.SDP = g.in.asking(i.SDP)
	var target string
	if g.group != nil {
		target = g.group.uri
	} else {
		target = i.Users[0]
		g.dialling = &dialling{own: g.leg, callee: target}
	}
	g.in.refer(mcptt.WithReferral(sipua.Content{}, target, g.invitationFor(i)), func(res *sipua.Response) {
		switch {
		case res.OK() || g.in.call != g || g.uri != "":
		case res.Status == 481 || res.Status == 486:
			g.goAlone()
		default:
			g.refusedWith(res)
		}
	})
}

func (g *carried) refusedWith(res *sipua.Response) {
	g.in.call = nil
	if end := (sipua.End{Refusal: res}); !g.awaitCrossing(end) {
		g.ended(end)
	}
}

// awaits reports whether a Connect is for this call. One that has crossed our REFER will
// do, if it brings the same group or the user whom we called.
func (g *carried) awaits(m floor.CallMessage) bool {
	inviting := sipua.Identity(m.Inviting)
	ours := m.Inviting == "" || inviting == g.user
	switch {
	case g.invitation == nil:
		return true
	case g.group == nil:
		return m.Kind == floor.SessionPrivate && (ours || inviting == sipua.Identity(g.invitation.Users[0]))
	case m.Group == "":
		return m.Kind != floor.SessionPrivate && ours
	}
	return g.groupAt(m.Group) == g.group
}

// goAlone gives the pre-established session up, and invites with its ports.
func (g *carried) goAlone() {
	g.in.call, g.own = nil, true
	g.in.release()
	g.establish()
	g.invite(*g.invitation, g.tries)
}

// asking returns the SDP for a REFER. The session has the media already, so there is one
// only if the radio's offer asks for the floor (6.4).
func (s *standing) asking(offer string) string {
	wanted, _ := media.ParseSDP(offer) // both are our own
	own, _ := media.ParseSDP(s.own)
	if own.FloorParams.ImplicitRequest = true; !wanted.FloorParams.ImplicitRequest {
		return ""
	}
	sdp, _ := own.Marshal()
	return sdp
}

func (g *carried) connected(m floor.CallMessage) {
	g.uri = m.Session
	g.stopDialling()
	if g.invitation != nil {
		news := ue.Situation{SDP: g.in.theirs, Chat: g.group != nil && g.group.chat, Remarks: remarks(warned(m.Warning))}
		g.handler.Answered(news)
	}
	g.watchParticipants()
}

// warned returns a message with the text of a Warning Text field as its warning.
func warned(text string) sipua.Content {
	return sipua.Content{}.With("Warning", "399 server "+sipua.Quote(text))
}

// disconnected ends the call. Our server says why it was refused, as "SIP 403 120 text".
func (g *carried) disconnected(warning string) {
	res := &sipua.Response{Status: 480}
	if _, err := fmt.Sscanf(warning, "SIP %d", &res.Status); err == nil {
		warning = strings.TrimPrefix(warning, fmt.Sprint("SIP ", res.Status))
	}
	res.Content = warned(warning)
	switch {
	case g.uri != "" || g.invitation == nil:
		g.in.call = nil
		g.ended(sipua.End{})
	case res.Status == 488:
		g.goAlone()
	case g.tries > 0 && g.learn(res, g.account.Identity):
		g.tries--
		g.originate()
	default:
		g.refusedWith(res)
	}
}

// connectedTo takes up a call that Connect has brought.
func (s *standing) connectedTo(m floor.CallMessage) {
	const longest = 255
	g := &leg{login: s.login, kind: api.TypeNormal, uri: m.Session}
	i := ue.Invitation{Situation: ue.Situation{Type: api.TypeNormal, User: mcptt.Anonymous}}
	if id := sipua.Identity(m.Inviting); sipua.Safe(id) && len(id) <= longest {
		i.User = id
	}
	if m.Kind != floor.SessionPrivate {
		if g.group = s.groupAt(m.Group); g.group == nil {
			s.acknowledge(floor.ReasonNotAccepted)
			return
		}
		g.group.chat = m.Kind == floor.SessionChat
		i.Group, i.Chat = g.group.id, g.group.chat
	}
	c := s.carry(g)
	c.unanswered = true
	c.present(i)
}

// invitedBy takes up a call that a re-INVITE has brought.
func (s *standing) invitedBy(r *sipua.Request, info mcptt.Info) {
	g, i, ok := s.invitation(r, info)
	if !ok {
		return
	}
	c := s.carry(g)
	c.offer = r
	r.OnCancel(func() {
		if s.call == c {
			s.call = nil
			c.ended(sipua.End{})
		}
	})
	c.present(i)
}

func (g *carried) present(i ue.Invitation) {
	i.SDP, i.Standing, g.fresh = g.in.theirs, true, true
	g.radio.Invited(i, g)
	g.fresh = false
}

// answerConnect acknowledges the Connect that brought the call, unless that is done.
func (g *carried) answerConnect(reason floor.Reason) bool {
	was := g.unanswered
	if g.unanswered = false; was {
		g.in.acknowledge(reason)
	}
	return was
}

// Ring cannot put off a call that Connect has brought. It is accepted, and left again if
// the user refuses it.
func (g *carried) Ring() {
	if !g.answerConnect(floor.ReasonAccepted) {
		g.offer.Respond(180, sipua.Content{})
	}
}

func (g *carried) Accept(string) {
	if g.offer != nil {
		g.offer.Respond(200, g.private(sipua.Content{}).WithSDP(g.in.own))
		return
	}
	g.answerConnect(floor.ReasonAccepted)
	g.watchParticipants()
}

func (g *carried) Refuse(why ue.Refusal) {
	reason := floor.ReasonNotAccepted
	if why == ue.RefuseBusy {
		reason = floor.ReasonBusy
	}
	switch {
	case g.offer != nil:
		g.offer.Respond(g.refusal(why))
	case !g.answerConnect(reason):
		g.End()
	}
	g.over, g.in.call, g.in.left = true, nil, g.uri
}

// End leaves the call, and keeps the session (6.2.4.2).
func (g *carried) End() {
	if g.own {
		g.leg.End()
		return
	}
	if g.over {
		return
	}
	g.stopDialling()
	g.over = true
	g.unwatch()
	if g.in.call != g { // it has been refused, and waits for a crossing call
		return
	}
	g.in.call, g.in.left = nil, g.uri
	if g.in.standing == g.in {
		g.in.refer(sipua.Content{}.With("Refer-To", mcptt.Leaving(cmp.Or(g.uri, g.session.RemoteTarget()))), nil)
	}
}
