// Package site is what the participating and the controlling function of one server
// share: the SIP endpoint, the settings, and the way to each other.
//
// The two functions share no state. They talk SIP, through the endpoint's loop when
// they are on one server, so that nothing changes when they are on two.
package site

import (
	"log/slog"
	"net/netip"
	"slices"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

// The user parts of the public service identities.
const (
	// Originating is the participating function, as clients address it.
	Originating = "mcptt"
	// Terminating is the participating function, as a controlling function addresses it.
	Terminating = "mcptt-term"
	Controlling = "mcptt-cf"
	// Standing is the participating function, for a pre-established session.
	Standing = "mcptt-pre"
	// StandingPrefix begins the user part of the URI of such a session.
	StandingPrefix = "pre-"
	// SessionPrefix begins the user part of a session identity (4.5).
	SessionPrefix = "call-"
)

// NATHeader tells the controlling function that the ports in an SDP are behind NAT.
const NATHeader = "X-Behind-NAT"

// Site is one server. It belongs to the server's goroutine.
type Site struct {
	*sipua.Endpoint
	Config *config.Server
	Log    *slog.Logger
	// Post runs a function on the server's goroutine. Any goroutine may call it.
	Post func(func())
	// Warned counts the warnings sent.
	Warned map[mcptt.Warning]uint64
}

// PSI returns one of the public service identities.
func (s *Site) PSI(user string) string { return "sip:" + user + "@" + s.Config.Domain }

// Trusts reports whether a hop leads to this server itself, or to one whose word for
// an identity is taken.
func (s *Site) Trusts(h sipua.Hop) bool {
	return s.IsOurs(h) || s.PartnerAt(h) != ""
}

// IsOurs reports whether a hop leads to this server, its core or one that it trusts fully.
func (s *Site) IsOurs(h sipua.Hop) bool {
	return h.Transport == sipua.Loop || h.Addr.Addr() == s.Config.Core.Addr() || slices.Contains(s.Config.Trusted, h.Addr.Addr())
}

// PartnerAt returns the domain of the partner that a hop leads to, or "".
func (s *Site) PartnerAt(h sipua.Hop) string {
	if h.Transport == sipua.Loop {
		return ""
	}
	return s.Config.PartnerAt(h.Addr.Addr())
}

// SamePeer reports whether two hops lead to our own side, or to one partner.
func (s *Site) SamePeer(a, b sipua.Hop) bool {
	return s.IsOurs(a) && s.IsOurs(b) || s.PartnerAt(a) != "" && s.PartnerAt(a) == s.PartnerAt(b)
}

// WayBack returns a lasting way to where a request came from. A connection that the core
// has opened ends when the core restarts, so its listening port is used.
func (s *Site) WayBack(h sipua.Hop) sipua.Hop {
	if h.Transport != sipua.Loop && h.Addr.Addr() == s.Config.Core.Addr() {
		return sipua.Hop{Transport: sipua.TCP, Addr: s.Config.Core}
	}
	return h
}

// MediaAddress returns our address for a controlling function's media.
func (s *Site) MediaAddress(h sipua.Hop) netip.Addr {
	switch own := s.Config.Listen.Addr(); {
	case h.Transport != sipua.Loop:
		return s.Local(h).Addr()
	case own.IsUnspecified():
		return loop.Addr.Addr()
	default:
		return own
	}
}

var loop = sipua.Hop{Transport: sipua.Loop, Addr: netip.MustParseAddrPort("127.0.0.1:0")}

// ToControlling returns the way from a user to the function that controls a group's
// calls, or the user's own private calls if subject is that user.
func (s *Site) ToControlling(user, subject string) sipua.Target {
	way := s.towards(Controlling, subject)
	if way.From = user; subject == user {
		way.Hop = loop
	}
	return way
}

// ToParticipating returns the way to the function that serves a user.
func (s *Site) ToParticipating(user string) sipua.Target {
	way := s.towards(Terminating, user)
	way.From = s.PSI(Controlling)
	return way
}

// towards returns the way to a function for a user or a group. A core chooses the server
// by the To field.
func (s *Site) towards(function, id string) sipua.Target {
	way := sipua.Target{Hop: loop, URI: s.PSI(function), To: id}
	if domain := sipua.HostOf(id); s.Config.AtPartner(id) {
		way.Hop, way.URI = sipua.Hop{Transport: sipua.TCP, Addr: s.Config.Partners[domain]}, "sip:"+function+"@"+domain
	} else if s.Config.Core.IsValid() {
		way.Hop = sipua.Hop{Transport: sipua.TCP, Addr: s.Config.Core}
	}
	return way
}

// Asserting returns a request between the functions, made on a user's behalf.
func Asserting(c sipua.Content, user string) sipua.Content {
	return c.With("P-Asserted-Identity", "<"+user+">").With("P-Asserted-Service", mcptt.ICSI)
}

// Asserted returns the identity that a trusted peer has vouched for.
func Asserted(c sipua.Content) string {
	return sipua.Identity(sipua.URI(c.Get("P-Asserted-Identity")))
}
