package server

import (
	"context"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"

	"golang.org/x/net/netutil"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/jsonline"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/metrics"
	"github.com/monpd/monpd/internal/server/controlling"
	"github.com/monpd/monpd/internal/server/participating"
	"github.com/monpd/monpd/internal/version"
)

const mostStatusClients = 16

// status is the answer to GET /v1/status.
type status struct {
	Version       string               `json:"version"`
	UptimeSeconds int64                `json:"uptime_seconds"`
	Users         []participating.User `json:"users"`
	Calls         []controlling.Call   `json:"calls"`

	failures, started uint64
	warned            map[mcptt.Warning]uint64
}

// serveStatus starts the status endpoint. Calls matter more, so a port that is taken
// does not stop the server.
func (s *Server) serveStatus(cfg *config.Server) {
	if !cfg.Status.IsValid() {
		return
	}
	listener, err := net.Listen("tcp", cfg.Status.String())
	if err != nil {
		s.site.Log.Warn("no status endpoint; free its port, or change status", "error", err)
		return
	}
	routes := http.NewServeMux()
	route := func(path, contentType string, write func(io.Writer, status)) {
		routes.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) {
			if snapshot, ok := s.snapshot(r.Context()); ok {
				w.Header().Set("Content-Type", contentType)
				write(w, snapshot)
			}
		})
	}
	route("/v1/status", "application/json", func(w io.Writer, st status) { _ = jsonline.Write(w, st) })
	route("/metrics", metrics.ContentType, s.writeMetrics)
	web := &http.Server{Handler: routes, ReadTimeout: patience, WriteTimeout: patience, IdleTimeout: patience}
	s.closeStatus = func() { _ = web.Close() }
	go func() { _ = web.Serve(netutil.LimitListener(listener, mostStatusClients)) }() // it ends with Close
}

func (s *Server) snapshot(ctx context.Context) (status, bool) {
	answer := make(chan status, 1)
	s.mail.Post(func() {
		answer <- status{
			Version: version.Version, UptimeSeconds: int64(time.Since(s.started).Seconds()), Users: s.users.Users(), Calls: s.calls.Calls(),
			failures: s.users.Failures, started: s.calls.Started, warned: maps.Clone(s.site.Warned),
		}
	})
	select {
	case st := <-answer:
		return st, true
	case <-ctx.Done():
		return status{}, false
	}
}

func (s *Server) writeMetrics(w io.Writer, st status) {
	participants := 0
	for _, c := range st.Calls {
		participants += len(c.Participants)
	}
	page, media := metrics.Page{W: w, Prefix: "mcptt_"}, &s.plane.Counters
	page.One("registered_users", "Users registered now.", float64(len(st.Users)))
	page.One("calls", "Calls in progress.", float64(len(st.Calls)))
	page.One("participants", "Participants of all calls.", float64(participants))
	page.One("calls_total", "Calls started.", float64(st.started))
	page.One("bursts_total", "Grants of the floor.", float64(media.Bursts.Load()))
	page.One("queue_full_total", "Requests for the floor that found its queue full.", float64(media.QueueFull.Load()))
	page.One("relayed_packets_total", "Speech packets sent.", float64(media.Relayed.Load()))
	page.One("login_failures_total", "Requests with wrong credentials, or slowed after them.", float64(st.failures))
	dropped := page.Family("dropped_packets_total", "Packets dropped, by cause.")
	dropped.Add("cause", "foreign", float64(media.Foreign.Load()))
	dropped.Add("cause", "no-floor", float64(media.Unpermitted.Load()))
	dropped.Add("cause", "malformed", float64(media.Malformed.Load()))
	dropped.Add("cause", "unsent", float64(media.Unsent.Load()))
	dropped.Add("cause", "sip", float64(s.site.Dropped()))
	dropped.Add("cause", "xml", float64(mcptt.OverLimit()))
	warnings := page.Family("warnings_total", "Warnings sent, by code.")
	for _, code := range slices.Sorted(maps.Keys(st.warned)) {
		warnings.Add("code", strconv.Itoa(int(code)), float64(st.warned[code]))
	}
}
