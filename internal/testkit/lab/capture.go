package lab

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Capture records every frame that crosses a LAN.
type Capture struct {
	t      testing.TB
	socket *os.File
	mu     sync.Mutex
	frames []frame
}

type frame struct {
	at   time.Time
	data []byte
}

// Capture starts a capture that lasts until the test ends.
func (l *LAN) Capture() *Capture {
	l.t.Helper()
	l.ns.must("see all frames", func() error { return netlink.SetPromiscOn(l.bridge) })
	socket := l.frames(l.bridge, unix.SOL_SOCKET, unix.SO_RCVBUF, 4<<20)
	c := &Capture{t: l.t, socket: socket}
	go func() {
		buf := make([]byte, 1<<16)
		for {
			n, err := socket.Read(buf)
			if err != nil {
				return
			}
			c.mu.Lock()
			c.frames = append(c.frames, frame{time.Now(), slices.Clone(buf[:n])})
			c.mu.Unlock()
		}
	}()
	return c
}

// frames returns a socket, with one option set, for all frames of an interface of the LAN.
func (l *LAN) frames(link netlink.Link, level, option, value int) (socket *os.File) {
	l.t.Helper()
	l.ns.must("open a packet socket", func() error {
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
		if err != nil {
			return err
		}
		socket = os.NewFile(uintptr(fd), "frames")
		all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
		return errors.Join(unix.SetsockoptInt(fd, level, option, value),
			unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: link.Attrs().Index}))
	})
	l.t.Cleanup(func() { _ = socket.Close() })
	return socket
}

// Stop ends the capture early.
func (c *Capture) Stop() { _ = c.socket.Close() }

func (c *Capture) snapshot() []frame {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clip(c.frames)
}

// Packets returns the UDP packets so far that every filter accepts.
func (c *Capture) Packets(filters ...Filter) []Packet {
	var packets []Packet
	for _, f := range c.snapshot() {
		if p, ok := parseFrame(f); ok && !slices.ContainsFunc(filters, func(accepts Filter) bool { return !accepts(p) }) {
			packets = append(packets, p)
		}
	}
	return packets
}

// Wait waits until Packets returns at least n, and returns them.
func (c *Capture) Wait(n int, what string, filters ...Filter) (packets []Packet) {
	c.t.Helper()
	Eventually(c.t, what, func() error {
		if packets = c.Packets(filters...); len(packets) < n {
			return fmt.Errorf("%d such packets crossed the LAN, want %d", len(packets), n)
		}
		return nil
	})
	return packets
}

// Pcap returns the frames so far as a pcap file.
func (c *Capture) Pcap() []byte {
	const magic, version, snapLength, ethernet = 0xa1b2c3d4, 4<<16 | 2, 1 << 16, 1
	var b []byte
	words := func(ws ...uint32) {
		for _, w := range ws {
			b = binary.LittleEndian.AppendUint32(b, w)
		}
	}
	words(magic, version, 0, 0, snapLength, ethernet)
	for _, f := range c.snapshot() {
		words(uint32(f.at.Unix()), uint32(f.at.Nanosecond()/1000), uint32(len(f.data)), uint32(len(f.data)))
		b = append(b, f.data...)
	}
	return b
}
