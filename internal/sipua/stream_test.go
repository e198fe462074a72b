package sipua

import (
	"net"
	"net/netip"
	"testing"
)

func hopAt(port int) Hop {
	return Hop{TCP, netip.AddrPortFrom(netip.MustParseAddr("192.0.2.1"), uint16(port))}
}

func TestOldestStrangerMakesRoom(t *testing.T) {
	e := New(Config{})
	defer e.Close()
	var streams []*stream
	for port := range mostStrangers + 2 {
		conn, _ := net.Pipe()
		if !e.adopt(conn, hopAt(port)) {
			t.Fatalf("connection %d was refused", port)
		}
		streams = append(streams, e.streamTo(hopAt(port), false))
		if port == 0 {
			e.befriend(hopAt(port))
		}
	}
	for port, s := range streams {
		if closed := s.ctx.Err() != nil; closed != (port == 1) {
			t.Errorf("connection %d: closed is %t", port, closed)
		}
	}
	if e.Dropped() != 1 {
		t.Errorf("%d were counted, want 1", e.Dropped())
	}
}
