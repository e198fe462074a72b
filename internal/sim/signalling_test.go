package sim

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
)

// The talk pattern of BenchmarkSignalling.
const (
	burstLength, burstPeriod = 3 * time.Second, 10 * time.Second
	talkTime                 = 10 * time.Minute
	// mostGrowth is how much more signalling 200 radios may need than 20.
	mostGrowth = 1.25
)

// BenchmarkSignalling reports what a whole group sends to form a call, and then in
// each minute of talk. The figures are exact, so one iteration is enough.
func BenchmarkSignalling(b *testing.B) {
	steady := map[int]traffic{}
	for _, radios := range []int{20, 50, 100, 200} {
		b.Run(fmt.Sprint("radios=", radios), func(b *testing.B) {
			var forming traffic
			for b.Loop() {
				w := formCall(b, radios)
				forming = w.medium.signalling
				steady[radios] = takeTurns(b, w)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(forming.packets), "packets-to-form")
			b.ReportMetric(float64(steady[radios].packets)/talkTime.Minutes(), "packets/min")
			b.ReportMetric(float64(steady[radios].octets)/talkTime.Minutes(), "octets/min")
		})
	}
	few, many := steady[20], steady[200]
	if few == (traffic{}) {
		return // -bench has left it out
	}
	if float64(many.packets) > mostGrowth*float64(few.packets) || float64(many.octets) > mostGrowth*float64(few.octets) {
		b.Errorf("200 radios send %+v and 20 send %+v; want at most %v times as much", many, few, mostGrowth)
	}
}

// formCall has one radio on a LAN call the others, and checks that all have joined.
func formCall(tb testing.TB, radios int) *World {
	tb.Helper()
	w := NewWorld(nil)
	mustDo(tb, w, "network delay=2ms jitter=3ms")
	for i := range radios {
		mustDo(tb, w, "radio r%03d", i) // names of one length make messages of one size
	}
	mustDo(tb, w, "call r000 fire")
	mustDo(tb, w, "wait 1s")
	for _, r := range w.radios {
		if _, in := r.call(func(c *api.Call) bool { return c.Active }); !in {
			tb.Fatalf("%s has not joined the call", r.name)
		}
	}
	return w
}

// takeTurns has random members talk, and returns the signalling that it took.
func takeTurns(tb testing.TB, w *World) traffic {
	tb.Helper()
	w.medium.signalling = traffic{}
	turns := rand.New(rand.NewPCG(1, 1))
	for range talkTime / burstPeriod {
		talker := w.radios[turns.IntN(len(w.radios))]
		mustDo(tb, w, "press %s", talker.name)
		mustDo(tb, w, "wait %v", burstLength)
		if talker.voice.burst == nil {
			tb.Fatalf("at %s %s has not got the floor", timeText(w.now), talker.name)
		}
		mustDo(tb, w, "release %s", talker.name)
		mustDo(tb, w, "wait %v", burstPeriod-burstLength)
	}
	return w.medium.signalling
}

func mustDo(tb testing.TB, w *World, format string, args ...any) {
	tb.Helper()
	if err := w.Do(fmt.Sprintf(format, args...)); err != nil {
		tb.Fatal(err)
	}
}

func TestSignallingCountsEachMessageOnceAndNoSpeech(t *testing.T) {
	w := formCall(t, 3)
	// Probes at 0, 40, 80 and 120 ms, and an announcement.
	if got := w.medium.signalling.packets; got != 5 {
		t.Errorf("%d packets form a call, want 5", got)
	}
	w.medium.signalling = traffic{}
	mustDo(t, w, "say r001 1s")
	mustDo(t, w, "wait 2s")
	// TS 24.380 clause 8.2: a header, a padded User ID and a Floor Indicator, with a
	// priority in three Requests, an SSRC in one Taken, and no more in three Releases.
	common := 12 + (2+len(w.radios[1].cfg.User)+3)/4*4 + 4
	if got, want := w.medium.signalling, (traffic{7, 3*(common+4) + common + 8 + 3*common}); got != want {
		t.Errorf("a burst takes %+v, want %+v", got, want)
	}
}
