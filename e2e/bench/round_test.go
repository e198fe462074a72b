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

func (o *outcome) add(r outcome) {
	o.length, o.delays, o.stall = o.length+r.length, append(o.delays, r.delays...), max(o.stall, r.stall)
	o.missing, o.gaps = o.missing+r.missing, o.gaps+r.gaps
	o.concealed, o.allocations = o.concealed+r.concealed, o.allocations+r.allocations
	o.talkCPU, o.listenCPU = append(o.talkCPU, r.talkCPU...), append(o.listenCPU, r.listenCPU...)
	o.talkRSS, o.listenRSS = append(o.talkRSS, r.talkRSS...), append(o.listenRSS, r.listenRSS...)
	o.serverCPU = append(o.serverCPU, r.serverCPU...)
}

// round starts c in a studio of its own, and measures it.
func round(b *testing.B, c contender, sc scene) outcome {
	s := newStudio(b)
	talker, listener := s.newHost("talker"), s.newHost("listener")
	var others []*lab.Radio
	for i := range sc.others {
		others = append(others, s.lan.Radio(fmt.Sprint("other", i), radio("none", "none")))
	}
	if sc.jitter > 0 {
		s.lan.Impair(lab.Weather{Jitter: sc.jitter})
	}
	s.speak(sc.length)
	p := c.start(s, talker, listener)
	if sc.jitter == 0 {
		wantBitrate(s.lan, talker)
	}
	for _, r := range others {
		r.WaitTalker(p.talkingRadio.User)
	}
	time.Sleep(settling)

	o := outcome{length: sc.length}
	stop, stalls, counted := s.record(), watchStalls(), p.count()
	talk, listen, server := p.talker.WatchCPU(), p.listener.WatchCPU(), s.server.WatchCPU()
	time.Sleep(sc.length)
	o.talkCPU, o.listenCPU, o.serverCPU = []float64{talk()}, []float64{listen()}, []float64{server()}
	o.talkRSS, o.listenRSS = []float64{float64(p.talker.Resident()) / megabyte}, []float64{float64(p.listener.Resident()) / megabyte}
	o.concealed, o.allocations = counted()
	o.stall = stalls()

	r := stop()
	if got := lasts(len(r.heard)); got < sc.length-time.Second {
		b.Fatalf("the recording has only %v", got)
	}
	if o.delays, o.missing = r.delays(); len(o.delays) == 0 {
		b.Fatal("no burst was heard")
	}
	o.gaps = r.gaps()
	b.ReportMetric(ms(lab.Median(o.delays)), "ms")
	b.ReportMetric(o.talkCPU[0], "talk-cpu%")
	b.ReportMetric(o.listenCPU[0], "listen-cpu%")
	b.ReportMetric(float64(o.gaps), "gaps")
	return o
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
			o, _ := lab.Undisturbed(b, c.name, *tries, func(b *testing.B) outcome { return round(b, c, sc) })
			outcomes[i].add(o)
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
