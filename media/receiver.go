package media

import (
	"errors"
	"fmt"
	"time"

	"github.com/pion/rtp"
)

// The reasons for which [Receiver.Push] discards a packet.
var (
	ErrBadRTP      = errors.New("not a valid RTP packet")
	ErrPayloadType = errors.New("RTP payload type is not the one announced")
	ErrBadPayload  = errors.New("RTP payload is not valid for the codec")
	ErrLate        = errors.New("RTP packet came after later speech was played")
	ErrDuplicate   = errors.New("RTP packet was already received")
	ErrOverflow    = errors.New("jitter buffer is full")
)

// PullKind says what [Receiver.Pull] put in a frame.
type PullKind uint8

// The kinds of frame. The first two are zeros, and are not to be recorded.
const (
	// PullIdle: no burst is in progress.
	PullIdle PullKind = iota
	// PullWait: a burst is buffering, has stalled for longer than can be
	// concealed, or has ended and may still have stragglers.
	PullWait
	// PullSpeech: the frame is as the talker sent it.
	PullSpeech
	// PullConcealed: some or all of the frame stands in for missing speech.
	PullConcealed
)

// Pulled describes one frame.
type Pulled struct {
	Kind PullKind
	// SSRC is the talker's, unless Kind is PullIdle.
	SSRC uint32
	// Spare is how many of the frame's samples are a pause that only adds delay. A caller
	// that can should leave them out, and pull that much sooner.
	Spare int
}

// Stats is what a [Receiver] has counted since it was made.
type Stats struct {
	// Received counts packets accepted, and Lost those that were missing at
	// their turn. One that comes afterwards is also counted as Late.
	Received, Lost, Late, Duplicates uint64
	// Concealed counts frames of kind PullConcealed.
	Concealed uint64
	// Jitter is the recent worst lateness of a packet.
	Jitter time.Duration
	// Delay is how long a punctual packet waits before it is played.
	Delay time.Duration
}

// Receiver is an adaptive jitter buffer: RTP packets go in as they arrive, and
// frames of speech come out as the speaker asks for them. Bursts are played
// whole and in the order they began. docs/jitter-buffer.md has the rules.
//
// It has no clock: every time is a reading of the caller's monotonic clock.
// It is not safe for concurrent use.
type Receiver struct {
	payloadType uint8
	clockRate   int
	decoder     Decoder    // nil once closed
	predictive  bool       // each frame is decoded from the state that the last one left
	incoming    rtp.Packet // kept for its slices

	// bursts[head] is being played and those after it wait. Those before it
	// have finished, and are kept to recognise their late packets.
	bursts []*burst
	head   int
	store  packetStore
	jitter jitterPeak
	out    playout
	stats  Stats
}

// NewReceiver returns a receiver for streams in the format f.
func NewReceiver(f Format) (*Receiver, error) {
	if f.ClockRate <= 0 {
		return nil, fmt.Errorf("RTP clock rate must be positive, not %d", f.ClockRate)
	}
	decoder, err := NewDecoder(f)
	if err != nil {
		return nil, err
	}
	return &Receiver{
		payloadType: f.PayloadType, clockRate: f.ClockRate, decoder: decoder, predictive: f.Codec == AMRWB || f.Codec == Opus,
	}, nil
}

// End says that the talker ssrc has finished. What is buffered still plays, as
// do stragglers, and no concealment follows the last frame.
func (r *Receiver) End(ssrc uint32, now time.Duration) {
	for _, b := range r.bursts[r.head:] {
		if b.ssrc == ssrc && !b.ended {
			b.ended, b.closesAt = true, now+stragglerWait+r.jitter.target()
		}
	}
}

// Active reports whether [Receiver.Pull] should be called.
func (r *Receiver) Active() bool { return r.head < len(r.bursts) }

// Due returns how long it is until a buffering burst should start. It is zero
// when there is something to play now, or no burst is buffering.
func (r *Receiver) Due(now time.Duration) time.Duration {
	for _, b := range r.bursts[r.head:] {
		if !b.started {
			return max(0, r.startTime(b)-now)
		}
		if !r.drained(b) {
			break
		}
	}
	return 0
}

// Awaiting reports whether the burst being played lacks a packet for its next frame.
// A caller whose device has sound in hand does well to put off [Receiver.Pull] then,
// and may pass Pull the latest time to which it could have.
func (r *Receiver) Awaiting() bool {
	if !r.Active() {
		return false
	}
	b, samples := r.bursts[r.head], r.out.ready
	if !b.started || b.ended || r.out.bridged >= concealLimit {
		return false
	}
	for i := 0; samples < FrameSamples; i++ {
		if i == len(b.packets) || b.packets[i].seq != b.nextSeq+int64(i) {
			return true
		}
		samples += b.packets[i].samples
	}
	return false
}

// Stats returns the counts so far and the present delay.
func (r *Receiver) Stats() Stats {
	s := r.stats
	s.Jitter, s.Delay = r.jitter.worst(), r.jitter.target()
	if r.Active() && r.bursts[r.head].started {
		s.Delay = max(0, r.out.delay)
	}
	return s
}

// Close frees the decoder and the buffer. The receiver then stays idle, and
// has room for no packet.
func (r *Receiver) Close() {
	if r.decoder != nil {
		r.decoder.Close()
	}
	r.decoder, r.bursts, r.head, r.store = nil, nil, 0, packetStore{}
}
