package soak

import (
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// All call at the same moment, so that there may be many calls to merge.
func TestFiftyRadios(t *testing.T) {
	radios := startRadios(lab.NewLAN(t), 50, keyed(t))
	start := time.Now()
	if codes := lab.Together(api.VerbCall, radios...); slices.Max(codes) != "" {
		t.Fatalf("the calls ended in %q", codes)
	}
	lab.Within(t, mergeLimit, "one call", func() error { return oneCall(radios) })
	t.Logf("%d radios were in one call after %v", len(radios), time.Since(start).Round(100*time.Millisecond))

	everyoneHears(t, radios[0], radios[1:], lab.Speech.Head(2*time.Second))
	lab.Within(t, 5*time.Second, "a free floor", func() error { return oneCall(radios) })
	var resident []int
	for _, r := range radios {
		resident = append(resident, r.Resident())
	}
	t.Logf("the largest daemon holds %.1f MB", float64(slices.Max(resident))/megabyte)
	logLoad(t)
}
