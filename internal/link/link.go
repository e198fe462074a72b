// Package link is a radio's UDP: multicast groups, the unicast MONP port and
// the ports of private calls, all on one network interface.
//
// It needs neither root nor a default route. Everything is sent with a TTL or
// hop limit of 255 and multicast is looped back, so daemons on one host hear each
// other; a Link knows its own packets by source address and port. Addresses going
// in or out carry no zone, since the interface is the zone.
//
// The interface may be absent, or come and go: see [Link.Follow].
//
// All methods are safe for concurrent use, and may be called from a [Handler].
package link

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
)

// Config says where and how a Link sends.
type Config struct {
	// Interface is a name as [Choose] takes it.
	Interface string
	// Address, if set, is the only local address used, and so limits the Link
	// to its IP version. It need not be on the interface yet.
	Address netip.Addr
	// SpeechDSCP and SignallingDSCP mark each [Class]; 0 to 63.
	SpeechDSCP, SignallingDSCP uint8
	// Guest leaves the unicast MONP ports to daemons, for a Link that only tests.
	Guest bool
}

// Class is a kind of traffic, with its own DSCP and its own send buffer.
type Class uint8

// The classes.
const (
	Signalling Class = iota // call and floor control
	Speech
)

// Handler receives one whole datagram, on its socket's goroutine. The payload
// is reused once the handler returns. While it runs, further datagrams wait in
// the kernel, which drops them when its buffer is full.
type Handler func(payload []byte, from netip.AddrPort)

const maxDSCP = 63

// Link is a set of UDP sockets on one interface.
type Link struct {
	config  Config
	buffers bufferPool

	view     atomic.Pointer[view] // as last read from the kernel; stored under mu
	followed atomic.Bool          // Follow keeps the view fresh

	// Set by Open, and constant afterwards.
	opened      *view
	controlPort uint16
	senders     [2]senders // by family

	mu         sync.Mutex
	claim      portClaim
	claimFault error
	sockets    map[*Socket]struct{} // nil once closed
	listening  bool
}

// senders holds the sockets from which [Link.Send] sends one IP version.
type senders struct {
	signalling *Socket // also the unicast MONP socket
	speech     *Socket
	err        error // why there are none
}

// Open claims a unicast MONP port on the interface. That may be absent or down, or
// have no address yet: groups can be joined meanwhile, and only sending fails.
func Open(c Config) (*Link, error) {
	if dscp := max(c.SpeechDSCP, c.SignallingDSCP); dscp > maxDSCP {
		return nil, fmt.Errorf("DSCP %d is out of range: use 0 to %d", dscp, maxDSCP)
	}
	c.Address = bare(c.Address)
	if c.Address.IsMulticast() || c.Address.IsUnspecified() {
		return nil, fmt.Errorf("%v cannot be this radio's address: give a unicast address of the interface, or none", c.Address)
	}
	name, err := Choose(c.Interface)
	if err != nil {
		return nil, err
	}
	v, err := c.look(&view{device: device{name: name}})
	if err != nil {
		return nil, err
	}

	l := &Link{config: c, opened: v, buffers: newBufferPool(), claim: portClaim{}, sockets: map[*Socket]struct{}{}}
	l.view.Store(v)
	if err := l.openSenders(); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Interface returns the name of the interface, which is empty while the Link waits
// for one to choose.
func (l *Link) Interface() string { return l.view.Load().name }

// Carries reports whether the kernel and Config.Address allow the IP version of a.
func (l *Link) Carries(a netip.Addr) bool { return l.senders[familyOf(bare(a))].err == nil }

// Join calls h for each datagram that another sender addresses to the group and
// port and that arrives on this interface. Other programs can share the port if
// they set SO_REUSEADDR. Closing the socket leaves the group.
func (l *Link) Join(group netip.AddrPort, h Handler) (*Socket, error) {
	group = barePort(group)
	if !group.Addr().IsMulticast() || group.Port() == 0 {
		return nil, fmt.Errorf("cannot join %v: a group needs a multicast address and a port", group)
	}
	if err := l.senders[familyOf(group.Addr())].err; err != nil {
		return nil, fmt.Errorf("cannot join %v: %w", group, err)
	}
	return l.open(group, Signalling, h)
}

// ListenControl calls h for each unicast datagram sent to [Link.ControlPort] at
// any address of the interface, present or future, or only at Config.Address if
// that is set. IPv4 and IPv6 have a goroutine each. It can be called once.
func (l *Link) ListenControl(h Handler) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.sockets == nil:
		return net.ErrClosed
	case l.listening:
		return errors.New("the unicast MONP port has a handler already")
	}
	l.listening = true
	for _, s := range l.senders {
		if s.err == nil {
			s.signalling.handler = h
			s.signalling.listen()
		}
	}
	return nil
}

// Bind opens a port at an address from [Link.LocalAddr]. The port must be unused;
// 0 asks for any even one, as RTP wants. Bind calls h for every datagram sent
// there, by anyone.
func (l *Link) Bind(local netip.AddrPort, c Class, h Handler) (*Socket, error) {
	return l.openSocket(&Socket{link: l, local: barePort(local), class: c, exclusive: true, handler: h})
}

// Send sends one datagram to a group or a peer; signalling leaves from
// [Link.ControlPort]. It never waits for room: a full send buffer is an error.
// It allocates only on failure.
func (l *Link) Send(c Class, payload []byte, to netip.AddrPort) error {
	to = barePort(to)
	return l.sendTo(to, func(from netip.Addr) error {
		senders := &l.senders[familyOf(from)]
		s := senders.signalling
		if c == Speech {
			s = senders.speech
		}
		return s.send(payload, from, to)
	})
}

// sendTo calls send with the source address that fits to, and again if the
// interface may have changed unseen.
func (l *Link) sendTo(to netip.AddrPort, send func(from netip.Addr) error) error {
	once := func() error {
		from, err := l.source(l.view.Load(), to.Addr())
		if err != nil {
			return err
		}
		return send(from)
	}
	err := once()
	if !l.followed.Load() && mayBeStale(err) {
		if _, err = l.current(); err == nil {
			err = once()
		}
	}
	return l.sendError(err, to)
}

// isOwn reports whether a multicast datagram is one that this Link sent. Other
// radios may have our address or our port, but not both.
func (l *Link) isOwn(from netip.AddrPort) bool {
	s := &l.senders[familyOf(from.Addr())]
	return s.err == nil && (from.Port() == s.signalling.Local().Port() || from.Port() == s.speech.Local().Port()) &&
		l.view.Load().has(from.Addr())
}

// Close closes every socket and frees the unicast MONP port. Like
// [Socket.Close], it can be repeated and does not wait for handlers.
func (l *Link) Close() error {
	l.mu.Lock()
	sockets, claim := l.sockets, l.claim
	l.sockets, l.claim = nil, nil
	l.mu.Unlock()

	var errs []error
	for s := range sockets {
		errs = append(errs, s.Close())
	}
	claim.release()
	return errors.Join(errs...)
}
