package control

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/jsonline"
)

// What clients may use up. Streams and recordings have limits of their own,
// well below maxConnections, so that they never keep a release out.
const (
	maxConnections = 128
	maxStreams     = 32
	maxRecordings  = 4

	maxHeaderBytes  = 16 << 10
	maxCommandBytes = 64 << 10
	// maxWAVBytes is room for MaxSpeech of 32-bit stereo at 192 kHz. Only the
	// converted samples are kept.
	maxWAVBytes = 1 << 30

	// patience is how long a client may stall in a request, in taking a reply,
	// or between requests.
	patience = 30 * time.Second
	// refusalWait is how long a connection that is one too many gets to send its
	// request. A client that is cut off while it writes may never read the answer.
	refusalWait = 20 * time.Millisecond
)

// slots counts the users of something scarce.
type slots chan struct{}

func (s slots) take() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return false
	}
}

func (s slots) free() { <-s }

// refusals counts the requests that met a limit.
type refusals struct{ clients, bodies atomic.Uint64 }

func (r *refusals) count(httpStatus int) {
	switch httpStatus {
	case http.StatusTooManyRequests:
		r.clients.Add(1)
	case http.StatusRequestEntityTooLarge:
		r.bodies.Add(1)
	}
}

// status is the radio's, with the limits that the server keeps.
func (s *Server) status(ctx context.Context) (api.Status, error) {
	status, err := s.radio.Status(ctx)
	status.CountLimit(api.LimitAPIClients, s.refused.clients.Load())
	status.CountLimit(api.LimitAPIBody, s.refused.bodies.Load())
	return status, err
}

// gate is a listener that turns away the connections beyond maxConnections.
type gate struct {
	net.Listener
	open    slots
	refused *refusals
}

func (g gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if g.open.take() {
			return admitted{conn, sync.OnceFunc(g.open.free)}, nil
		}
		g.refused.count(http.StatusTooManyRequests)
		turnAway(conn)
	}
}

// turnAway ignores errors, each of which means that the client has gone.
func turnAway(conn net.Conn) {
	var body strings.Builder
	_ = jsonline.Write(&body, api.Error{
		Code: api.CodeBusy, Message: fmt.Sprintf("%d clients are connected to monpd already; end one and try again", maxConnections),
	})
	_ = conn.SetDeadline(time.Now().Add(refusalWait))
	_, _ = conn.Read(make([]byte, maxHeaderBytes))
	_ = conn.SetDeadline(time.Now().Add(refusalWait))
	_ = (&http.Response{
		StatusCode: http.StatusTooManyRequests, ProtoMajor: 1, ProtoMinor: 1, Close: true,
		Header: http.Header{"Content-Type": {"application/json"}},
		Body:   io.NopCloser(strings.NewReader(body.String())), ContentLength: int64(body.Len()),
	}).Write(conn)
	_ = conn.Close()
}

// admitted is a connection that holds a slot until it is closed.
type admitted struct {
	net.Conn
	free func()
}

func (c admitted) Close() error {
	c.free()
	return c.Conn.Close()
}
