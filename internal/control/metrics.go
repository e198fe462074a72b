package control

import (
	"maps"
	"net/http"
	"runtime"
	runtimemetrics "runtime/metrics"
	"slices"

	"github.com/monpd/monpd/internal/metrics"
)

func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) error {
	status, err := s.status(r.Context())
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", metrics.ContentType)
	page, speech := metrics.Page{W: w, Prefix: "monpd_"}, status.Speech
	page.Family("info", "The running version.").Add("version", status.Version, 1)
	page.One("speech_received_packets_total", "Speech packets accepted.", float64(speech.Received))
	page.One("speech_lost_packets_total", "Speech packets missing at their turn.", float64(speech.Lost))
	page.One("speech_late_packets_total", "Speech packets that came after their turn.", float64(speech.Late))
	page.One("speech_concealed_frames_total", "Frames made up in place of missing speech.", float64(speech.Concealed))
	page.One("speech_jitter_seconds", "The recent worst lateness of a packet.", speech.JitterMS/1000)
	page.One("speech_buffer_delay_seconds", "How long a punctual packet waits to be played.", speech.DelayMS/1000)

	discards := page.Family("discarded_packets_total", "Packets dropped, by cause.")
	for _, cause := range slices.Sorted(maps.Keys(status.Discards)) {
		discards.Add("cause", string(cause), float64(status.Discards[cause]))
	}
	limits := page.Family("limits_reached_total", "Refusals and evictions, by the limit that was reached.")
	for _, limit := range slices.Sorted(maps.Keys(status.Limits)) {
		limits.Add("limit", string(limit), float64(status.Limits[limit]))
	}
	active := 0
	for _, c := range status.Calls {
		if c.Active {
			active++
		}
	}
	page.One("active_calls", "Calls in which speech can flow.", float64(active))
	page.One("open_alerts", "Emergency alerts that are open, ours included.", float64(len(status.Alerts)))
	page.One("problems", "Standing faults; status names them.", float64(len(status.Problems)))
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	page.One("allocations_total", "Objects put on the heap.", float64(memory.Mallocs))
	page.One("live_heap_bytes", "Memory that the last garbage collection found in use.", liveHeap())
	page.One("goroutines", "Goroutines that exist, those that serve this request included.", float64(runtime.NumGoroutine()))
	return nil
}

func liveHeap() float64 {
	samples := []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}}
	runtimemetrics.Read(samples)
	return float64(samples[0].Value.Uint64())
}
