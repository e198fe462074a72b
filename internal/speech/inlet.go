package speech

import (
	"encoding/binary"
	"errors"
	"sync"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/media"
)

// tailGrace is how long a finished talker's packets are still played. Floor
// Release comes on another port and can overtake them.
const tailGrace = 200 * time.Millisecond

// Inlet receives the speech of one channel, and passes to the speaker that of the
// sender whom floor control has named. It is safe for concurrent use.
type Inlet struct {
	speaker *Speaker
	discard func(api.Discard)

	mu      sync.Mutex
	stream  *stream // nil unless started
	talker  uint32
	talking bool
	burst   Burst
	// undecided is set while what was held at namedAt waits for the talker's next
	// packet, whose marker bit shows whether it is of an earlier burst.
	undecided bool
	namedAt   time.Duration
	// last is the talker before, who is played until lastUntil.
	last      uint32
	lastBurst Burst
	lastUntil time.Duration
	held      held
}

// NewInlet returns an inlet that plays on s and counts what it drops with discard.
func (s *Speaker) NewInlet(discard func(api.Discard)) *Inlet {
	return &Inlet{speaker: s, discard: discard}
}

// Push takes a datagram from the speech port. If that is RTP, it returns the sender.
func (in *Inlet) Push(packet []byte) (ssrc uint32, ok bool) {
	const (
		headerSize = 12
		// RTCP on the same port has one of these in place of a payload type
		// (RFC 5761 section 4).
		firstRTCP, lastRTCP = 64, 95
	)
	if len(packet) < headerSize || len(packet) > media.MaxPacketSize || packet[0]>>6 != 2 {
		in.discard(api.DiscardRTPMalformed)
		return 0, false
	}
	payloadType := packet[1] &^ markerBit
	ssrc = binary.BigEndian.Uint32(packet[8:])
	t := now()

	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case payloadType >= firstRTCP && payloadType <= lastRTCP:
		in.discard(api.DiscardRTPPayloadType)
		return 0, false
	case in.stream != nil && payloadType != in.stream.format.PayloadType:
		// It cannot be played, but floor control must know that someone talks.
		in.discard(api.DiscardRTPPayloadType)
	case in.undecided && ssrc == in.talker:
		in.held.add(ssrc, packet, t)
		in.releaseHeld()
	case in.talking && ssrc == in.talker:
		in.feed(in.burst, packet, t)
	case ssrc == in.last && t < in.lastUntil:
		in.feed(in.lastBurst, packet, t)
	default:
		in.held.add(ssrc, packet, t)
	}
	return ssrc, true
}

func (in *Inlet) feed(b Burst, packet []byte, arrival time.Duration) {
	switch err := in.stream.push(packet, arrival); {
	case err == nil:
		in.speaker.recorder.add(b, packet)
		in.speaker.wake(in.stream)
	case errors.Is(err, media.ErrLate):
		in.discard(api.DiscardRTPLate)
	case errors.Is(err, media.ErrDuplicate):
		in.discard(api.DiscardRTPDuplicate)
	case errors.Is(err, media.ErrOverflow):
		in.speaker.recorder.add(b, packet)
		in.speaker.recorder.miss(b)
		in.discard(api.DiscardRTPOverflow)
	case errors.Is(err, media.ErrPayloadType):
		in.discard(api.DiscardRTPPayloadType)
	default:
		in.discard(api.DiscardRTPMalformed)
	}
}

// Start gets ready to play a format. Of the speech that came before, only the last
// backlog may still be played.
func (in *Inlet) Start(f media.Format, backlog time.Duration) error {
	receiver, err := media.NewReceiver(f)
	if err != nil {
		return err
	}
	in.Stop()
	in.mu.Lock()
	defer in.mu.Unlock()
	in.stream = &stream{format: f, recorder: &in.speaker.recorder, receiver: receiver}
	in.held.dropBefore(now() - backlog)
	return nil
}

// Play plays one sender in place of any other, from the start of its burst, and
// records that as b.
func (in *Inlet) Play(ssrc uint32, b Burst) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.stream == nil {
		return
	}
	in.endBurst()
	in.talker, in.talking, in.burst = ssrc, true, b
	in.speaker.recorder.begin(b, in.stream.format)
	in.stream.burst.Store(uint32(b))
	in.stream.finished.Store(false)
	in.namedAt = now()
	if in.undecided = in.held.headless(ssrc, in.namedAt); !in.undecided {
		in.releaseHeld()
	}
}

func (in *Inlet) releaseHeld() {
	in.undecided = false
	in.held.release(in.talker, in.namedAt, func(p *heldPacket) { in.feed(in.burst, p.data, p.arrival) })
}

// SetRank says how much the speech of a started inlet matters to the [Speaker].
func (in *Inlet) SetRank(rank int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.stream != nil {
		in.stream.rank.Store(int64(rank))
	}
}

// EndBurst says that the sender being played has finished.
func (in *Inlet) EndBurst() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.endBurst()
}

func (in *Inlet) endBurst() {
	if in.undecided {
		in.releaseHeld()
	}
	if in.talking {
		in.talking, in.last, in.lastBurst, in.lastUntil = false, in.talker, in.burst, now()+tailGrace
		in.stream.end(in.talker)
	}
}

// Stop undoes Start. What has been received is still played out.
func (in *Inlet) Stop() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.stream != nil {
		in.endBurst()
		in.stream.retire()
		in.stream, in.lastUntil = nil, 0
	}
}
