package soak

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

var groupPorts = []uint16{lab.MONPPort, lab.Fire.AudioPort, lab.Fire.FloorPort}

// traffic holds datagrams by the port that they went to.
type traffic map[uint16][][]byte

// join returns a socket on h that receives from the group's port, and can send to the group.
func join(t *testing.T, h *lab.Host, port uint16) (conn *net.UDPConn) {
	h.Do("join the group", func() error {
		link, err := net.InterfaceByName(h.Ports[0].Name)
		if err != nil {
			return err
		}
		conn, err = net.ListenMulticastUDP("udp4", link, net.UDPAddrFromAddrPort(netip.AddrPortFrom(lab.Fire.Address, port)))
		return err
	})
	t.Cleanup(func() { conn.Close() })
	return conn
}

// overhear returns what h receives while two radios call and each say a word.
func overhear(t *testing.T, h *lab.Host, radios []*lab.Radio) traffic {
	conns := map[uint16]*net.UDPConn{}
	for _, port := range groupPorts {
		conns[port] = join(t, h, port)
	}
	radios[0].Ctl("call", lab.Fire.Name)
	radios[1].WaitState("S3")
	for i, r := range radios {
		r.Say(lab.Word)
		radios[1-i].WaitHeard(lab.Word)
	}
	heard, buf := traffic{}, make([]byte, 1<<16)
	for port, conn := range conns {
		for conn.SetReadDeadline(time.Now().Add(200*time.Millisecond)) == nil {
			n, err := conn.Read(buf)
			if err != nil {
				break
			}
			heard[port] = append(heard[port], slices.Clone(buf[:n]))
		}
		conn.Close()
		if len(heard[port]) == 0 {
			t.Fatalf("nothing went to port %d", port)
		}
	}
	return heard
}

// junk makes bad datagrams out of the traffic of a group, with its key and without.
type junk struct {
	random       *rand.Rand
	keyed, clear traffic
}

// next returns one of five kinds of datagram for the port, each as likely.
func (j junk) next(port uint16) []byte {
	pick := func(from traffic) []byte { return from[port][j.random.IntN(len(from[port]))] }
	switch genuine := pick(j.keyed); j.random.IntN(5) {
	case 0:
		return j.scramble(make([]byte, j.random.IntN(1400)))
	case 1:
		return genuine[:j.random.IntN(len(genuine))]
	case 2:
		return pick(j.clear)
	case 3:
		return j.forge(port, slices.Clone(genuine))
	default:
		return genuine
	}
}

// forge keeps the key ID and spoils the tag. Half of the time it also makes up a stream ID,
// which costs the receiver a key derivation.
func (j junk) forge(port uint16, b []byte) []byte {
	const tagSize, streamSize = 16, 12
	var tagFromEnd, streamFromEnd int
	switch port {
	case lab.MONPPort: // key ID (4), stream ID, counter (8), tag
		tagFromEnd, streamFromEnd = 16, 36
	case lab.Fire.AudioPort: // tag, key ID (4), stream ID, rollover counter (4)
		tagFromEnd, streamFromEnd = 36, 16
	default: // tag, index (4), key ID (4), stream ID
		tagFromEnd, streamFromEnd = 36, 12
	}
	j.scramble(b[len(b)-tagFromEnd:][:tagSize])
	if j.random.IntN(2) == 0 {
		j.scramble(b[len(b)-streamFromEnd:][:streamSize])
	}
	return b
}

func (j junk) scramble(b []byte) []byte {
	for i := range b {
		b[i] = byte(j.random.Uint32())
	}
	return b
}
