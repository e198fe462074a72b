package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// settling is how long a contender runs before it is measured.
const settling = 3 * time.Second

// scene is the conditions of a round.
type scene struct {
	length time.Duration
	jitter time.Duration
	// others is how many more radios listen to the group.
	others int
}

// outcome is what one or more rounds have measured.
type outcome struct {
	length        time.Duration
	delays        []time.Duration
	missing, gaps int
	// stall is the longest that the machine kept a waiting thread from running.
	stall time.Duration
	// The rest have a value for each round. CPU is in percent of one core.
	talkCPU, listenCPU, serverCPU []float64
	talkRSS, listenRSS            []float64
	// concealed and allocations are known for monpd alone.
	concealed, allocations int
}

func (o *outcome) frames() float64 { return float64(o.length / frame) }

// round starts c in a studio of its own, and adds what it measures to o.
func (o *outcome) round(b *testing.B, c contender, sc scene) {
	b.Run(c.name, func(b *testing.B) {
		s := newStudio(b)
		talker, listener := s.newHost("talker"), s.newHost("listener")
		for i := range sc.others {
			s.lan.Radio(fmt.Sprint("other", i), radio("none", "none"))
		}
		if sc.jitter > 0 {
			s.lan.Impair(lab.Weather{Jitter: sc.jitter, Seed: uint64(len(o.talkCPU))})
		}
		s.speak(sc.length)
		p := c.start(s, talker, listener)
		if sc.jitter == 0 {
			wantBitrate(s.lan, talker)
		}
		time.Sleep(settling)

		stop, stalls, stolen := s.record(), watchStalls(), lab.WatchTheft(b)
		counted := p.count()
		began, before := time.Now(), [...]time.Duration{p.talker.CPU(), p.listener.CPU(), s.server.CPU()}
		time.Sleep(sc.length)
		share := func(p *lab.Process, before time.Duration) float64 {
			return 100 * (p.CPU() - before).Seconds() / time.Since(began).Seconds()
		}
		talk, listen, server := share(p.talker, before[0]), share(p.listener, before[1]), share(s.server, before[2])
		o.talkCPU, o.listenCPU, o.serverCPU = append(o.talkCPU, talk), append(o.listenCPU, listen), append(o.serverCPU, server)
		o.talkRSS = append(o.talkRSS, float64(p.talker.Resident())/megabyte)
		o.listenRSS = append(o.listenRSS, float64(p.listener.Resident())/megabyte)
		o.stall = max(o.stall, stalls())
		concealed, allocations := counted()
		o.concealed, o.allocations = o.concealed+concealed, o.allocations+allocations

		r := stop()
		delays, missing := r.delays()
		if len(delays) == 0 {
			b.Fatal("no burst was heard")
		}
		o.length += sc.length
		o.delays, o.missing, o.gaps = append(o.delays, delays...), o.missing+missing, o.gaps+r.gaps()
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(ms(lab.Median(delays)), "ms")
		b.ReportMetric(talk, "talk-cpu%")
		b.ReportMetric(listen, "listen-cpu%")
		b.ReportMetric(float64(r.gaps()), "gaps")
		b.ReportMetric(stolen(), "stolen%")
	})
}

// count returns a function that tells what the radios have counted since.
func (p pair) count() func() (concealed, allocations int) {
	if p.hearingRadio == nil {
		return func() (int, int) { return 0, 0 }
	}
	allocated := func() int { return p.talkingRadio.Allocations() + p.hearingRadio.Allocations() }
	concealed := p.hearingRadio.Status().Speech.Concealed
	// Asking allocates too. The second asking shows how much.
	allocated()
	first, second := allocated(), allocated()
	return func() (int, int) {
		allocations := allocated() - second - (second - first)
		return int(p.hearingRadio.Status().Speech.Concealed - concealed), max(0, allocations)
	}
}

// wantBitrate checks by their size that the talker's packets are AMR-WB at 12.65 kbit/s:
// 253 bits, with the headers of RTP and RFC 4867 and perhaps SRTP's 36 octets.
func wantBitrate(lan *lab.LAN, talker *lab.Host) {
	capture := lan.Capture()
	defer capture.Stop()
	capture.Wait(25, "speech at 12.65 kbit/s", lab.From(talker.Ports[0]), func(p lab.Packet) bool {
		size := len(p.Payload) - 12
		return size == 33 || size == 34 || size == 33+36
	})
}

// contest gives each contender the rounds in turn, so that a drift of the machine
// favours none. It skips the rest of the benchmark if -bench has left one out.
func contest(b *testing.B, sc scene, rounds int, contenders ...contender) []outcome {
	outcomes := make([]outcome, len(contenders))
	for range rounds {
		for i, c := range contenders {
			outcomes[i].round(b, c, sc)
		}
	}
	for i, o := range outcomes {
		if o.length == 0 {
			b.Skipf("%s was not measured", contenders[i].name)
		}
		b.Logf("%-12s %v", contenders[i].name, &o)
	}
	return outcomes
}

func (o *outcome) String() string {
	return fmt.Sprintf("delay %.1f ms (p95 %.1f) of %d bursts, %d missing; %d gaps; %.2f%% concealed; CPU %.2f%% / %.2f%%, sound server %.2f%%; %.1f / %.1f MB; longest stall %.0f ms",
		ms(lab.Median(o.delays)), ms(lab.Quantile(o.delays, 0.95)), len(o.delays), o.missing, o.gaps, 100*float64(o.concealed)/o.frames(),
		lab.Median(o.talkCPU), lab.Median(o.listenCPU), lab.Median(o.serverCPU), lab.Median(o.talkRSS), lab.Median(o.listenRSS), ms(o.stall))
}
