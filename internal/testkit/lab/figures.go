package lab

import (
	"cmp"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Quantile returns the least of values that a share of them does not exceed.
func Quantile[T cmp.Ordered](values []T, share float64) T {
	rank := int(math.Ceil(share * float64(len(values))))
	return slices.Sorted(slices.Values(values))[max(rank, 1)-1]
}

// Median is the quantile of one half.
func Median[T cmp.Ordered](values []T) T { return Quantile(values, 0.5) }

// Milliseconds returns d with its fraction.
func Milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// AtMost prints a figure beside its target, and fails if that is missed.
func AtMost(b *testing.B, what string, got, target float64) {
	b.Helper()
	if got > target {
		b.Errorf("MISSED  %s: %.3g, above %.3g", what, got, target)
	} else {
		b.Logf("met     %s: %.3g, at most %.3g", what, got, target)
	}
}

// WatchTheft returns a function that tells how many percent of the processors' time since
// have gone to other guests of the machine's host. Delays mean little above one or two.
func WatchTheft(b *testing.B) func() float64 {
	read := func() (stolen, total int) {
		text, err := os.ReadFile("/proc/stat")
		must(b, "read the processors' times", err)
		// The first line is "cpu" and then times, of which the eighth was stolen.
		for _, field := range strings.Fields(string(text))[1:9] {
			stolen, err = strconv.Atoi(field)
			must(b, "read the processors' times", err)
			total += stolen
		}
		return stolen, total
	}
	stolenBefore, totalBefore := read()
	return func() float64 {
		stolen, total := read()
		return 100 * float64(stolen-stolenBefore) / float64(total-totalBefore)
	}
}
