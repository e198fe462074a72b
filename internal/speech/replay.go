package speech

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"github.com/monpd/monpd/media"
)

// ErrNotKept reports a burst that has no speech, or has made room for later ones.
var ErrNotKept = errors.New("its speech is no longer kept")

// reorderWindow is how far a packet may be out of place and still be put back.
const reorderWindow = 64

// Recording reports whether a burst can be replayed, and whether any of it went
// unheard because the speaker was taken or broken.
func (s *Speaker) Recording(b Burst) (kept, missed bool) { return s.recorder.state(b) }

// Replay plays a burst again. It pauses for live speech. done is called, on the
// speaker's goroutine, when all has been played, unless stop is called first.
func (s *Speaker) Replay(b Burst, done func()) (stop func(), err error) {
	format, packets := s.recorder.packets(b)
	if packets == nil {
		return nil, ErrNotKept
	}
	decoder, err := media.NewDecoder(format)
	if err != nil {
		return nil, err
	}
	r := &replay{decoder: decoder, packets: inOrder(packets), done: done}
	s.wake(r)
	return func() { r.stopped.Store(true) }, nil
}

// inOrder parses recorded packets, undoes reordering and drops repeats.
func inOrder(raw [][]byte) []rtp.Packet {
	packets := make([]rtp.Packet, 0, len(raw))
	for _, data := range raw {
		var p rtp.Packet
		if p.Unmarshal(data) != nil {
			continue
		}
		packets = append(packets, p)
		for i := len(packets) - 1; i > 0; i-- {
			if ahead := packets[i-1].SequenceNumber - packets[i].SequenceNumber; ahead == 0 || ahead > reorderWindow {
				break
			}
			packets[i-1], packets[i] = packets[i], packets[i-1]
		}
	}
	return slices.CompactFunc(packets, func(a, b rtp.Packet) bool { return a.SequenceNumber == b.SequenceNumber })
}

// replay is a source that plays a recording. Once it has been started, only the
// speaker's goroutine uses it, apart from stopped.
type replay struct {
	decoder media.Decoder
	packets []rtp.Packet
	done    func()
	stopped atomic.Bool

	pcm   [media.FrameSamples + media.MaxPacketSamples]int16
	ready int
}

func (r *replay) active() bool {
	if !r.stopped.Load() && (len(r.packets) > 0 || r.ready > 0) {
		return true
	}
	r.decoder.Close()
	if !r.stopped.Swap(true) {
		r.done()
	}
	return false
}

func (r *replay) pull(pcm *frame, _ time.Duration) (spare int, speech bool) {
	for r.ready < media.FrameSamples && len(r.packets) > 0 {
		// The jitter buffer has checked each payload; one that fails now is left out.
		if n, err := r.decoder.Decode(r.pcm[r.ready:], r.packets[0].Payload); err == nil {
			r.ready += n
		}
		r.packets = r.packets[1:]
	}
	n := copy(pcm[:], r.pcm[:r.ready])
	clear(pcm[n:])
	r.ready = copy(r.pcm[:], r.pcm[n:r.ready])
	return 0, n > 0
}

func (r *replay) miss()                      {}
func (r *replay) skip(*frame, time.Duration) {}
func (r *replay) awaiting() bool             { return false }
func (r *replay) precedence() int64          { return math.MinInt64 }
func (r *replay) pausing() bool              { return false }
func (r *replay) due() time.Duration         { return 0 }
