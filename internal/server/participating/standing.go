package participating

import (
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// Connect and Disconnect are sent up to callSends times, callRepeat apart: T55 and T56.
const (
	callRepeat = 500 * time.Millisecond
	callSends  = 6
)

// standing is a client's pre-established session (clause 8). It has media ports and no
// call, and carries one call at a time. A client has one; a new one replaces it.
type standing struct {
	*client
	// name is the user part of the URI that identifies it.
	name   string
	sip    *sipua.Session
	anchor *relay.Anchor
	format media.Format
	params media.FloorParams
	// implicit is set if a REFER with no SDP asks for the floor (6.4).
	implicit bool
	// privacy is what the client asks for in the calls that it answers automatically.
	privacy sipua.Content
	// call is the call that it carries, if any.
	call *bridge

	// answer is told of the client's Acknowledgement, or of none, while repeat runs.
	answer func(floor.Reason)
	repeat *sipua.Timer
	// acknowledging is set while an Acknowledgement waits for the server's goroutine.
	acknowledging atomic.Bool
}

// establish handles the INVITE for a pre-established session (8.2.2).
func (c *client) establish(r *sipua.Request) *site.Refusal {
	s := &standing{client: c, name: site.StandingPrefix + sipua.Token(), privacy: sipua.Content{}.Copying(r.Content, "Privacy")}
	offer, usable := readStanding(r.Content)
	if !usable || offer.Secure {
		return site.NotAcceptable
	}
	var err error
	if s.anchor, err = c.plane.NewAnchor(s.postAcknowledgement); err != nil {
		c.LogNoPorts(err)
		return site.Overloaded
	}
	handler := sipua.Handler{Request: s.requested, Ended: func(sipua.End) { s.release() }}
	if s.sip = r.Session(mcptt.Focus(c.ContactURI(s.name, r.Hop)), handler); s.sip == nil {
		s.anchor.Close()
		return nil
	}
	c.standing.release()
	c.standing, s.sip.Owner, s.implicit = s, c.id, offer.FloorParams.ImplicitRequest
	s.adopt(offer)
	s.sip.Accept(sipua.Content{}.With("P-Asserted-Identity", "<"+c.PSI(site.Standing)+">").WithSDP(s.nearSDP()))
	return nil
}

func readStanding(c sipua.Content) (media.Session, bool) {
	offer, err := media.ParseSDP(c.SDP())
	return offer, err == nil && len(offer.Formats) > 0 && offer.Floor.IsValid()
}

// adopt takes the client's side of the media. During a call the format stays.
func (s *standing) adopt(offer media.Session) {
	if s.call == nil {
		s.format = offer.Formats[0]
	}
	s.params = media.FloorParams{Queueing: offer.FloorParams.Queueing, Priority: min(offer.FloorParams.Priority, s.profile.Priority)}
	s.anchor.ConnectNear(relay.Remote{
		Speech: netip.AddrPortFrom(s.address, offer.Audio.Port()), Floor: netip.AddrPortFrom(s.address, offer.Floor.Port()),
		BehindNAT: offer.Audio.Addr() != s.address,
	})
}

func (s *standing) describe(address netip.Addr, speech, control uint16, params media.FloorParams) string {
	sdp, _ := media.Session{ // it holds a format that has been parsed, and our own ports
		Origin: address, ID: uint64(speech), Formats: []media.Format{s.format},
		Audio: netip.AddrPortFrom(address, speech), Floor: netip.AddrPortFrom(address, control), FloorParams: params,
	}.Marshal()
	return sdp
}

func (s *standing) nearSDP() string {
	speech, control := s.anchor.NearPorts()
	return s.describe(s.Local(s.sip.Hop()).Addr(), speech, control, s.params)
}

// outside returns a client's message as the controlling function gets it over a hop,
// with our own media in place of the client's.
func (s *standing) outside(from sipua.Content, hop sipua.Hop) sipua.Content {
	params := s.params
	if offer, err := media.ParseSDP(from.SDP()); err == nil {
		params.ImplicitRequest = offer.FloorParams.ImplicitRequest
	}
	speech, control := s.anchor.FarPorts()
	return s.outward(from.WithSDP("")).WithSDP(s.describe(s.MediaAddress(hop), speech, control, params))
}

// reach aims the media at a controlling function, if its SDP fits the session.
func (s *standing) reach(from sipua.Content, hop sipua.Hop) bool {
	theirs, usable := readStanding(from)
	if !usable || !s.fits(theirs) {
		return false
	}
	if hop.Transport == sipua.Loop {
		own := s.MediaAddress(hop)
		theirs.Audio, theirs.Floor = netip.AddrPortFrom(own, theirs.Audio.Port()), netip.AddrPortFrom(own, theirs.Floor.Port())
	}
	s.anchor.ConnectFar(relay.Remote{Speech: theirs.Audio, Floor: theirs.Floor})
	return true
}

func (s *standing) fits(theirs media.Session) bool {
	return slices.ContainsFunc(theirs.Formats, s.format.Carries)
}

// requested handles a change of the session (8.3), or of the call that it carries.
func (s *standing) requested(r *sipua.Request) {
	offer, usable := readStanding(r.Content)
	info, err := mcptt.InfoOf(r.Content)
	switch {
	case r.Method == methodOptions:
		r.Respond(200, sipua.Content{})
		return
	case r.Method != "INVITE" && r.Method != "UPDATE":
		r.Respond(405, sipua.Content{}.With("Allow", "INVITE, UPDATE, BYE"))
		return
	case err != nil:
		s.Refuse(r, s.BadBody(err))
		return
	case r.SDP() != "" && (!usable || s.call != nil && !s.fits(offer)):
		s.Refuse(r, site.NotAcceptable)
		return
	case usable:
		s.adopt(offer)
	}
	if s.call == nil || info == (mcptt.Info{}) {
		r.Respond(200, s.answering(r, sipua.Content{}))
		return
	}
	far := s.call.far
	far.Ask(r.Method, s.outside(r.Content, far.Hop()), func(res *sipua.Response) {
		content := s.inward(res.WithSDP(""), far.Hop())
		if res.OK() {
			content = s.answering(r, content)
		}
		r.Respond(res.Status, content)
	})
}

// answering adds our SDP to a 200, except for an UPDATE that made no offer (RFC 3311).
func (s *standing) answering(r *sipua.Request, c sipua.Content) sipua.Content {
	if r.Method == "UPDATE" && r.SDP() == "" {
		return c
	}
	return c.WithSDP(s.nearSDP())
}

// release ends the session, which may be nil, and any call in it (8.4).
func (s *standing) release() {
	if s == nil || s.standing != s {
		return
	}
	s.standing = nil
	if s.call != nil {
		s.call.end()
	}
	s.repeat.Stop()
	s.sip.End(sipua.Content{})
	s.anchor.Close()
}

// tell sends Connect or Disconnect until it is acknowledged.
func (s *standing) tell(m floor.CallMessage, sends int, answer func(floor.Reason)) {
	s.repeat.Stop()
	m.AckWanted, s.answer = true, answer
	s.anchor.Tell(m)
	s.repeat = s.After(callRepeat, func() {
		if sends > 1 {
			s.tell(m, sends-1, answer)
			return
		}
		// The client cannot be reached this way; it may set up another session.
		answer(floor.ReasonNotAccepted)
		s.release()
	})
}

func (s *standing) postAcknowledgement(reason floor.Reason) {
	if s.acknowledging.CompareAndSwap(false, true) {
		s.Post(func() {
			if s.acknowledging.Store(false); s.repeat.Running() {
				s.repeat.Stop()
				s.answer(reason)
			}
		})
	}
}
