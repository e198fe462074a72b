package speech

import (
	"encoding/binary"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/monpd/monpd/media"
)

const (
	// recorderSize is the memory for replays: nearly 7 minutes of AMR-WB, or 31 s of L16.
	recorderSize = 1 << 20
	// mostRecordings bounds the bursts that can be replayed.
	mostRecordings = 256
	// An entry of the ring is a burst's number, a length and an RTP packet.
	entryHeader = 4 + 2
)

// Burst numbers a burst. Numbers rise, and zero is none.
type Burst uint32

// recorder keeps the packets of the latest bursts in a ring of fixed size, whether
// or not the speaker was free to play them.
type recorder struct {
	mu   sync.Mutex
	ring []byte
	// written counts the octets ever written; the ring holds the last of them.
	written uint64
	bursts  [mostRecordings]recording
}

type recording struct {
	burst  Burst
	format media.Format
	// from and to span the burst's entries, and any of others between them.
	from, to uint64
	// missed says that some of the burst did not reach the device.
	missed bool
}

func (r *recorder) begin(b Burst, f media.Format) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bursts[b%mostRecordings] = recording{burst: b, format: f, from: r.written, to: r.written}
}

func (r *recorder) find(b Burst) *recording {
	if rec := &r.bursts[b%mostRecordings]; b != 0 && rec.burst == b {
		return rec
	}
	return nil
}

func (r *recorder) add(b Burst, packet []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	rec := r.find(b)
	if rec == nil {
		return
	}
	if r.ring == nil {
		r.ring = r.newRing()
	}
	var header [entryHeader]byte
	binary.BigEndian.PutUint32(header[:], uint32(b))
	binary.BigEndian.PutUint16(header[4:], uint16(len(packet)))
	r.write(header[:])
	r.write(packet)
	rec.to = r.written
}

// newRing returns memory that is resident only once it is used. Go's own may be cleared
// at once, and would let garbage gather in proportion.
func (r *recorder) newRing() []byte {
	ring, err := unix.Mmap(-1, 0, recorderSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return make([]byte, recorderSize)
	}
	runtime.AddCleanup(r, func(ring []byte) { _ = unix.Munmap(ring) }, ring)
	return ring
}

func (r *recorder) write(data []byte) {
	n := copy(r.ring[r.written%recorderSize:], data)
	copy(r.ring, data[n:])
	r.written += uint64(len(data))
}

func (r *recorder) read(at uint64, data []byte) {
	n := copy(data, r.ring[at%recorderSize:])
	copy(data[n:], r.ring)
}

func (r *recorder) miss(b Burst) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if rec := r.find(b); rec != nil {
		rec.missed = true
	}
}

// whole reports whether a recording has speech, and still has its beginning.
func (r *recorder) whole(rec *recording) bool {
	return rec != nil && rec.to > rec.from && r.written-rec.from <= recorderSize
}

func (r *recorder) state(b Burst) (kept, missed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	rec := r.find(b)
	return r.whole(rec), rec != nil && rec.missed
}

// packets returns copies of a burst's packets, in the order they came.
func (r *recorder) packets(b Burst) (f media.Format, packets [][]byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	rec := r.find(b)
	if !r.whole(rec) {
		return f, nil
	}
	for at := rec.from; at < rec.to; {
		var header [entryHeader]byte
		r.read(at, header[:])
		size := binary.BigEndian.Uint16(header[4:])
		if Burst(binary.BigEndian.Uint32(header[:])) == b {
			packet := make([]byte, size)
			r.read(at+entryHeader, packet)
			packets = append(packets, packet)
		}
		at += entryHeader + uint64(size)
	}
	return rec.format, packets
}
