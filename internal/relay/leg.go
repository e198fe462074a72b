package relay

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/media"
)

const maxFloorPacket = 2048

// Remote is the far end of a leg, from its SDP.
type Remote struct {
	Speech, Floor netip.AddrPort
	// BehindNAT says that only the addresses are true, and not the ports.
	BehindNAT   bool
	PayloadType uint8
	// FloorSSRC, unless zero, goes in the header of our floor messages.
	FloorSSRC uint32
	// Protection is nil for a leg in clear.
	Protection media.Protection
}

// Entry says how a leg joins its call.
type Entry struct {
	Member floor.Member
	// Asking is an implicit floor request.
	Asking bool
	// FromStart has a burst that has just begun sent from its first packet.
	FromStart bool
	// Group says that the leg leads to a non-controlling function, and Upstream that it
	// leads from one to the controlling function.
	Group, Upstream bool
}

// Leg is one participant's ports. It is safe for concurrent use.
type Leg struct {
	call            *Call
	speech, control port
	remote          Remote
	member          floor.Member
	joined, closed  bool
	fromStart       bool
	// behind is nil unless the leg is a group's, and reference is its name upstream.
	behind    map[uint32]*tracked
	reference uint32
}

// NewLeg opens the ports for a participant.
func (c *Call) NewLeg() (*Leg, error) {
	speech, control, err := c.plane.openPair()
	if err != nil {
		return nil, err
	}
	l := &Leg{call: c, speech: port{conn: speech}, control: port{conn: control}}
	go l.speech.read(media.MaxPacketSize, &c.plane.Counters.Malformed, l.receiveSpeech)
	go l.control.read(maxFloorPacket, &c.plane.Counters.Malformed, l.receiveFloor)
	return l, nil
}

// Ports returns the leg's own ports.
func (l *Leg) Ports() (speech, control uint16) { return l.speech.number(), l.control.number() }

// Connect says who is at the far end.
func (l *Leg) Connect(r Remote) {
	l.call.mu.Lock()
	defer l.call.mu.Unlock()
	l.remote = r
	l.speech.declare(r.Speech, r.BehindNAT)
	l.control.declare(r.Floor, r.BehindNAT)
}

// Join lets a connected leg hear and talk, and reports whether it has the floor.
// A leg joins only once.
func (l *Leg) Join(e Entry) (granted bool) {
	c := l.call
	c.mu.Lock()
	defer c.mu.Unlock()
	if l.joined || l.closed {
		return c.floor.Talker() == &l.member
	}
	l.member, l.joined, l.fromStart = e.Member, true, e.FromStart
	c.legs = append(c.legs, l)
	if e.Group {
		l.behind = map[uint32]*tracked{}
	}
	switch {
	case c.cfg.Duplex:
	case c.proxy != nil:
		c.proxyJoin(l, e.Upstream)
	case e.Asking:
		c.step(c.floor.JoinAsking(&l.member))
	default:
		l.catchUp()
		c.step(c.floor.Join(&l.member))
	}
	return c.floor.Talker() == &l.member
}

func (l *Leg) catchUp() bool { return l.fromStart && l.call.burst.replay(l, l.call.clock.Now()) }

// SetLevel changes how urgent the leg's own requests are.
func (l *Leg) SetLevel(level floor.Level) {
	l.call.mu.Lock()
	defer l.call.mu.Unlock()
	l.member.Level = level
}

// Ask asks for the floor on the leg's behalf, for an implicit request in a re-INVITE.
func (l *Leg) Ask() {
	c := l.call
	c.mu.Lock()
	defer c.mu.Unlock()
	l.handle(floor.Message{Type: floor.Request, Priority: l.member.Priority})
}

func (l *Leg) handle(m floor.Message) {
	switch c := l.call; {
	case c.proxy != nil:
		c.proxyFloor(l, m)
	case l.behind != nil:
		l.receiveTracked(m)
	default:
		c.step(c.floor.Receive(&l.member, m))
	}
}

