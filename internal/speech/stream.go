package speech

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/media"
)

// stream is a jitter buffer shared between an inlet, which fills it, and the
// speaker, which empties it.
type stream struct {
	format   media.Format
	recorder *recorder
	// burst is the latest to have begun.
	burst atomic.Uint32
	rank  atomic.Int64
	// finished is set from the end of a talker's burst to the start of the next.
	finished atomic.Bool

	mu       sync.Mutex
	receiver *media.Receiver
	// retired is set when the inlet has let go; the speaker closes the receiver
	// once it has played out.
	retired bool
}

func (s *stream) push(packet []byte, arrival time.Duration) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.receiver.Push(packet, arrival)
}

func (s *stream) end(ssrc uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finished.Store(true)
	s.receiver.End(ssrc, now())
}

func (s *stream) retire() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.retired = true
	s.closeIfDone()
}

func (s *stream) closeIfDone() {
	if s.retired && !s.receiver.Active() {
		s.receiver.Close()
	}
}

func (s *stream) active() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.receiver.Active()
}

func (s *stream) awaiting() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.receiver.Awaiting()
}

func (s *stream) precedence() int64 { return s.rank.Load() }
func (s *stream) pausing() bool     { return !s.finished.Load() }

func (s *stream) skip(scratch *frame, at time.Duration) {
	if _, speech := s.pull(scratch, at); speech {
		s.miss()
	}
}

func (s *stream) miss() { s.recorder.miss(Burst(s.burst.Load())) }

func (s *stream) due() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.receiver.Due(now())
}

// pull fills pcm, and reports whether it holds speech, real or concealed.
func (s *stream) pull(pcm *frame, at time.Duration) (spare int, speech bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	pulled := s.receiver.Pull(pcm[:], at)
	s.closeIfDone()
	return pulled.Spare, pulled.Kind == media.PullSpeech || pulled.Kind == media.PullConcealed
}
