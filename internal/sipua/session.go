package sipua

import (
	"errors"
	"time"

	"github.com/emiago/sipgo/sip"
)

// allowed is the value of our Allow field.
const allowed = "INVITE, ACK, BYE, CANCEL, UPDATE, PRACK, INFO, MESSAGE, OPTIONS, NOTIFY"

// Handler is told what happens in a session. Any of its functions may be nil.
type Handler struct {
	// Progress gets the provisional responses to our INVITE, 100 included.
	Progress func(*Response)
	// Answered gets the 2xx response to our INVITE.
	Answered func(*Response)
	// Acknowledged is the ACK for each 2xx response of ours to an INVITE.
	Acknowledged func()
	// Request gets re-INVITE, UPDATE, INFO and the like, and must answer. A request
	// that only refreshes the session is answered without it.
	Request func(*Request)
	// Ended is called once, unless the session is ended by [Session.End] or
	// [Session.Reject].
	Ended func(End)
}

// End is how a session ended.
type End struct {
	// Refusal is the final response to our INVITE, if that failed.
	Refusal *Response
	// Bye is the peer's BYE, if it sent one.
	Bye *Request
	// Err is set if the peer stopped answering. With none of the three, the peer
	// cancelled its INVITE.
	Err error
}

type sessionState uint8

const (
	early sessionState = iota
	confirmed
	over
)

// Session is an INVITE dialog, on either side.
type Session struct {
	*Dialog
	Handler
	state sessionState

	// invite is the first INVITE if it is the peer's, and calling if it is ours.
	invite  *Request
	calling *transaction
	// localSDP and remoteSDP are the last that were agreed.
	localSDP, remoteSDP string

	// offering is set while a re-INVITE of ours is open, and answering is the peer's
	// INVITE until it is over. Further re-INVITEs of ours wait in queued.
	offering  bool
	reoffer   *transaction
	answering *Request
	queued    []func()
	resend    *Timer
	// farewell is a BYE that waits for the ACK.
	farewell *Content
	// crossed goes in the BYE for an answer that crosses our CANCEL.
	crossed Content

	reliable
	sessionTimer
}

// Invite starts a session.
func (e *Endpoint) Invite(to Target, contact string, c Content, h Handler) *Session {
	s := &Session{Dialog: e.NewDialog(to, contact), Handler: h, localSDP: c.SDP()}
	s.interval = e.cfg.Session
	s.OnRequest, s.acked = s.receive, s.receiveAck
	s.open()
	s.call(c.With("Allow", allowed))
	return s
}

func (s *Session) call(c Content) {
	s.calling = s.sendInvite(s.askTimer(c), func(res *Response) {
		switch {
		case res.Status < 200:
			if s.state == early && s.confirmProvisional(res) && s.Progress != nil {
				s.Progress(res)
			}
		case res.OK():
			s.answered(res)
		case s.state == early && s.raiseInterval(res):
			s.call(c)
		default:
			s.finish(End{Refusal: res})
		}
	})
}

func (s *Session) answered(res *Response) {
	if s.state == over { // our CANCEL has crossed it
		s.Send("BYE", s.crossed, nil)
		return
	}
	s.state, s.remoteSDP, s.mayUpdate = confirmed, res.SDP(), res.Has("Allow", "UPDATE")
	s.adoptTimer(res)
	if s.Answered != nil {
		s.Answered(res)
	}
	s.sendQueued()
}

// sendInvite sends an INVITE, and acknowledges each 2xx response.
func (s *Session) sendInvite(c Content, on func(*Response)) *transaction {
	t := &transaction{d: s.Dialog, method: "INVITE", content: c}
	var ack *sip.Request
	t.repeated = func(res *Response) {
		if tag, _ := Param(res.Get("To"), "tag"); ack != nil && tag == s.remoteTag {
			_ = s.e.wireTo(t.latest.hop, true).WriteMsg(ack) // the peer repeats its 2xx
		}
	}
	t.on = func(res *Response) {
		if res.OK() {
			if t == s.calling {
				s.establish(res)
				s.Move(t.latest.hop) // the flow on which the peer knows this dialog
			}
			s.retarget(res.Content)
			ack, _ = s.build("ACK", t.latest.hop, "z9hG4bK"+Token(), t.latest.sequence, Content{}) // as the INVITE was
			t.repeated(res)
		}
		on(res)
	}
	t.start()
	return t
}

// Session takes up an INVITE. It returns nil if it has had to refuse it.
func (r *Request) Session(contact string, h Handler) *Session {
	if r.intervalTooSmall() {
		return nil
	}
	s := &Session{Dialog: r.Dialog(contact), Handler: h, invite: r}
	s.interval = r.e.cfg.Session // for an UPDATE before the answer
	s.OnRequest, s.acked = s.receive, s.receiveAck
	s.mayUpdate = r.Has("Allow", "UPDATE")
	r.cancelled = func() { s.finish(End{}) }
	s.expect(r)
	r.Respond(100, Content{})
	return s
}