// Close takes the leg out of its call, which frees a floor that it holds.
func (l *Leg) Close() {
	c := l.call
	c.mu.Lock()
	defer c.mu.Unlock()
	l.closed = true
	if l.joined {
		l.joined = false
		c.legs = slices.DeleteFunc(c.legs, func(other *Leg) bool { return other == l })
		for reference := range l.behind {
			l.untrack(reference)
		}
		if c.proxy != nil {
			c.proxyLeave(l)
		} else {
			c.step(c.floor.Leave(&l.member))
		}
	}
	_, _ = l.speech.conn.Close(), l.control.conn.Close() // UDP has nothing to flush
}

// accept reports whether a packet is the leg's and has content. An empty one only
// keeps a NAT open.
func (l *Leg) accept(p *port, packet []byte, from netip.AddrPort) bool {
	c := l.call
	own, found := p.hear(from, c.clock.Now())
	if !own && p.declared.IsValid() {
		c.plane.Counters.Foreign.Add(1)
	}
	if found && l.joined && !c.cfg.Duplex && (p == &l.control || l.catchUp()) {
		if c.proxy != nil {
			c.proxyRemind(l)
		} else {
			c.step(c.floor.Remind(&l.member))
		}
	}
	return own && l.joined && len(packet) > 0
}

// open returns a packet in clear, if it is the leg's and authentic.
func (l *Leg) open(lane media.Lane, p *port, packet []byte, from netip.AddrPort) ([]byte, bool) {
	if ok := l.accept(p, packet, from); !ok || l.remote.Protection == nil {
		return packet, ok
	}
	plain, err := l.remote.Protection.Open(lane, l.call.opened, packet)
	if err != nil {
		l.call.plane.Counters.Foreign.Add(1)
		return nil, false
	}
	l.call.opened = plain
	return plain, true
}

func (l *Leg) send(lane media.Lane, p *port, packet []byte) (err error) {
	if l.remote.Protection != nil && p.reachable() {
		if packet, err = l.remote.Protection.Seal(lane, l.call.sealed, packet); err != nil {
			return err
		}
		l.call.sealed = packet
	}
	return p.send(packet)
}

func (l *Leg) receiveSpeech(packet []byte, from netip.AddrPort) {
	const headerSize = 12
	c := l.call
	c.mu.Lock()
	defer c.mu.Unlock()
	switch packet, ok := l.open(media.LaneSpeech, &l.speech, packet, from); {
	case !ok:
	case len(packet) <= headerSize || packet[0]>>6 != 2 || packet[1]&0x7f != l.remote.PayloadType:
		c.plane.Counters.Malformed.Add(1)
	default:
		c.speech(l, packet, binary.BigEndian.Uint32(packet[8:]))
	}
}

func (l *Leg) receiveFloor(packet []byte, from netip.AddrPort) {
	c := l.call
	c.mu.Lock()
	defer c.mu.Unlock()
	packet, ok := l.open(media.LaneControl, &l.control, packet, from)
	if !ok || c.cfg.Duplex {
		return
	}
	for m, err := range floor.Messages(packet) {
		if err != nil {
			c.plane.Counters.Malformed.Add(1)
		} else {
			l.handle(m)
		}
	}
}

// sendSpeech writes the leg's own payload type into the packet, and sends it.
func (l *Leg) sendSpeech(packet []byte) {
	packet[1] = packet[1]&0x80 | l.remote.PayloadType
	if err := l.send(media.LaneSpeech, &l.speech, packet); err == nil {
		l.call.plane.Counters.Relayed.Add(1)
	} else if !errors.Is(err, errNotFound) {
		l.call.plane.Counters.Unsent.Add(1)
	}
}

func (l *Leg) sendFloor(m *floor.Message) {
	c := l.call
	if m.Type == floor.Deny && m.Cause == floor.DenyQueueFull {
		c.plane.Counters.QueueFull.Add(1)
	}
	if l.remote.FloorSSRC != 0 {
		m.SSRC = l.remote.FloorSSRC
	}
	packet, err := m.Append(c.buffer[:0])
	if err == nil {
		c.buffer, err = packet, l.send(media.LaneControl, &l.control, packet)
	}
	if err != nil && !errors.Is(err, errNotFound) {
		c.plane.Counters.Unsent.Add(1)
	}
}
