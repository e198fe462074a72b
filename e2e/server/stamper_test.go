package server

import (
	"encoding/binary"
	"errors"
	"net"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// stampSize is the end of a packet that holds the time at which it was sent.
const stampSize = 8

func stamp(packet []byte) {
	binary.BigEndian.PutUint64(packet[len(packet)-stampSize:], uint64(time.Now().UnixNano()))
}

// stamper is a socket whose packets the kernel stamps as they arrive, so it can be read
// at leisure. It is kept from Go's poller, which would wake for each of them.
type stamper struct {
	b  *testing.B
	fd int
	// ssrc is the only sender to be heard, and next the least sequence number to come.
	ssrc uint32
	next uint16

	packet, control [64]byte
}

// newStamper takes over conn, and closes it.
func newStamper(b *testing.B, conn *net.UDPConn, ssrc uint32) *stamper {
	s := &stamper{b: b, ssrc: ssrc}
	raw, err := conn.SyscallConn()
	if err != nil {
		b.Fatal(err)
	}
	var dupErr error
	err = raw.Control(func(fd uintptr) { s.fd, dupErr = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err := errors.Join(err, dupErr, conn.Close(), unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1)); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { unix.Close(s.fd) })
	return s
}

// drain appends how long each waiting packet took to arrive.
func (s *stamper) drain(delays []time.Duration) []time.Duration {
	for {
		n, _, _, _, err := unix.Recvmsg(s.fd, s.packet[:], s.control[:], 0)
		if errors.Is(err, unix.EAGAIN) {
			return delays
		}
		if err != nil || n < stampSize {
			s.b.Fatalf("received %d octets: %v", n, err)
		}
		sequence, ssrc := binary.BigEndian.Uint16(s.packet[2:]), binary.BigEndian.Uint32(s.packet[8:])
		if ssrc != s.ssrc || sequence < s.next {
			s.b.Fatalf("packet %d of call %d came to call %d, which is at %d", sequence, ssrc, s.ssrc, s.next)
		}
		s.next = sequence + 1
		arrived := (*unix.Timespec)(unsafe.Pointer(&s.control[unix.CmsgLen(0)])).Nano()
		delays = append(delays, time.Duration(arrived-int64(binary.BigEndian.Uint64(s.packet[n-stampSize:]))))
	}
}
