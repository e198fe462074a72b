package sipua

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// This file holds the requests within a session: re-INVITE, UPDATE and the rest.

const (
	// mostQueuedOffers bounds the re-INVITEs that wait for an earlier one.
	mostQueuedOffers = 8
	// crossings is how often a re-INVITE that crossed the peer's is tried again.
	crossings = 4
)

func (s *Session) receiveChange(r *Request) {
	switch {
	case r.intervalTooSmall():
		return
	case r.Method == "INVITE" && s.answering != nil && s.answering.succeeded:
		// The peer has our last answer, though its ACK has not come.
		s.receiveAck(s.answering)
	}
	if r.Method == "INVITE" && (s.offering || s.answering != nil || s.state == early) {
		r.Respond(491, Content{})
		return
	}
	s.expect(r)
	plain := len(r.Parts) == 0 || len(r.Parts) == 1 && r.SDP() == s.remoteSDP
	if !plain || r.Get("Resource-Priority") != "" && s.Request != nil {
		s.pass(r)
		return
	}
	if r.Method == "UPDATE" && r.SDP() == "" {
		r.Respond(200, Content{})
		return
	}
	r.Respond(200, Content{}.WithSDP(s.localSDP))
}

// Ask sends a request within the session. on, unless nil, gets the final response,
// and for a re-INVITE the provisional ones too. A re-INVITE with no SDP repeats the
// last. A peer that does not answer, or has forgotten the session, ends it.
func (s *Session) Ask(method string, c Content, on func(*Response)) {
	done := func(res *Response) {
		if on != nil {
			on(res)
		}
		switch {
		case res.Err != nil:
			s.Abort(res.Err)
		case res.Status == 408 || res.Status == 481:
			s.Abort(fmt.Errorf("the peer has lost the session (%d)", res.Status))
		}
	}
	switch {
	case s.state == over:
		s.e.post(func() { done(&Response{Status: 481}) })
	case method == "INVITE":
		s.reinvite(c, crossings, done)
	case method == "UPDATE":
		s.Send(method, s.askTimer(c), func(res *Response) {
			s.changed(c, res)
			done(res)
		})
	default:
		s.Send(method, c, done)
	}
}

func (s *Session) reinvite(c Content, tries int, done func(*Response)) {
	again := func() { s.reinvite(c, tries-1, done) }
	switch {
	case s.state == over || len(s.queued) == mostQueuedOffers:
		s.e.post(func() { done(&Response{Status: 500}) })
		return
	case s.offering || s.answering != nil || s.state == early:
		s.queued = append(s.queued, func() { s.reinvite(c, tries, done) })
		return
	}
	offer := c
	if offer.SDP() == "" {
		offer.Parts = append([]Part{{Type: TypeSDP, Data: []byte(s.localSDP)}}, c.Parts...)
	}
	s.offering = true
	s.reoffer = s.sendInvite(s.askTimer(offer), func(res *Response) {
		if res.Status < 200 {
			done(res)
			return
		}
		s.offering = false
		if s.changed(offer, res); res.Status == 491 && tries > 0 {
			s.e.After(s.crossingPause(), again)
		} else {
			done(res)
		}
		s.sendQueued()
	})
}

// Withdraw cancels a re-INVITE of ours that is still open.
func (s *Session) Withdraw() {
	if s.offering {
		s.reoffer.cancel()
	}
}

// crossingPause makes the two sides try again at different times. RFC 3261 section
// 14.1 gives up to 4 s; a tenth of that suits a request that may be an emergency.
func (s *Session) crossingPause() time.Duration {
	pause := rand.N(200 * time.Millisecond)
	if s.calling != nil {
		pause += 210 * time.Millisecond
	}
	return pause
}

func (s *Session) changed(offer Content, res *Response) {
	if !res.OK() || s.state == over {
		return
	}
	if offer.SDP() != "" && res.SDP() != "" {
		s.localSDP, s.remoteSDP = offer.SDP(), res.SDP()
	}
	s.adoptTimer(res)
}

func (s *Session) sendQueued() {
	if len(s.queued) > 0 && !s.offering && s.answering == nil {
		next := s.queued[0]
		s.queued = s.queued[1:]
		next()
	}
}
