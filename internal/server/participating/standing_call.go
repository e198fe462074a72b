package participating

import (
	"cmp"
	"fmt"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// This file holds the calls in a pre-established session.

var sessionKinds = map[mcptt.SessionType]floor.SessionKind{
	mcptt.Prearranged: floor.SessionPrearranged, mcptt.Chat: floor.SessionChat,
	mcptt.PrivateCall: floor.SessionPrivate, mcptt.FirstToAnswer: floor.SessionPrivate,
}

// refer handles a REFER that starts a call or leaves one (10.1.1.3.1.2, 10.1.2.3.2.1,
// 11.1.1.3.1.2, 11.1.3.2.1.2).
func (c *client) refer(r *sipua.Request) *site.Refusal {
	s, accepted := c.standing, sipua.Content{}.With("Refer-Sub", "false").With("Supported", "norefersub")
	if s == nil || sipua.UserOf(r.URI) != s.name || !s.sip.NamedBy(r.Get("Target-Dialog")) {
		return &site.Refusal{Status: 481}
	}
	if session, leaves := mcptt.Leaves(r.Content); leaves {
		// A call that has no identity yet is named by the pre-established session's.
		if name := sipua.UserOf(session); s.call == nil || name != s.call.session && name != s.name {
			return site.For(mcptt.NoSuchCall)
		}
		r.Respond(200, accepted)
		s.call.end()
		return nil
	}
	request, info, why := s.referred(r)
	if why != nil {
		return why
	}
	r.Respond(200, accepted)
	if offer, usable := readStanding(request); usable {
		s.adopt(offer)
	} else if s.implicit {
		speech, control := s.anchor.NearPorts()
		request = request.WithSDP(s.describe(s.address, speech, control, media.FloorParams{ImplicitRequest: true}))
	}
	s.call = c.newBridge(info, "")
	s.call.near, s.call.carrier, s.call.kind = s.sip, s, info.SessionType
	s.originate(s.call, info.Into(request))
	return nil
}

// referred returns the INVITE that a REFER stands for, if the user may send it.
func (s *standing) referred(r *sipua.Request) (sipua.Content, mcptt.Info, *site.Refusal) {
	target, request, err := mcptt.ReferralOf(r.Content)
	info, badInfo := mcptt.InfoOf(request)
	if err = cmp.Or(err, badInfo); err != nil {
		return request, info, s.BadBody(err)
	}
	if info.SessionType.IsGroup() {
		info.RequestURI = target
	} else if request.Part(mcptt.TypeList) == nil {
		request = mcptt.WithList(request, target)
	}
	if _, usable := readStanding(request); request.SDP() != "" && !usable {
		return request, info, site.NotAcceptable
	}
	if s.call != nil {
		return request, info, &site.Refusal{Status: 486}
	}
	return request, info, s.mayCall(request.WithSDP(s.nearSDP()), info)
}

func (s *standing) originate(b *bridge, request sipua.Content) {
	b.bridges = append(b.bridges, b)
	s.anchor.Hold()
	way := b.ToControlling(b.id, b.subject)
	b.far = b.Invite(way, mcptt.Contact(b.ContactURI(site.Terminating, way.Hop)), b.regrouped(s.outside(request, way.Hop)), sipua.Handler{
		Answered: func(res *sipua.Response) {
			b.session = cmp.Or(sipua.UserOf(sipua.URI(res.Get("Contact"))), b.session)
			if !s.reach(res.Content, way.Hop) {
				b.refusal = "SIP 488"
				b.end()
				return
			}
			if b.group {
				b.implyAffiliation(b.named)
			}
			s.connect(b, warningText(res), "", func() { s.announce(res) })
		},
		Request: s.fromFar, Ended: func(end sipua.End) { s.farEnded(b, end) },
	})
}

// announce tells the client that it has joined a call of which Connect cannot say what it is.
func (s *standing) announce(res *sipua.Response) {
	if info, _ := mcptt.InfoOf(res.Content); !fitsConnect(info) {
		s.sip.Ask("INVITE", info.Into(sipua.Content{}.WithSDP(s.nearSDP())), nil)
	}
}

func fitsConnect(info mcptt.Info) bool {
	return info.Emergency != mcptt.True && info.ImminentPeril != mcptt.True && !info.Broadcast
}

// joining reports whether the session, which may be nil, is on its way into a group's call.
// An invitation to that call could reach the client after Connect, and pass for a new one.
func (s *standing) joining(group string) bool {
	return s != nil && s.call != nil && s.call.group && s.call.subject == group && !s.call.far.Confirmed()
}

// takes reports whether the session, which may be nil, is free and has an invitation's
// format. If not, the client gets an INVITE of its own.
func (s *standing) takes(r *sipua.Request) bool {
	offer, usable := readStanding(r.Content)
	return s != nil && !s.srtp && s.call == nil && !s.repeat.Running() && usable && s.fits(offer)
}

// terminate brings the client into a call: by Connect alone with automatic commencement
// (6.3.2.2.5.3), and by re-INVITE for a manual answer (6.3.2.2.6.3) or for a call of
// which Connect could not say what it is.
func (s *standing) terminate(b *bridge, r *sipua.Request, info mcptt.Info, manual bool) {
	b.near, b.carrier, b.kind, b.named = s.sip, s, info.SessionType, cmp.Or(info.AssociatedGroup, info.CallingGroup)
	b.bridges, s.call = append(b.bridges, b), b
	b.far.Request, b.far.Ended = s.fromFar, func(end sipua.End) { s.farEnded(b, end) }
	s.anchor.Hold()
	s.reach(r.Content, r.Hop)
	accept := func() { b.far.Accept(s.outside(s.privacy, r.Hop)) }
	// A client that is set to manual answer may ring whatever the caller asks for.
	if !manual && s.manual != mcptt.True && fitsConnect(info) {
		s.connect(b, "", info.CallingUser, accept)
		return
	}
	s.sip.Ask("INVITE", s.inside(r), func(res *sipua.Response) {
		switch {
		case s.call != b || res.Status == 100:
		case res.Status < 200:
			b.far.Proceed(res.Status, sipua.Content{})
		case res.OK():
			if answer, usable := readStanding(res.Content); usable && s.fits(answer) {
				s.adopt(answer)
			}
			s.connect(b, "", info.CallingUser, accept)
		default:
			b.far.Reject(res.Status, sipua.Content{}.Copying(res.Content, "Warning"))
			b.end()
		}
	})
}

func (s *standing) identity(b *bridge) floor.CallMessage {
	return floor.CallMessage{Kind: sessionKinds[b.kind], Session: s.ContactURI(b.session, s.sip.Hop())}
}

func (s *standing) connect(b *bridge, warning, inviting string, accepted func()) {
	m := s.identity(b)
	m.Type, m.AudioLine, m.ControlLine, m.Warning, m.Inviting = floor.Connect, 1, 2, warning, inviting
	if b.group {
		m.Group = b.named
	}
	s.tell(m, callSends, func(reason floor.Reason) {
		switch reason {
		case floor.ReasonAccepted:
			s.anchor.Resume()
			accepted()
			return
		case floor.ReasonBusy:
			b.far.Reject(486, sipua.Content{})
		case floor.ReasonNotAccepted:
		}
		b.end()
	})
}

// inside returns a controlling function's request as the client gets it. An offer in it is
// the session's own.
func (s *standing) inside(r *sipua.Request) sipua.Content {
	content := s.inward(r.WithSDP(""), r.Hop)
	if r.Method == "INVITE" || r.SDP() != "" {
		return content.WithSDP(s.nearSDP())
	}
	return content
}

func (s *standing) fromFar(r *sipua.Request) {
	s.sip.Ask(r.Method, s.inside(r), func(res *sipua.Response) {
		if res.OK() && r.SDP() != "" {
			r.Respond(res.Status, s.outside(sipua.Content{}, r.Hop))
		} else {
			r.Respond(res.Status, sipua.Content{})
		}
	})
}

func (s *standing) farEnded(b *bridge, end sipua.End) {
	if s.call == b {
		if end.Refusal != nil {
			status, content := b.relayed(end.Refusal, b.group)
			b.refusal = fmt.Sprintf("SIP %d %s", status, warningText(&sipua.Response{Content: content}))
		}
		b.end()
	}
}

// warningText returns the first MCPTT warning of a response, as much as a field holds.
func warningText(res *sipua.Response) string {
	const longest = 200
	for _, w := range mcptt.Warnings(res.Content) {
		text := fmt.Sprintf("%d %s", w.Code, w.Text)
		return text[:min(len(text), longest)]
	}
	return ""
}

// disconnect takes a call out of the session. REFER has had its answer, so the reason for
// a refusal goes in a Warning Text field, which the standard has only in Connect.
func (s *standing) disconnect(b *bridge) {
	if s.call != b {
		return
	}
	s.call = nil
	s.sip.Withdraw()
	s.anchor.ConnectFar(relay.Remote{})
	if s.standing == s {
		m := s.identity(b)
		m.Type, m.Warning = floor.Disconnect, b.refusal
		s.tell(m, callSends, func(floor.Reason) {})
	}
}