// expect prepares for our answer to an INVITE or an UPDATE.
func (s *Session) expect(r *Request) {
	if r.Method == "INVITE" {
		s.answering = r
	}
	r.responding = func(status int, c Content) Content {
		c = s.addContact(status, c)
		if status >= 300 && s.answering == r {
			s.answering = nil
			s.e.post(s.sendQueued)
		}
		if status/100 != 2 {
			return c
		}
		return s.grantTimer(r, c).With("Allow", allowed)
	}
	r.accepted = func(res *sip.Response, c Content) {
		if c.SDP() != "" {
			s.localSDP = c.SDP()
		}
		if r.SDP() != "" {
			s.remoteSDP = r.SDP()
		}
		if r.Method == "INVITE" {
			s.repeat(r, res, sip.T1, time.Now(), &s.resend)
		}
	}
}

var errNoAck = errors.New("the peer did not acknowledge the answer")

// repeat sends a response again and again, until its timer is stopped.
func (s *Session) repeat(r *Request, res *sip.Response, pause time.Duration, since time.Time, timer **Timer) {
	*timer = s.e.After(pause, func() {
		if time.Since(since) > 2*s.e.cfg.Patience {
			s.answering = nil
			s.Abort(errNoAck)
			s.sendFarewell()
			return
		}
		r.send(res)
		s.repeat(r, res, min(2*pause, sip.T2), since, timer)
	})
}

// Accept answers the peer's INVITE with 200.
func (s *Session) Accept(c Content) {
	if s.state != early || s.invite == nil {
		return
	}
	s.state = confirmed
	s.AfterPrack(func() { s.invite.Respond(200, c) })
}

// Reject answers the peer's INVITE with a failure.
func (s *Session) Reject(status int, c Content) {
	if s.state == early && s.invite != nil {
		s.invite.Respond(status, c)
		s.close()
	}
}

// Confirmed reports whether the session has been answered and has not ended.
func (s *Session) Confirmed() bool { return s.state == confirmed }

// End ends the session in whichever way fits its state. c goes in a BYE.
func (s *Session) End(c Content) {
	switch {
	case s.state == over:
		return
	case s.state == confirmed && (s.invite == nil || s.invite.answered):
		s.farewell = &c
	case s.invite != nil:
		s.invite.Respond(480, Content{})
	default:
		s.crossed = c
		s.calling.cancel()
	}
	// The BYE must not overtake our 200 (RFC 3261 section 15).
	waitsForAck := s.farewell != nil && s.answering == s.invite && s.resend.Running()
	if s.state = over; !waitsForAck {
		s.sendFarewell()
	}
}

func (s *Session) sendFarewell() {
	if s.answering != nil {
		s.answering.Respond(487, Content{})
	}
	s.close()
	if s.farewell != nil {
		s.Send("BYE", *s.farewell, nil)
		s.farewell = nil
	}
}

// Abort is End for a peer that has failed; the handler is told why.
func (s *Session) Abort(err error) {
	if s.state != over {
		s.End(Content{})
		if s.Ended != nil {
			s.Ended(End{Err: err})
		}
	}
}

func (s *Session) close() {
	s.state, s.queued = over, nil
	s.resend.Stop()
	s.expiry.Stop()
	s.provisional.Stop()
	s.Close()
}

func (s *Session) finish(end End) {
	told := s.state == over
	if s.answering != nil {
		s.answering.Respond(487, Content{})
	}
	if s.close(); !told && s.Ended != nil {
		s.Ended(end)
	}
}

func (s *Session) receiveAck(r *Request) {
	if s.answering == nil || !s.answering.succeeded || r.raw.CSeq().SeqNo != s.answering.raw.CSeq().SeqNo {
		return
	}
	s.resend.Stop()
	s.answering = nil
	if s.state == over {
		s.sendFarewell()
		return
	}
	if s.Acknowledged != nil {
		s.Acknowledged()
	}
	s.sendQueued()
}

func (s *Session) receive(r *Request) {
	switch r.Method {
	case "BYE":
		r.Respond(200, Content{})
		s.farewell = nil
		s.finish(End{Bye: r})
	case "PRACK":
		s.receivePrack(r)
	case "INVITE", "UPDATE":
		s.receiveChange(r)
	default:
		s.pass(r)
	}
}

func (s *Session) pass(r *Request) {
	switch {
	case s.state == over:
		r.Respond(481, Content{})
	case s.Request != nil:
		s.Request(r)
	default:
		r.Respond(405, Content{}.With("Allow", allowed))
	}
}
