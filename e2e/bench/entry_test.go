package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// entries is how many radios join.
const entries = 40

// BenchmarkLateEntry times "monpctl call", from the start of that process to the end of
// the first 20 ms of sound in the ear that is loud. Each radio comes into range at that
// moment, so it has heard nothing of the call, and its speaker has closed.
func BenchmarkLateEntry(b *testing.B) {
	if waits, measured := lab.Undisturbed(b, "joining", *tries, timeEntries); measured {
		atMost(b, "ms at the 95th percentile", ms(lab.Quantile(waits, 0.95)), 150)
	}
}

func timeEntries(b *testing.B) (waits []time.Duration) {
	s := newStudio(b)
	b.Setenv("PULSE_SERVER", s.address)
	s.host.Run("pactl", "load-module", "module-sine", "sink="+spare)
	alice := s.newHost("alice").Radio("alice", radio("pulse:"+spareSource, "none"))
	var latecomers []*lab.Radio
	for i := range entries {
		name := fmt.Sprint("latecomer", i)
		h := s.newHost(name)
		h.Ports[0].Partition()
		c := radio("none", "pulse:"+ear)
		c.Flags = []string{"--tones=false"} // a tone would pass for speech
		latecomers = append(latecomers, h.Radio(name, c))
	}
	alice.Ctl("press")
	time.Sleep(6 * time.Second) // the speakers' hang time

	for _, r := range latecomers {
		waits = append(waits, timeEntry(b, r))
		r.Kill()
		time.Sleep(200 * time.Millisecond)
	}
	b.ReportMetric(ms(lab.Median(waits)), "median-ms")
	b.ReportMetric(ms(slices.Max(waits)), "most-ms")
	return waits
}

func timeEntry(b *testing.B, r *lab.Radio) time.Duration {
	listener, err := audio.OpenInput(audio.Device{Backend: audio.Pulse, Name: ear + ".monitor"})
	if err != nil {
		b.Fatal(err)
	}
	defer listener.Close()
	pcm := make([]int16, 320)
	hears := func() bool {
		if err := listener.Read(pcm); err != nil {
			b.Fatal(err)
		}
		return slices.ContainsFunc(pcm, isLoud)
	}
	for range 10 {
		if hears() {
			b.Fatal("the ear hears speech before the call")
		}
	}
	start := time.Now()
	r.Host.Ports[0].Heal()
	call := r.StartCtl("call", "fire")
	for !hears() {
		if time.Since(start) > 20*time.Second {
			b.Fatalf("%s hears nothing", r.User)
		}
	}
	defer call.WantExit(0)
	return time.Since(start)
}
