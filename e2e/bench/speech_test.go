package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// ratio compares each round with the one that ran next to it, and returns the median.
func ratio(ours, theirs []float64) float64 {
	var ratios []float64
	for i := range min(len(ours), len(theirs)) {
		ratios = append(ratios, ours[i]/theirs[i])
	}
	return lab.Median(ratios)
}

// BenchmarkSpeech compares delay, processor time and memory.
func BenchmarkSpeech(b *testing.B) {
	var panels []panel
	peers := []contender{monpd, gstreamer, baresip}
	b.Run("clean", func(b *testing.B) {
		all := contest(b, scene{length: *window}, *rounds, keyed, monpd, gstreamer, baresip)
		withKey, ours, theirs := all[0], all[1], all[2]
		atMost(b, "bursts missing", float64(ours.missing+withKey.missing), 0)
		atMost(b, "underruns", float64(ours.gaps), float64(theirs.gaps))
		atMost(b, "delay over GStreamer's", ms(lab.Median(ours.delays))/ms(lab.Median(theirs.delays)), 1)
		atMost(b, "CPU talking over GStreamer's", ratio(ours.talkCPU, theirs.talkCPU), 0.8)
		atMost(b, "CPU listening over GStreamer's", ratio(ours.listenCPU, theirs.listenCPU), 0.8)
		atMost(b, "memory talking over GStreamer's", ratio(ours.talkRSS, theirs.talkRSS), 1)
		atMost(b, "memory listening over GStreamer's", ratio(ours.listenRSS, theirs.listenRSS), 1)
		atMost(b, "CPU talking, keyed over clear", ratio(withKey.talkCPU, ours.talkCPU), 1.1)
		atMost(b, "CPU listening, keyed over clear", ratio(withKey.listenCPU, ours.listenCPU), 1.1)
		panels = append(panels, newPanel("Clean LAN", peers, all[1:]))
	})
	for _, jitter := range []time.Duration{20 * time.Millisecond, 60 * time.Millisecond} {
		b.Run(fmt.Sprint("jitter-", jitter), func(b *testing.B) {
			all := contest(b, scene{length: 3 * *window, jitter: jitter}, 1, peers...)
			atMost(b, "bursts missing", float64(all[0].missing), 0)
			atMost(b, "percent of frames concealed or late for the speaker", 100*float64(all[0].concealed+all[0].gaps)/all[0].frames(), 1)
			panels = append(panels, newPanel(fmt.Sprintf("0 to %.0f ms of jitter", ms(jitter)), peers, all))
		})
	}
	if *plotFile != "" && len(panels) == 3 {
		if err := writePlot(*plotFile, panels); err != nil {
			b.Error(err)
		}
	}
}

// BenchmarkUnderruns has one burst last for minutes.
func BenchmarkUnderruns(b *testing.B) {
	o := contest(b, scene{length: *endurance}, 1, monpd)[0]
	atMost(b, "underruns", float64(o.gaps), 0)
	atMost(b, "bursts missing", float64(o.missing), 0)
	atMost(b, "percent of frames concealed", 100*float64(o.concealed)/o.frames(), 0.1)
	// Call control allocates for an announcement every ten seconds, or 500 frames.
	atMost(b, "allocations per frame in both daemons", float64(o.allocations)/o.frames(), 0.25)
}

// BenchmarkGrowth compares a listener's cost in a small and a large group. All
// the other radios decode the speech too, on the same machine.
func BenchmarkGrowth(b *testing.B) {
	var small, large outcome
	for range 3 {
		for radios, o := range map[int]*outcome{5: &small, 50: &large} {
			sc := scene{length: *window, others: radios - 2}
			result, _ := lab.Undisturbed(b, fmt.Sprint(radios, "-radios"), *tries, func(b *testing.B) outcome { return round(b, monpd, sc) })
			o.add(result)
		}
	}
	if small.length > 0 && large.length > 0 {
		b.Logf("5 radios: %v\n50 radios: %v", &small, &large)
		atMost(b, "a listener's CPU among 50 over 5", ratio(large.listenCPU, small.listenCPU), 1.1)
		atMost(b, "a listener's memory among 50 over 5", ratio(large.listenRSS, small.listenRSS), 1.1)
	}
}
