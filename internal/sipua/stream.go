package sipua

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// mostStreams bounds the connections of an endpoint, and mostStrangers those on
	// which no request has been accepted yet. The oldest stranger makes room.
	mostStreams   = 8192
	mostStrangers = 256
	// mostQueued bounds the octets that wait to be written to one connection.
	mostQueued = 4 << 20

	dialLimit = 4 * time.Second
	// stallLimit is how long a write, or the rest of a message, may take.
	stallLimit = 10 * time.Second
	// lingerLimit is how long a closing connection gets for its last writes.
	lingerLimit = 500 * time.Millisecond
)

var errNoConnection = errors.New("the connection is closed")

// stream is one TCP or TLS connection, or the loop.
type stream struct {
	e   *Endpoint
	hop Hop
	// up is set once the connection has been open.
	up     atomic.Bool
	ctx    context.Context
	cancel context.CancelCauseFunc
	woken  chan struct{}
	// over is closed when all that was read has been delivered.
	over chan struct{}

	mu     sync.Mutex
	queue  []byte
	ending bool
}

func (e *Endpoint) newStream(h Hop) *stream {
	s := &stream{e: e, hop: h, woken: make(chan struct{}, 1), over: make(chan struct{})}
	s.ctx, s.cancel = context.WithCancelCause(context.Background())
	e.streams[h] = s
	return s
}

// adopt takes a connection that a peer has opened, if there is room.
func (e *Endpoint) adopt(conn net.Conn, h Hop) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.strangers) == mostStrangers {
		e.dropped.Add(1)
		e.strangers[0].cancel(errNoConnection)
		e.strangers = slices.Delete(e.strangers, 0, 1)
	}
	if old := e.streams[h]; old != nil {
		old.cancel(errNoConnection)
	}
	if e.closed || len(e.streams) >= mostStreams {
		e.dropped.Add(1)
		return false
	}
	s := e.newStream(h)
	e.strangers = append(e.strangers, s)
	go s.run(conn, conn)
	return true
}

func (e *Endpoint) befriend(h Hop) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s := e.streams[h]; s != nil {
		e.forgetStranger(s)
	}
}

// forgetStranger needs the endpoint's lock.
func (e *Endpoint) forgetStranger(s *stream) {
	if i := slices.Index(e.strangers, s); i >= 0 {
		e.strangers = slices.Delete(e.strangers, i, i+1)
	}
}

// Disconnect closes the connection of a hop, if there is one, so that the next
// request opens a new one.
func (e *Endpoint) Disconnect(h Hop) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s := e.streams[h]; s != nil {
		delete(e.streams, h)
		s.cancel(errNoConnection)
	}
}

// streamTo returns the connection of a hop, opening one if mayDial, or else nil.
func (e *Endpoint) streamTo(h Hop, mayDial bool) *stream {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.streams[h]
	if s == nil && mayDial && h.Transport != UDP && !e.closed && len(e.streams) < mostStreams {
		s = e.newStream(h)
		go s.dial()
	}
	return s
}

// enqueue has data written. s may be nil.
func (s *stream) enqueue(data []byte) error {
	if s == nil {
		return errNoConnection
	}
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	s.mu.Lock()
	full := len(s.queue)+len(data) > mostQueued
	if !full {
		s.queue = append(s.queue, data...)
	}
	s.mu.Unlock()
	if full {
		return fmt.Errorf("%v is not reading", s.hop)
	}
	s.wake()
	return nil
}

func (s *stream) wake() {
	select {
	case s.woken <- struct{}{}:
	default:
	}
}

// finish closes the stream once what is queued has been written.
func (s *stream) finish() {
	s.mu.Lock()
	s.ending = true
	s.mu.Unlock()
	s.wake()
	time.AfterFunc(lingerLimit, func() { s.cancel(errNoConnection) })
}

func (s *stream) dial() {
	if s.hop.Transport == Loop {
		s.run(net.Pipe())
		return
	}
	dialer := net.Dialer{Timeout: dialLimit}
	if own := s.e.local.Addr(); own.IsValid() && !own.IsUnspecified() {
		dialer.LocalAddr = &net.TCPAddr{IP: own.AsSlice(), Zone: own.Zone()}
	}
	conn, err := dialer.DialContext(s.ctx, "tcp", s.hop.Addr.String())
	if err == nil {
		Mark(conn, s.e.cfg.DSCP)
		if s.hop.Transport == TLS {
			conn, err = s.handshake(conn)
		}
	}
	if err != nil {
		s.cancel(err)
		s.e.ended(s)
		return
	}
	s.run(conn, conn)
}

func (s *stream) handshake(plain net.Conn) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(s.ctx, dialLimit)
	defer cancel()
	conn := tls.Client(plain, s.e.cfg.TLS)
	if err := conn.HandshakeContext(ctx); err != nil {
		return nil, errors.Join(err, plain.Close())
	}
	return conn, nil
}

// run writes to out and reads from in, until either fails.
func (s *stream) run(out, in net.Conn) {
	context.AfterFunc(s.ctx, func() { _, _ = out.Close(), in.Close() })
	s.up.Store(true)
	go func() { s.cancel(s.writeAll(out)) }()
	s.cancel(s.readAll(in))
	s.e.ended(s)
}

func (e *Endpoint) ended(s *stream) {
	close(s.over)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.forgetStranger(s)
	if e.streams[s.hop] != s {
		return
	}
	delete(e.streams, s.hop)
	if s.up.Load() && e.cfg.Closed != nil {
		e.post(func() { e.cfg.Closed(s.hop) })
	}
}

func (s *stream) writeAll(conn net.Conn) error {
	for {
		select {
		case <-s.ctx.Done():
			return nil
		case <-s.woken:
		}
		s.mu.Lock()
		data, ending := s.queue, s.ending
		s.queue = nil
		s.mu.Unlock()
		_ = conn.SetWriteDeadline(time.Now().Add(stallLimit)) // a closed conn fails the write
		if _, err := conn.Write(data); err != nil || ending {
			return cmp.Or(err, errNoConnection)
		}
	}
}

func (s *stream) readAll(conn net.Conn) error {
	r := bufio.NewReader(conn)
	for {
		_ = conn.SetReadDeadline(time.Time{}) // a closed conn fails the read
		if err := s.skipKeepAlives(r); err != nil {
			return fmt.Errorf("%w: %w", errNoConnection, err)
		}
		_ = conn.SetReadDeadline(time.Now().Add(stallLimit))
		message, err := readMessage(r)
		if err != nil {
			s.e.dropped.Add(1)
			return err
		}
		s.e.receive(message, s.hop)
	}
}

// skipKeepAlives reads up to the next message, answering pings (RFC 5626).
func (s *stream) skipKeepAlives(r *bufio.Reader) error {
	for blank := 1; ; blank++ {
		b, err := r.ReadByte()
		if err != nil {
			return err
		}
		if b != '\r' && b != '\n' {
			return r.UnreadByte()
		}
		if blank%len("\r\n\r\n") == 0 {
			if err := s.enqueue([]byte("\r\n")); err != nil {
				return err
			}
		}
	}
}
