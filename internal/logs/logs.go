// Package logs makes a daemon's structured logger, which never holds up its caller
// and never lets a peer's text act on a terminal.
package logs

import (
	"bytes"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/internal/jsonline"
)

const (
	// queuedLines is how many lines may wait for a slow reader before more are
	// dropped.
	queuedLines = 256
	// mostLines bounds the lines of each window, so that peers cannot fill a disk.
	mostLines, window = 1000, 10 * time.Second
	// flushLimit is how long the last lines get when the daemon stops.
	flushLimit = time.Second
)

// New returns a logger that writes to w from a goroutine of its own, and a function
// that flushes it.
func New(w io.Writer, level slog.Level, json bool) (log *slog.Logger, flush func()) {
	handler := func(w io.Writer) slog.Handler {
		options := &slog.HandlerOptions{Level: level}
		if !json {
			return slog.NewTextHandler(w, options) // quotes whatever is not printable
		}
		return slog.NewJSONHandler(escaper{w}, options)
	}
	q := &queue{lines: make(chan []byte, queuedLines), flushed: make(chan struct{}, 1)}
	go q.run(w, slog.New(handler(w)))
	return slog.New(handler(q)), q.flush
}

// escaper covers what JSON leaves raw: C1 controls and direction overrides. It takes whole
// lines, because a peer's text also comes inside errors, lists and structures.
type escaper struct{ w io.Writer }

func (e escaper) Write(line []byte) (int, error) {
	if _, err := e.w.Write(jsonline.Escape(line)); err != nil {
		return 0, err
	}
	return len(line), nil
}

type queue struct {
	lines   chan []byte // nil asks for a signal on flushed
	flushed chan struct{}
	dropped atomic.Uint64
}

func (q *queue) Write(line []byte) (int, error) {
	select {
	case q.lines <- bytes.Clone(line):
	default:
		q.dropped.Add(1)
	}
	return len(line), nil
}

func (q *queue) run(w io.Writer, direct *slog.Logger) {
	began, written := time.Now(), 0
	for line := range q.lines {
		if time.Since(began) > window {
			began, written = time.Now(), 0
		}
		switch written++; {
		case line == nil:
		case written > mostLines:
			q.dropped.Add(1)
		default:
			_, _ = w.Write(line) // there is nowhere to report that the log has failed
		}
		if len(q.lines) == 0 && (written <= mostLines || line == nil) {
			if n := q.dropped.Swap(0); n > 0 {
				direct.Warn("log lines were dropped", "lines", n)
			}
		}
		if line == nil {
			q.flushed <- struct{}{}
		}
	}
}

func (q *queue) flush() {
	limit := time.After(flushLimit)
	select {
	case q.lines <- nil:
	case <-limit:
		return
	}
	select {
	case <-q.flushed:
	case <-limit:
	}
}
