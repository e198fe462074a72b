package onnet

import (
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/media"
)

// reopenAfter is the pause before a pre-established session that has ended is set up
// again.
const reopenAfter = 2 * time.Second

// Ports is a pair of media ports towards the server.
type Ports interface {
	Local() ue.Route
	Connect(remote ue.Route)
	SendControl(payload []byte) error
	// Close closes the ports once no channel uses them either.
	Close()
}

// OpenPorts opens ports that pass Connect and Disconnect to control, on the radio's
// goroutine.
type OpenPorts func(control func(floor.CallMessage)) (Ports, error)

// standing is a login's pre-established session (clause 8). It carries one call at a time;
// any other uses a session of its own.
type standing struct {
	*login
	ports   Ports
	session *sipua.Session
	// own and theirs are the two sides' SDP.
	own, theirs string
	call        *carried
	// left is the call that we last left, whose Connect may still be repeated.
	left string
}

// Standing returns the ports of the pre-established session for a call that is to use it,
// or nil if there is none or it is taken.
func (c *Client) Standing() Ports {
	if c.login == nil {
		return nil
	}
	if s := c.login.standing; s != nil && s.session.Confirmed() && (s.call == nil || s.call.fresh) {
		return s.ports
	}
	return nil
}

// establish sets the session up (8.2.1). Without it, calls only take longer to set up.
func (l *login) establish() {
	if l.account.Standing == "" || !l.isCurrent() || l.standing != nil {
		return
	}
	s := &standing{login: l}
	var err error
	if s.ports, err = l.openPorts(s.controlled); err != nil {
		l.sip.After(reopenAfter, l.establish)
		return
	}
	local := s.ports.Local()
	s.own, _ = media.Session{ // the settings and the ports have been checked
		Origin: local.Audio.Addr(), ID: uint64(local.Audio.Port()), Formats: []media.Format{l.format},
		Audio: local.Audio, Floor: local.Floor, FloorParams: media.FloorParams{Queueing: true, Priority: l.priority},
	}.Marshal()
	to := l.to("")
	to.URI = l.account.Standing
	l.standing = s
	s.session = l.sip.Invite(to, mcptt.Contact(l.contact), l.private(service(mcptt.Tagged())).WithSDP(s.own), sipua.Handler{
		Answered: func(res *sipua.Response) {
			if !s.aim(res.SDP()) {
				s.release()
			}
			l.radio.PreEstablished(l.standing == s)
		},
		Request: s.requested,
		Ended: func(end sipua.End) {
			if s.call != nil {
				s.call.ended(end)
			}
			// A server that does not offer such sessions is not asked again.
			if s.release(); end.Refusal == nil || end.Refusal.Err != nil || end.Refusal.Status >= 500 {
				l.sip.After(reopenAfter, l.establish)
			}
		},
	})
}

// aim takes the server's SDP, and reports whether it is usable.
func (s *standing) aim(sdp string) bool {
	theirs, err := media.ParseSDP(sdp)
	if err != nil || len(theirs.Formats) == 0 || !theirs.Floor.IsValid() || theirs.Audio.Addr().IsMulticast() || theirs.Floor.Addr().IsMulticast() {
		return false
	}
	s.theirs = sdp
	s.ports.Connect(ue.Route{Audio: theirs.Audio, Floor: theirs.Floor})
	return true
}

// release ends the session, which may be nil (8.4.1).
func (s *standing) release() {
	if s != nil && s.standing == s {
		s.standing = nil
		s.session.End(sipua.Content{})
		s.ports.Close()
		s.radio.PreEstablished(false)
	}
}

// describes reports whether an SDP of the radio's is for the session's ports. s may be nil.
func (s *standing) describes(sdp string) bool {
	offer, err := media.ParseSDP(sdp)
	return s != nil && err == nil && offer.Audio == s.ports.Local().Audio
}

// requested handles a change of the session (8.3.1), of its call, or a call that asks
// for an answer (10.1.1.2.2.2, 11.1.1.2.2.2).
func (s *standing) requested(r *sipua.Request) {
	info, err := mcptt.InfoOf(r.Content)
	switch {
	case r.SDP() != "" && r.SDP() != s.theirs && !s.aim(r.SDP()):
		r.Respond(488, sipua.Content{})
	case s.call != nil && info.SessionType != "" && s.call.uri == "":
		r.Respond(486, sipua.Content{}) // it has crossed our REFER
	case s.call != nil:
		s.call.requested(r)
	case err == nil && r.Method == "INVITE" && info.SessionType != "":
		s.invitedBy(r, info)
	case r.Method == "INVITE" || r.SDP() != "":
		r.Respond(200, sipua.Content{}.WithSDP(s.own))
	default:
		r.Respond(200, sipua.Content{})
	}
}

// controlled handles Connect and Disconnect (TS 24.380 clause 9.2).
func (s *standing) controlled(m floor.CallMessage) {
	g := s.call
	switch {
	case s.standing != s || m.Type == floor.Acknowledgement || !sipua.Safe(m.Session):
	case m.Type == floor.Disconnect:
		s.acknowledge(floor.ReasonAccepted)
		if g != nil && m.Session != s.left && (g.uri == "" || g.uri == m.Session) {
			g.disconnected(m.Warning)
		}
		s.left = ""
	case m.Session == s.left && (g == nil || g.invitation == nil):
		s.acknowledge(floor.ReasonNotAccepted)
	case g == nil:
		s.connectedTo(m)
	case g.uri == m.Session:
		s.acknowledge(floor.ReasonAccepted)
	case g.uri == "" && g.awaits(m):
		s.acknowledge(floor.ReasonAccepted)
		g.connected(m)
	default:
		s.acknowledge(floor.ReasonBusy)
	}
}

func (s *standing) acknowledge(reason floor.Reason) {
	m := floor.CallMessage{Type: floor.Acknowledgement, Reason: reason}
	payload, _ := m.Append(nil)      // it has no text
	_ = s.ports.SendControl(payload) // the server repeats its message
}
