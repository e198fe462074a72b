package sim

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"time"

	"github.com/monpd/monpd/timers"
)

// longestHold is the most that reordering adds to a packet's delay.
const longestHold = 300 * time.Millisecond

var errUnplugged = errors.New("network is down")

// conditions is how the network treats a packet, for each receiver on its own.
type conditions struct {
	// A packet takes delay and up to jitter more.
	delay, jitter time.Duration
	// These are probabilities. A reordered packet is held for up to longestHold.
	loss, duplicate, reorder float64
}

// medium is the network that all radios share.
type medium struct {
	conditions
	rand   *rand.Rand
	losses []plannedLoss
	// slowest is the longest ordinary delay there has been.
	slowest time.Duration
	// flawedAt is when a packet was last lost, or when the last held one arrives.
	// From then on the network counts as whole.
	flawedAt timers.Instant
	// floorFlawedAt is the same for floor control alone.
	floorFlawedAt timers.Instant
	// signalling is the call and floor control that has been sent.
	signalling traffic
}

// traffic counts datagrams, each once however many receive it, and their UDP payload.
type traffic struct{ packets, octets int }

// plannedLoss loses the next few of one radio's messages of one name.
type plannedLoss struct {
	from, message string
	count         int
}

func (m *medium) set(c conditions) { m.conditions, m.slowest = c, max(m.slowest, c.delay+c.jitter) }

func (m *medium) chance(p float64) bool { return p > 0 && m.rand.Float64() < p }

// upTo draws a whole number of milliseconds, which keeps transcripts exact and
// makes packets and timers often meet at one instant.
func (m *medium) upTo(d time.Duration) time.Duration {
	if d < time.Millisecond {
		return 0
	}
	return time.Duration(m.rand.Int64N(d.Milliseconds()+1)) * time.Millisecond
}

// loses decides the fate of one packet between two radios.
func (m *medium) loses(from, to *radio) bool {
	return from.island != to.island || from.unplugged || to.unplugged || m.chance(m.loss)
}

func (m *medium) planned(p *packet) bool {
	for i := range m.losses {
		if l := &m.losses[i]; l.count > 0 && l.from == p.from.name && strings.EqualFold(l.message, p.name()) {
			l.count--
			return true
		}
	}
	return false
}

// packet is one datagram. Speech has a burst in place of a payload.
type packet struct {
	kind    packetKind
	from    *radio
	to      netip.AddrPort
	payload []byte
	burst   *burst
}

type packetKind uint8

const (
	callControl packetKind = iota
	floorControl
	speech
)

// transmit sends a packet on its way to every other radio that listens for it.
func (w *World) transmit(p *packet) error {
	m, unicast := &w.medium, !p.to.Addr().IsMulticast()
	if p.kind != speech {
		m.signalling.packets++
		m.signalling.octets += len(p.payload)
	}
	doomed := m.planned(p)
	var lost []string
	reached := 0
	for _, to := range w.radios {
		if to == p.from || to.off || !to.net.listensAt(p.to.Addr()) {
			continue
		}
		var flawedAt timers.Instant
		if doomed || m.loses(p.from, to) {
			flawedAt = w.now
			if w.transcript != nil {
				lost = append(lost, to.name)
			}
		} else {
			reached++
			if flawedAt = w.carry(p, to.index); m.chance(m.duplicate) {
				flawedAt = max(flawedAt, w.carry(p, to.index))
			}
		}
		m.flawedAt = max(m.flawedAt, flawedAt)
		if p.kind == floorControl {
			m.floorFlawedAt = max(m.floorFlawedAt, flawedAt)
		}
		if unicast {
			to.disturbedAt = max(to.disturbedAt, flawedAt)
		}
	}
	if w.transcript != nil && p.kind != speech {
		p.from.log("> %s%s", p.text(), fateText(reached, lost))
	}
	if p.from.unplugged {
		return errUnplugged
	}
	return nil
}

// carry delivers one copy of a packet to whichever boot of a radio runs by then.
// If it holds the packet back, it returns the time of arrival.
func (w *World) carry(p *packet, index int) (heldUntil timers.Instant) {
	m := &w.medium
	delay := m.delay + m.upTo(m.jitter)
	if m.chance(m.reorder) {
		delay += m.upTo(longestHold)
		heldUntil = w.now.Add(delay)
	}
	w.after(delay, func() {
		r := w.radios[index]
		r.step(func() { r.net.receive(p) })
	})
	return heldUntil
}

// heal makes the network whole and free of loss. Delay and duplication stay.
func (w *World) heal() {
	w.medium.loss, w.medium.reorder, w.medium.losses = 0, 0, nil
	for _, r := range w.radios {
		r.island, r.unplugged = 0, false
	}
}
