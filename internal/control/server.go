package control

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/monpd/monpd/internal/api"
)

// MaxSpeech is the longest recording that api.VerbSay takes.
const MaxSpeech = 10 * time.Minute

// Radio is what the server drives. Its methods are called concurrently, and
// their errors are *api.Error.
type Radio interface {
	// Do blocks until the command's outcome. The context ends if the client
	// goes away first, and Do then undoes a pending press or say.
	Do(context.Context, api.Command) (api.Result, error)
	Status(context.Context) (api.Status, error)
	Peers(context.Context) ([]api.Peer, error)
	History(context.Context) ([]api.Entry, error)
	Reach(context.Context) (api.Reach, error)
}

// Server answers the API for one radio. An idle server has no timer running.
type Server struct {
	radio Radio
	hub   *Hub
	log   *slog.Logger
	http  *http.Server

	streams    slots
	recordings slots
	refused    refusals

	stopping   chan struct{}
	endStreams func()
}

// NewServer returns a server for radio, whose events are published to hub.
func NewServer(radio Radio, hub *Hub, log *slog.Logger) *Server {
	s := &Server{
		radio:      radio,
		hub:        hub,
		log:        log,
		streams:    make(slots, maxStreams),
		recordings: make(slots, maxRecordings),
		stopping:   make(chan struct{}),
	}
	s.endStreams = sync.OnceFunc(func() { close(s.stopping) })
	s.http = &http.Server{
		Handler:           s.dispatch(s.routes()),
		ReadHeaderTimeout: patience,
		IdleTimeout:       patience,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelError),
	}
	return s
}

// Serve answers clients on l, and closes l before it returns. After Shutdown it
// returns nil.
func (s *Server) Serve(l net.Listener) error {
	err := s.http.Serve(gate{l, make(slots, maxConnections), &s.refused})
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// Shutdown takes no more clients, ends each stream after the events published
// so far, and waits until the commands in progress have been answered. If ctx
// ends first, it drops the clients that are left and returns ctx's error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.endStreams()
	if err := s.http.Shutdown(ctx); err != nil {
		return errors.Join(err, s.http.Close())
	}
	return nil
}
