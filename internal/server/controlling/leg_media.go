package controlling

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// This file settles a leg's media: its SDP, its protection and its floor rights.

// readOffer returns an SDP if it has a format that the server knows.
func readOffer(c sipua.Content) (media.Session, bool) {
	s, err := media.ParseSDP(c.SDP())
	if s.FloorParams.NoFloorControl {
		s.Floor = netip.AddrPort{}
	}
	return s, err == nil && len(s.Formats) > 0 && !s.Audio.Addr().IsMulticast()
}

// protects reports whether an SDP is protected enough for the call. A private call that one
// end protects is protected at both.
func (c *call) protects(s media.Session) bool {
	required := c.group != nil && c.group.policy.RequireSRTP || c.group == nil && c.caller != nil && c.caller.protection != nil
	if s.Secure {
		return s.Key != media.HopKey{}
	}
	return !required
}

// match returns the call's format as an SDP has it.
func (c *call) match(s media.Session) (media.Format, bool) {
	i := slices.IndexFunc(s.Formats, c.format.Carries)
	if i < 0 || !c.duplex && !s.Floor.IsValid() || !c.protects(s) {
		return media.Format{}, false
	}
	f := c.format
	f.PayloadType = s.Formats[i].PayloadType
	return f, true
}

// open gives a leg its ports. It returns nil if there are none.
func (c *call) open(l *leg) *leg {
	m, err := c.media.NewLeg()
	if err != nil {
		c.LogNoPorts(err)
		return nil
	}
	l.key = media.NewHopKey()
	l.call, l.media, l.format, l.sdpID = c, m, c.format, uint64(rand.Uint32())
	return l
}

func (c *call) queues() bool { return c.group != nil && c.group.policy.Queueing && !c.broadcast }

func (f *Function) priorityOf(user string) uint8 {
	if profile := f.Config.Users[user]; profile != nil {
		return profile.Priority
	}
	return math.MaxUint8
}

// describe returns our SDP for the leg.
func (l *leg) describe(hop sipua.Hop, params media.FloorParams) string {
	address := l.call.Local(hop).Addr()
	speech, control := l.media.Ports()
	s := media.Session{Origin: address, ID: l.sdpID, Audio: netip.AddrPortFrom(address, speech), Formats: []media.Format{l.format}}
	s.Secure, s.Key = l.key != media.HopKey{}, l.key
	if !l.call.duplex {
		s.Floor, s.FloorParams = netip.AddrPortFrom(address, control), params
	}
	text, _ := s.Marshal() // it holds a format that has been parsed, and our own ports
	return text
}

// connect aims the leg's media by a message's SDP, and reports whether that is usable.
func (l *leg) connect(c sipua.Content) bool {
	s, ok := readOffer(c)
	format, matches := l.call.match(s)
	if !ok || !matches || !l.protect(s) {
		return false
	}
	l.theirs, l.format = s, format
	l.media.Connect(relay.Remote{
		Speech: s.Audio, Floor: s.Floor, BehindNAT: c.Get(site.NATHeader) != "",
		PayloadType: format.PayloadType, FloorSSRC: s.FloorParams.FloorSSRC, Protection: l.protection,
	})
	return true
}

// protect settles, at the user's first SDP, whether the leg is protected. It reports whether
// an SDP keeps to that.
func (l *leg) protect(s media.Session) bool {
	switch {
	case l.theirs.Audio.IsValid():
		return s.Key == l.theirs.Key
	case !s.Secure:
		l.key = media.HopKey{}
		return true
	}
	hop, err := media.NewHop(l.key, s.Key)
	if err == nil {
		l.protection = hop
	}
	return err == nil
}

// agreed returns the floor parameters that both sides allow.
func (l *leg) agreed() media.FloorParams {
	theirs := l.theirs.FloorParams
	return media.FloorParams{Queueing: theirs.Queueing && l.call.queues(), Priority: min(theirs.Priority, l.call.priorityOf(l.user))}
}
