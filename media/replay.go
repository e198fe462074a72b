package media

import (
	"crypto/rand"
	"math"
	"sync"
)

// MostStreams bounds what [Replays] remembers: it keeps at least the latest half of this.
const MostStreams = 16384

// StreamID is a random name, drawn anew for each series of packets that a sender protects.
type StreamID [12]byte

// Replays remembers which authentic packets a radio has seen. It needs no clock. Its zero
// value is ready, and it is safe for concurrent use.
type Replays struct {
	mu sync.Mutex
	// recent takes over from older when it is full.
	recent, older map[StreamID]*[lanes]Window
	forgotten     uint64
}

// Lane is one of a stream's independent counts of packets.
type Lane uint8

// The lanes.
const (
	LaneSpeech Lane = iota
	LaneControl
	lanes
)

// NewStream returns a name for packets of our own, none of which is accepted back.
func (r *Replays) NewStream() (id StreamID) {
	_, _ = rand.Read(id[:]) // documented never to fail
	for lane := range lanes {
		r.Admit(id, lane, math.MaxUint64)
	}
	return id
}

// Admit reports whether the authentic packet with an index is new, and remembers it.
func (r *Replays) Admit(id StreamID, lane Lane, index uint64) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	windows := r.recent[id]
	if windows == nil {
		if windows = r.older[id]; windows == nil {
			windows = new([lanes]Window)
		}
		if r.recent == nil || len(r.recent) == MostStreams/2 {
			r.forget()
			r.recent, r.older = map[StreamID]*[lanes]Window{}, r.recent
		}
		r.recent[id] = windows
	}
	return windows[lane].Admit(index)
}

// forget counts the streams that only older holds.
func (r *Replays) forget() {
	for id := range r.older {
		if r.recent[id] == nil {
			r.forgotten++
		}
	}
}

// Forgotten returns how many streams have made room for later ones.
func (r *Replays) Forgotten() uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.forgotten
}

// Window is a replay list (RFC 3711 section 3.3.2). Its zero value is ready.
type Window struct {
	highest uint64
	// Bit n of seen stands for highest-n.
	seen uint64
}

// Admit reports whether an index is new, and remembers it. One that is 64 or more behind
// the highest counts as old.
func (w *Window) Admit(index uint64) bool {
	const size = 64
	if index > w.highest {
		w.seen, w.highest = w.seen<<min(index-w.highest, size), index
	}
	behind := w.highest - index
	if behind >= size || w.seen&(1<<behind) != 0 {
		return false
	}
	w.seen |= 1 << behind
	return true
}
