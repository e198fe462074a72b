package participating

import (
	"net/netip"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// This file says what of a message crosses the participating function.

// passed are the header fields that cross in both directions.
var passed = []string{
	"Accept-Contact", "Reject-Contact", "Answer-Mode", "Priv-Answer-Mode", "P-Answer-State", "Resource-Priority", "Privacy",
	"Warning", "Retry-After", "Info-Package", "Event", "Expires", "Subscription-State", "Accept",
}

// unreadable refuses a request with a body that outward would leave out, since the rest
// of it would pass for a refresh and be granted.
func (c *client) unreadable(request sipua.Content) *site.Refusal {
	if _, err := mcptt.InfoOf(request); err != nil {
		return c.BadBody(err)
	}
	if s, err := media.ParseSDP(request.SDP()); request.SDP() != "" && (err != nil || len(s.Formats) == 0) {
		return site.NotAcceptable
	}
	return nil
}

// outward returns a client's message as the controlling function gets it. Whatever the
// client says of its identity or its address is replaced with what is known.
func (c *client) outward(from sipua.Content) sipua.Content {
	out := site.Asserting(sipua.Content{}.Copying(from, passed...), c.id)
	if s, err := media.ParseSDP(from.SDP()); err == nil {
		if s.Audio.Addr() != c.address {
			out = out.With(site.NATHeader, "yes")
		}
		if !c.confidential(c.way.Hop) {
			s.Secure, s.Key = false, media.HopKey{} // the key has been in clear
		}
		out = out.WithSDP(readdressed(s, c.address))
	}
	if info, err := mcptt.InfoOf(from); err == nil && info != (mcptt.Info{}) {
		info.CallingUser, info.AccessToken, info.CallingGroup, info.CalledParty, info.AssociatedGroup = c.id, "", "", "", ""
		out = info.Into(out)
	}
	for _, p := range from.Parts {
		if p.Type == mcptt.TypeList || p.Type == mcptt.TypeLocation {
			out.Parts = append(out.Parts, p)
		}
	}
	return out
}

// inward returns a controlling function's message as the client gets it.
func (c *client) inward(from sipua.Content, hop sipua.Hop) sipua.Content {
	in := sipua.Content{Parts: from.Parts}.Copying(from, passed...).Copying(from, "P-Asserted-Service")
	if !mcptt.Private(from) {
		in = in.Copying(from, "P-Asserted-Identity", "Referred-By")
	}
	// A function on this server does not know which of our addresses the client uses.
	if s, err := media.ParseSDP(from.SDP()); err == nil && hop.Transport == sipua.Loop {
		in = in.WithSDP(readdressed(s, c.Local(c.way.Hop).Addr()))
	}
	return in
}

// readdressed returns an SDP with another address, or "" if it has no usable format.
func readdressed(s media.Session, address netip.Addr) string {
	s.Origin, s.Audio = address, netip.AddrPortFrom(address, s.Audio.Port())
	if s.Floor.IsValid() {
		s.Floor = netip.AddrPortFrom(address, s.Floor.Port())
	}
	text, _ := s.Marshal() // the peer refuses a message that has no SDP
	return text
}

// relayed returns a controlling function's final response as the client gets it.
func (c *client) relayed(res *sipua.Response, group bool) (int, sipua.Content) {
	if res.Err != nil && group {
		return c.Response(site.For(mcptt.GroupUnobtainable))
	}
	return res.Status, c.inward(res.Content, sipua.Hop{})
}
