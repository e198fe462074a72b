package control_test

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/control/controltest"
)

// The form is version 0.0.4 of Prometheus's text exposition format.
func TestMetrics(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{State: api.Status{
		Version:  "1\"\\\n2",
		Speech:   api.Quality{Received: 12_000_000_000, Lost: 2, Late: 3, Concealed: 4, JitterMS: 12.5, DelayMS: 60},
		Discards: map[api.Discard]uint64{"rtp-late": 3, "overload": 1},
		Limits:   map[api.Limit]uint64{"peers": 7},
		Calls:    []api.Call{{Active: true}, {}},
		Alerts:   []api.Alert{{}, {}},
	}})
	runtime.GC()
	status, header, page := answer(t, send(t, d.Socket, "GET /v1/metrics", ""))
	if status != 200 || !strings.HasPrefix(header.Get("Content-Type"), "text/plain; version=0.0.4") {
		t.Errorf("%d %v", status, header)
	}
	var got strings.Builder
	for line := range strings.Lines(page) {
		if !strings.HasPrefix(line, "# HELP monpd_") {
			got.WriteString(line)
		}
	}
	const want = `# TYPE monpd_info gauge
monpd_info{version="1\"\\\n2"} 1
# TYPE monpd_speech_received_packets_total counter
monpd_speech_received_packets_total 12000000000
# TYPE monpd_speech_lost_packets_total counter
monpd_speech_lost_packets_total 2
# TYPE monpd_speech_late_packets_total counter
monpd_speech_late_packets_total 3
# TYPE monpd_speech_concealed_frames_total counter
monpd_speech_concealed_frames_total 4
# TYPE monpd_speech_jitter_seconds gauge
monpd_speech_jitter_seconds 0.0125
# TYPE monpd_speech_buffer_delay_seconds gauge
monpd_speech_buffer_delay_seconds 0.06
# TYPE monpd_discarded_packets_total counter
monpd_discarded_packets_total{cause="overload"} 1
monpd_discarded_packets_total{cause="rtp-late"} 3
# TYPE monpd_limits_reached_total counter
monpd_limits_reached_total{limit="peers"} 7
# TYPE monpd_active_calls gauge
monpd_active_calls 1
# TYPE monpd_open_alerts gauge
monpd_open_alerts 2
# TYPE monpd_problems gauge
monpd_problems 0
# TYPE monpd_allocations_total counter
`
	fixed, _, _ := strings.Cut(got.String(), "\nmonpd_allocations_total ")
	if fixed+"\n" != want {
		t.Errorf("got:\n%swant:\n%s", &got, want)
	}
	for _, name := range []string{"allocations_total", "live_heap_bytes", "goroutines"} {
		_, rest, _ := strings.Cut(page, "\nmonpd_"+name+" ")
		value, _, _ := strings.Cut(rest, "\n")
		if n, err := strconv.Atoi(value); err != nil || n < 2 {
			t.Errorf("%s is %q, which no running server has", name, value)
		}
	}
}
