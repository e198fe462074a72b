package sipua

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"time"

	"github.com/emiago/sipgo/sip"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

const (
	// MaxMessage is the size of the largest message that is read.
	MaxMessage = 60 << 10
	// largestDatagram is the size above which a request goes by TCP (RFC 3261
	// section 18.1.1).
	largestDatagram = 1300
)

// Transport is a way to carry SIP.
type Transport uint8

// The transports.
const (
	UDP Transport = iota
	TCP
	TLS
	// Loop leads back into the same endpoint, and touches no socket.
	Loop
)

func (t Transport) String() string { return [...]string{"udp", "tcp", "tls", "tcp"}[t] }

func (t Transport) via() string { return strings.ToUpper(t.String()) }

// Hop is the next SIP element on a path, and the flow to it.
type Hop struct {
	Transport Transport
	Addr      netip.AddrPort
}

func (h Hop) String() string { return h.Transport.String() + ":" + h.Addr.String() }

// Listen takes a port for both UDP and TCP. Port 0 asks for any, and then any
// address means both IP versions.
func (e *Endpoint) Listen(address netip.AddrPort) error {
	for tries := 8; ; tries-- {
		err := e.listen(address)
		if address.Port() != 0 || tries == 0 || !errors.Is(err, syscall.EADDRINUSE) {
			return err
		}
	}
}

func (e *Endpoint) listen(address netip.AddrPort) error {
	udp, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	address = netip.AddrPortFrom(address.Addr(), addrOf(udp.LocalAddr()).Port())
	tcp, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address))
	if err != nil {
		return errors.Join(err, udp.Close())
	}
	Mark(udp, e.cfg.DSCP)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.udp, e.local, e.listeners = udp, address, append(e.listeners, udp, tcp)
	go e.readDatagrams(udp)
	go e.accept(tcp, nil)
	return nil
}

// ListenTLS takes a port for TLS.
func (e *Endpoint) ListenTLS(address netip.AddrPort, cfg *tls.Config) error {
	tcp, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.tlsPort, e.listeners = addrOf(tcp.Addr()).Port(), append(e.listeners, tcp)
	go e.accept(tcp, cfg)
	return nil
}

// Mark sets a socket's DSCP for whichever IP versions it carries. Unmarked packets
// are better than none, so a failure is not reported.
func Mark(c net.Conn, dscp uint8) {
	_ = ipv4.NewConn(c).SetTOS(int(dscp) << 2)
	_ = ipv6.NewConn(c).SetTrafficClass(int(dscp) << 2)
}

func addrOf(a net.Addr) netip.AddrPort {
	address, _ := netip.ParseAddrPort(a.String()) // every IP socket's address parses
	return netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
}

// SourceFor returns the address from which this host reaches peer. It sends nothing.
func SourceFor(peer netip.Addr) (netip.Addr, error) {
	const anyPort = 9
	c, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(peer, anyPort)))
	if err != nil {
		return netip.Addr{}, fmt.Errorf("no route to %v: %w", peer, errors.Unwrap(err))
	}
	defer c.Close()
	return addrOf(c.LocalAddr()).Addr(), nil
}

// Local returns the address and port at which the peer of a hop reaches us.
func (e *Endpoint) Local(h Hop) netip.AddrPort {
	address, port := e.local.Addr(), e.local.Port()
	if h.Transport == TLS && e.tlsPort != 0 {
		port = e.tlsPort
	}
	if e.cfg.Advertise.IsValid() {
		address = e.cfg.Advertise
	} else if !address.IsValid() || address.IsUnspecified() {
		address = netip.AddrFrom4([4]byte{127, 0, 0, 1})
		if h.Transport != Loop {
			if source, err := SourceFor(h.Addr.Addr()); err == nil {
				address = source
			}
		}
	}
	return netip.AddrPortFrom(address.WithZone(""), port)
}

// ContactURI returns a URI with the given user part that leads to us over a hop.
func (e *Endpoint) ContactURI(user string, h Hop) string {
	uri := "sip:" + user + "@" + e.Local(h).String()
	if h.Transport != UDP {
		uri += ";transport=" + h.Transport.String()
	}
	return uri
}

func (e *Endpoint) admits(from netip.AddrPort) bool {
	if e.cfg.Admit != nil && !e.cfg.Admit(from.Addr()) {
		e.dropped.Add(1)
		return false
	}
	return true
}

func (e *Endpoint) readDatagrams(udp *net.UDPConn) {
	buffer := make([]byte, MaxMessage+1)
	for {
		n, from, err := udp.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		from = netip.AddrPortFrom(from.Addr().Unmap(), from.Port())
		const keepAlive = len("\r\n\r\n")
		if err == nil && n > keepAlive && e.admits(from) {
			e.receive(buffer[:n], Hop{UDP, from})
		}
	}
}

// accept takes connections, which are TLS if secure is set.
func (e *Endpoint) accept(l net.Listener, secure *tls.Config) {
	for {
		conn, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of descriptors, most likely
			time.Sleep(100 * time.Millisecond)
			continue
		}
		Mark(conn, e.cfg.DSCP)
		from := Hop{TCP, addrOf(conn.RemoteAddr())}
		if secure != nil {
			conn, from.Transport = tls.Server(conn, secure), TLS
		}
		if !e.admits(from.Addr) || !e.adopt(conn, from) {
			_ = conn.Close()
		}
	}
}

// wire is the connection of one sipgo transaction.
type wire struct {
	e      *Endpoint
	hop    Hop
	stream *stream
}

// wireTo returns the way to a hop. A response may not dial: it goes back on its own
// connection or not at all.
func (e *Endpoint) wireTo(h Hop, mayDial bool) wire { return wire{e, h, e.streamTo(h, mayDial)} }

func (w wire) WriteMsg(m sip.Message) error {
	if w.hop.Transport != UDP {
		return w.stream.enqueue([]byte(m.String()))
	}
	_, err := w.e.udp.WriteToUDPAddrPort([]byte(m.String()), w.hop.Addr)
	return err
}

func (w wire) LocalAddr() net.Addr  { return net.UDPAddrFromAddrPort(w.e.local) }
func (wire) Ref(int) int            { return 1 }
func (wire) Close() error           { return nil }
func (wire) TryClose() (int, error) { return 1, nil }
