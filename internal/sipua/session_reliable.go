package sipua

import (
	"strconv"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"
)

// reliable is the state of reliable provisional responses (RFC 3262).
type reliable struct {
	// number is the last RSeq: sent by us as the callee, or seen as the caller.
	number uint64
	// provisional repeats the response that awaits its PRACK.
	provisional *Timer
	// held are the responses that wait for that PRACK.
	held []func()
}

// Proceed sends a provisional response to the peer's INVITE, reliably if the peer
// requires that or, for a 183, supports it.
func (s *Session) Proceed(status int, c Content) {
	r := s.invite
	if s.state != early || r == nil {
		return
	}
	if !r.Has("Require", "100rel") && (status != 183 || !r.Has("Supported", "100rel")) {
		r.Respond(status, c)
		return
	}
	s.AfterPrack(func() {
		s.number++
		c = s.addContact(status, c).With("Require", "100rel").With("RSeq", strconv.FormatUint(s.number, 10))
		res := r.response(status, c)
		r.send(res)
		s.repeat(r, res, sip.T1, time.Now(), &s.provisional)
	})
}

// AfterPrack calls send once every reliable provisional response has been acknowledged.
func (s *Session) AfterPrack(send func()) {
	if s.provisional.Running() {
		s.held = append(s.held, send)
		return
	}
	send()
}

func (s *Session) receivePrack(r *Request) {
	words := strings.Fields(r.Get("RAck"))
	if !s.provisional.Running() || len(words) == 0 || words[0] != strconv.FormatUint(s.number, 10) {
		r.Respond(481, Content{})
		return
	}
	r.Respond(200, Content{})
	s.provisional.Stop()
	for len(s.held) > 0 && !s.provisional.Running() {
		next := s.held[0]
		s.held = s.held[1:]
		next()
	}
}

// confirmProvisional sends PRACK if a response asks for it, and reports whether the
// response is new.
func (s *Session) confirmProvisional(res *Response) bool {
	if _, tagged := Param(res.Get("To"), "tag"); tagged && res.Status > 100 {
		s.establish(res)
		s.Move(s.calling.latest.hop)
	}
	number, err := strconv.ParseUint(res.Get("RSeq"), 10, 32)
	if err != nil || !res.Has("Require", "100rel") {
		return true
	}
	if number <= s.number {
		return false
	}
	s.number = number
	s.Send("PRACK", Content{}.With("RAck", res.Get("RSeq")+" "+res.Get("CSeq")), nil)
	return true
}
