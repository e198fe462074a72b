package soak

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

const (
	lossCalls, lossRadios, pressesPerCall = 5, 4, 8

	// formLimit allows a radio to miss five announcements.
	formLimit = time.Minute
	// leastServed is the share of presses that must be granted and reach every listener.
	leastServed = 0.9
	// mostWasted is the share of frames that may go unplayed beyond those that the channel lost.
	mostWasted = 0.05
)

// tally is the outcome of the calls at one level of loss.
type tally struct {
	forming                  []time.Duration
	presses, granted, served int
	// These count each frame once for each listener.
	spoken, heard             int
	offered, lost, duplicated int64
}

func share[T int | int64](part, whole T) float64 { return float64(part) / float64(whole) }

func TestLoss(t *testing.T) {
	for _, percent := range []int{5, 15, 30} {
		t.Run(fmt.Sprint(percent), func(t *testing.T) {
			t.Parallel()
			w := lab.Weather{Loss: float64(percent) / 100, Fade: 60 * time.Millisecond, Duplication: 0.05, Jitter: 100 * time.Millisecond}
			var sum tally
			for i := range uint64(lossCalls) {
				w.Seed = *seed<<16 | uint64(percent)<<8 | i
				if !t.Run("call", func(t *testing.T) { sum.call(t, w) }) {
					return
				}
			}
			sum.judge(t, w)
		})
	}
}

// call has new radios form a call in the weather, and then talk in turn.
func (sum *tally) call(t *testing.T, w lab.Weather) {
	lan := lab.NewLAN(t)
	radios := startRadios(lan, lossRadios, keyed(t))
	air := lan.Impair(w)
	start := time.Now()
	radios[0].Ctl("call", lab.Fire.Name)
	lab.Within(t, formLimit, "all to join the call", func() error { return oneCall(radios) })
	sum.forming = append(sum.forming, time.Since(start).Round(100*time.Millisecond))

	random := rand.New(rand.NewPCG(w.Seed, math.MaxUint64))
	granted := map[int]speech.Clip{}
	for press := range pressesPerCall {
		clip := noise(random, time.Second)
		code, err := radios[press%len(radios)].TrySay(clip)
		if err != nil {
			t.Fatal(err)
		}
		if code == "" {
			granted[press] = clip
		} else {
			t.Logf("press %d: %s", press, code)
		}
		time.Sleep(500 * time.Millisecond)
	}
	lab.Within(t, 10*time.Second, "a free floor", func() error { return oneCall(radios) })
	time.Sleep(time.Second) // for the speakers to finish

	sum.presses += pressesPerCall
	sum.granted += len(granted)
	for press, clip := range granted {
		sum.listen(clip, slices.Delete(slices.Clone(radios), press%len(radios), press%len(radios)+1))
	}
	sum.offered += air.Offered.Load()
	sum.lost += air.Lost.Load()
	sum.duplicated += air.Duplicated.Load()
}

func (sum *tally) listen(clip speech.Clip, listeners []*lab.Radio) {
	reached := 0
	for _, r := range listeners {
		n := framesIn(r.Heard(), clip)
		sum.spoken += int(clip.Duration() / frame)
		sum.heard += n
		reached += min(n, 1)
	}
	if reached == len(listeners) {
		sum.served++
	}
}

func (sum *tally) judge(t *testing.T, w lab.Weather) {
	lost, served, heard := share(sum.lost, sum.offered), share(sum.served, sum.presses), share(sum.heard, sum.spoken)
	t.Logf("the channel lost %.1f%% of %d frames, and doubled %.1f%% of the rest",
		100*lost, sum.offered, 100*share(sum.duplicated, sum.offered-sum.lost))
	t.Logf("calls formed in %v", sum.forming)
	t.Logf("of %d presses, %d were granted and %d served (%.1f%%); of %d frames, %.1f%% were heard",
		sum.presses, sum.granted, sum.served, 100*served, sum.spoken, 100*heard)
	logLoad(t)
	if math.Abs(lost-w.Loss) > w.Loss/3 {
		t.Errorf("the channel was meant to lose %.0f%%", 100*w.Loss)
	}
	if served < leastServed {
		t.Errorf("want at least %.0f%% of presses served", 100*leastServed)
	}
	if least := 1 - lost - mostWasted; heard < least {
		t.Errorf("want at least %.1f%% of frames heard", 100*least)
	}
}
