// Package sipua is the SIP user agent that monpd and mcptt-server share: transports,
// dialogs, INVITE sessions with their timers, and digest credentials. Parsing and
// the transaction machines are sipgo's.
//
// An [Endpoint] belongs to one goroutine, the one that runs what [Config.Post] is
// given. Every method is called there and every callback runs there, never from
// within a method. No method blocks.
//
// The transports are ours because a server must bound what a stranger can make it
// hold, and must answer a client behind NAT on the flow that it came by.
package sipua

import (
	"crypto/rand"
	"crypto/tls"
	"io"
	"log/slog"
	"maps"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/emiago/sipgo/sip"
)

// Config is the surroundings of an endpoint. Post and Handle must be set.
type Config struct {
	// Post runs a function on the owning goroutine, in order. It must not block.
	Post func(func())
	// Screen, if set, sees every request first. If it returns false, it has answered
	// the request itself. dialog is nil outside a dialog.
	Screen func(r *Request, dialog *Dialog) bool
	// Handle gets each request that is not in a dialog, and must answer it.
	Handle func(*Request)
	// Admit, if set, says whose packets are read at all. Any goroutine may call it.
	Admit func(netip.Addr) bool
	// Closed, if set, is told of each connection that has ended.
	Closed func(Hop)

	Product string
	// TLS is for the connections that the endpoint opens.
	TLS *tls.Config
	// Advertise, if set, is the address that peers are told in place of our own.
	Advertise netip.Addr
	DSCP      uint8
	// Username and Password answer challenges, if the password is set.
	Username, Password string
	// Patience is how long a request may go without any response.
	Patience time.Duration
	// Session is the session interval asked for, and MinSession the least accepted.
	Session, MinSession time.Duration
}

// Endpoint is a SIP user agent on one port.
type Endpoint struct {
	cfg     Config
	parser  *sip.Parser
	quiet   *slog.Logger
	dialogs map[dialogKey]*Dialog
	// flows holds the same dialogs by their hop.
	flows     map[Hop]map[*Dialog]struct{}
	challenge challenge
	// pending counts our requests that await a final response.
	pending int

	// waiting counts the requests posted and not yet handled.
	waiting atomic.Int32
	dropped atomic.Uint64

	mu        sync.Mutex
	closed    bool
	udp       *net.UDPConn
	local     netip.AddrPort
	tlsPort   uint16
	listeners []io.Closer
	streams   map[Hop]*stream
	// strangers are the accepted connections with no accepted request yet, oldest first.
	strangers []*stream
	clients   map[string]*attempt
	servers   map[string]*Request
}

// New returns an endpoint that does not listen yet.
func New(cfg Config) *Endpoint {
	// Refer-To stays text: parsed, it would keep only one of its URI's headers of each name.
	parsers := maps.Clone(sip.DefaultHeadersParser())
	delete(parsers, "refer-to")
	parser := sip.NewParser(sip.WithHeadersParsers(parsers))
	parser.MaxMessageLength = MaxMessage
	return &Endpoint{
		cfg: cfg, parser: parser, quiet: slog.New(slog.DiscardHandler),
		dialogs: map[dialogKey]*Dialog{}, flows: map[Hop]map[*Dialog]struct{}{},
		streams: map[Hop]*stream{}, clients: map[string]*attempt{}, servers: map[string]*Request{},
	}
}

// Dropped returns how many messages were unreadable, unwanted or over a limit.
func (e *Endpoint) Dropped() uint64 { return e.dropped.Load() }

// Pending returns how many of our requests await a final response.
func (e *Endpoint) Pending() int { return e.pending }

// Close closes every socket. No callback runs afterwards.
func (e *Endpoint) Close() {
	e.mu.Lock()
	e.closed = true
	var ends []func()
	for _, l := range e.listeners {
		ends = append(ends, func() { _ = l.Close() })
	}
	for _, s := range e.streams {
		ends = append(ends, s.finish)
	}
	for _, t := range e.clients {
		ends = append(ends, t.tx.Terminate)
	}
	for _, r := range e.servers {
		ends = append(ends, r.tx.Terminate)
	}
	e.mu.Unlock()
	for _, end := range ends {
		end()
	}
}

// post runs f on the owning goroutine, unless the endpoint has been closed.
func (e *Endpoint) post(f func()) {
	e.cfg.Post(func() {
		if !e.closed { // only the owning goroutine writes it
			f()
		}
	})
}

// Timer is a function waiting to run on the owning goroutine.
type Timer struct {
	timer   *time.Timer
	stopped bool
}

// After runs f after d, unless the timer is stopped or the endpoint closed first.
func (e *Endpoint) After(d time.Duration, f func()) *Timer {
	t := &Timer{}
	t.timer = time.AfterFunc(d, func() {
		e.post(func() {
			if !t.stopped {
				t.stopped = true
				f()
			}
		})
	})
	return t
}

// Stop stops the timer, which may be nil.
func (t *Timer) Stop() {
	if t != nil {
		t.stopped = true
		t.timer.Stop()
	}
}

// Running reports whether the timer, which may be nil, has yet to run.
func (t *Timer) Running() bool { return t != nil && !t.stopped }

// Token returns 100 random bits as text, for a tag or an identifier that others
// must not be able to guess.
func Token() string { return strings.ToLower(rand.Text()[:20]) }
