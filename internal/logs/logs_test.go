package logs

import (
	"bytes"
	"errors"
	"log/slog"
	"strings"
	"testing"
)

type gate struct {
	open chan struct{}
	bytes.Buffer
}

func (g *gate) Write(p []byte) (int, error) {
	<-g.open
	return g.Buffer.Write(p)
}

func TestBlockedLogDropsLinesAndSaysSo(t *testing.T) {
	w := &gate{open: make(chan struct{})}
	log, flush := New(w, slog.LevelInfo, false)
	for range 3 * queuedLines {
		log.Info("line")
	}
	close(w.open)
	flush()
	kept := strings.Count(w.String(), "msg=line")
	if kept == 0 || kept > queuedLines+1 || !strings.Contains(w.String(), "log lines were dropped") {
		t.Errorf("kept %d lines of %d; the log ends %q", kept, 3*queuedLines, w.String()[max(0, w.Len()-100):])
	}
}

func TestPeerTextStaysText(t *testing.T) {
	for _, json := range []bool{false, true} {
		var w bytes.Buffer
		log, flush := New(&w, slog.LevelInfo, json)
		log.Info("a\x1b[2J\u009b\nb", "user", "c\u202ed", "error", errors.New("e\u009bf"), "users", []string{"g\u202eh"})
		flush()
		if got := w.String(); strings.ContainsAny(got, "\x1b\u009b\u202e") || strings.Count(got, "\n") != 1 {
			t.Errorf("json=%v logged %q", json, got)
		}
	}
}

func TestAFloodOfLinesIsCutAndCounted(t *testing.T) {
	var out bytes.Buffer
	q := &queue{lines: make(chan []byte, 2*mostLines), flushed: make(chan struct{}, 1)}
	for range mostLines + 500 {
		_, _ = q.Write([]byte("flood\n"))
	}
	go q.run(&out, slog.New(slog.NewTextHandler(&out, nil)))
	q.flush()
	if n := strings.Count(out.String(), "flood\n"); n != mostLines || !strings.Contains(out.String(), "lines=500") {
		t.Errorf("%d lines were written, and the log ends %q", n, out.String()[max(0, out.Len()-100):])
	}
}
