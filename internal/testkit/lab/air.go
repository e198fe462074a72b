package lab

import (
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// Weather is what a bad channel does to frames. Each direction between each pair of ports
// suffers it independently.
type Weather struct {
	// Loss is the share of time spent in fades, which lose every frame. Fade is their
	// mean length; fades and the gaps between them are exponentially distributed.
	Loss float64
	Fade time.Duration
	// Duplication is the share of surviving frames that arrive twice.
	Duplication float64
	// Jitter bounds the uniform delay of each copy, so frames overtake one another.
	Jitter time.Duration
	Seed   uint64
}

// Air counts the frames that a [Weather] has acted on, once for each receiver.
type Air struct{ Offered, Lost, Duplicated atomic.Int64 }

// Impair takes the present ports off the bridge, and carries their frames through w until
// the test ends. It needs no netem, which some kernels lack.
func (l *LAN) Impair(w Weather) *Air {
	l.t.Helper()
	var taps []*os.File
	for _, p := range l.ports {
		p.Partition()
		taps = append(taps, p.tap())
	}
	air := new(Air)
	for i, from := range taps {
		var paths []*path
		for j, to := range taps {
			if i != j {
				random := rand.New(rand.NewPCG(w.Seed, uint64(i*len(taps)+j)))
				paths = append(paths, &path{Weather: w, air: air, to: to, random: random, changes: time.Now(), fading: random.Float64() >= w.Loss})
			}
		}
		go spread(from, paths)
	}
	return air
}

// tap returns a socket for the frames from and to the port's host.
func (p *Port) tap() *os.File {
	p.lan.t.Helper()
	// A veth pair leaves checksums unfinished, and this header tells the receiver so.
	return p.lan.frames(p.socket, unix.SOL_PACKET, unix.PACKET_VNET_HDR, 1)
}

func spread(from *os.File, paths []*path) {
	buf := make([]byte, 1<<16)
	for {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		frame := slices.Clone(buf[:n])
		for _, p := range paths {
			p.carry(frame, time.Now())
		}
	}
}

// path is one direction between two ports.
type path struct {
	Weather
	air    *Air
	to     *os.File
	random *rand.Rand
	// fading turns over at changes.
	fading  bool
	changes time.Time
}

func (p *path) lost(now time.Time) bool {
	if p.Loss == 0 {
		return false
	}
	for !now.Before(p.changes) {
		mean := float64(p.Fade)
		if p.fading = !p.fading; !p.fading {
			mean *= (1 - p.Loss) / p.Loss
		}
		p.changes = p.changes.Add(time.Duration(mean * p.random.ExpFloat64()))
	}
	return p.fading
}

func (p *path) carry(frame []byte, now time.Time) {
	p.air.Offered.Add(1)
	if p.lost(now) {
		p.air.Lost.Add(1)
		return
	}
	p.deliver(frame)
	if p.random.Float64() < p.Duplication {
		p.air.Duplicated.Add(1)
		p.deliver(frame)
	}
}

func (p *path) deliver(frame []byte) {
	time.AfterFunc(time.Duration(p.random.Float64()*float64(p.Jitter)), func() {
		_, _ = p.to.Write(frame) // fails once the test has ended
	})
}
