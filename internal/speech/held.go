package speech

import (
	"encoding/binary"
	"time"
)

const (
	// heldFor is how long a packet waits for floor control to name its sender.
	heldFor = time.Second
	// heldPackets covers heldFor of speech that is sent faster than real time.
	heldPackets = 80
	// burstGap is the pause that separates a sender's bursts.
	burstGap = 200 * time.Millisecond
	// markerBit is in the second octet of an RTP packet.
	markerBit = 0x80
)

// held keeps the latest packets of senders who are not being played, so that a
// burst is heard from its first word even if the radio learns of it late.
type held struct {
	packets []heldPacket // a ring, oldest at next once full
	next    int
}

type heldPacket struct {
	ssrc    uint32
	arrival time.Duration
	data    []byte // empty once played or dropped
}

func (h *held) add(ssrc uint32, packet []byte, arrival time.Duration) {
	if len(h.packets) < heldPackets {
		h.packets = append(h.packets, heldPacket{})
	}
	p := &h.packets[h.next]
	*p = heldPacket{ssrc, arrival, append(p.data[:0], packet...)}
	h.next = (h.next + 1) % heldPackets
}

// at returns the packet i places after the oldest.
func (h *held) at(i int) *heldPacket { return &h.packets[(h.next+i)%len(h.packets)] }

// dropBefore forgets the packets that arrived before t.
func (h *held) dropBefore(t time.Duration) {
	for i := range h.packets {
		if p := &h.packets[i]; p.arrival < t {
			p.data = p.data[:0]
		}
	}
}

// burst returns the place of the earliest packet of the burst that ssrc is sending
// at time t, and the packet with its marker bit (RFC 3551 section 4.1), if that is held.
func (h *held) burst(ssrc uint32, t time.Duration) (first int, opening *heldPacket) {
	h.dropBefore(t - heldFor)
	first = len(h.packets)
	for i := len(h.packets) - 1; i >= 0; i-- {
		if p := h.at(i); p.ssrc == ssrc && len(p.data) > 0 {
			if t-p.arrival > burstGap {
				break
			}
			first, t = i, p.arrival
			if opening == nil && p.data[1]&markerBit != 0 {
				opening = p
			}
		}
	}
	return first, opening
}

// headless reports that packets of ssrc are held without the one that opened their
// burst. They may as well end its last burst as belong to this one.
func (h *held) headless(ssrc uint32, t time.Duration) bool {
	first, opening := h.burst(ssrc, t)
	return first < len(h.packets) && opening == nil
}

// release hands over the burst that ssrc is sending at time t, oldest packet first
// but for the one that opens it, since the speaker may start on the first that it gets.
func (h *held) release(ssrc uint32, t time.Duration, to func(*heldPacket)) {
	first, opening := h.burst(ssrc, t)
	var from uint16
	if opening != nil {
		from = opening.sequence()
		to(opening)
		opening.data = opening.data[:0]
	}
	for i := range h.packets {
		if p := h.at(i); p.ssrc == ssrc && len(p.data) > 0 {
			// The numbers decide, since a packet may overtake the one that opens its burst.
			if i >= first && (opening == nil || p.sequence()-from < 2*heldPackets) {
				to(p)
			}
			p.data = p.data[:0]
		}
	}
}

func (p *heldPacket) sequence() uint16 { return binary.BigEndian.Uint16(p.data[2:]) }
