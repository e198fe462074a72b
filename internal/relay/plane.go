package relay

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/monpd/monpd/internal/sipua"
)

// ErrNoPorts reports that the range of media ports is used up.
var ErrNoPorts = errors.New("no media port is free")

// A leg takes portStep ports from the range: speech on the first, which leaves the
// second for RTCP, and floor control on the third.
const (
	portStep    = 4
	floorOffset = 2
)

// Plane hands out ports. Set its fields before first use.
type Plane struct {
	// Address is what the ports are bound to; the zero value means every address.
	Address             netip.Addr
	FirstPort, LastPort uint16
	SpeechDSCP          uint8
	FloorDSCP           uint8
	Counters            Counters

	mu sync.Mutex
	// next goes round the range, so that a port rests before it is used again.
	next int
}

// Counters counts packets and bursts since the start.
type Counters struct {
	Relayed, Bursts, QueueFull atomic.Uint64
	// Foreign packets came from another source than the leg's, and Unpermitted ones
	// from a member without the floor.
	Foreign, Unpermitted, Malformed, Unsent atomic.Uint64
}

func (p *Plane) openPair() (speech, control *net.UDPConn, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	first := (int(p.FirstPort) + 1) &^ 1
	blocks := (int(p.LastPort) + 1 - first) / portStep
	for range blocks {
		port := first + portStep*(p.next%blocks)
		p.next++
		if speech, err = p.open(port, p.SpeechDSCP); err != nil {
			continue
		}
		if control, err = p.open(port+floorOffset, p.FloorDSCP); err == nil {
			return speech, control, nil
		}
		_ = speech.Close()
	}
	return nil, nil, errors.Join(ErrNoPorts, err)
}

func (p *Plane) open(port int, dscp uint8) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(p.Address, uint16(port))))
	if err == nil {
		sipua.Mark(conn, dscp)
	}
	return conn, err
}
