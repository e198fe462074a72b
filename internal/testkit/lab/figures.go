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
	if got <= target {
		b.Logf("met     %s: %.3g, at most %.3g", what, got, target)
	} else {
		b.Errorf("MISSED  %s: %.3g, above %.3g", what, got, target)
	}
}

// Undisturbed runs measure as a sub-benchmark. It does so again, up to tries times in
// all, while the host of a virtual machine takes over 1% of the processors' time for
// other guests. It returns the least disturbed result, or false if -bench leaves name out.
func Undisturbed[T any](b *testing.B, name string, tries int, measure func(*testing.B) T) (best T, measured bool) {
	least := math.Inf(1)
	for try := range tries {
		if try > 0 {
			awaitCalm(b)
		}
		var stolen float64
		passed := b.Run(name, func(b *testing.B) {
			var result T
			if stolen = theft(b, func() { result = measure(b) }); stolen < least {
				best, least, measured = result, stolen, true
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(stolen, "stolen%")
		})
		if !passed || stolen <= mostTheft {
			break
		}
	}
	return best, measured
}

// mostTheft is in percent.
const mostTheft = 1

// awaitCalm waits, for two minutes at most, until a sleeper has been woken promptly for a while.
func awaitCalm(b *testing.B) {
	doze := func() {
		for range 5000 {
			time.Sleep(time.Millisecond)
		}
	}
	for start := time.Now(); time.Since(start) < 2*time.Minute; {
		if theft(b, doze) <= mostTheft/2.0 {
			return
		}
	}
}

// theft returns the percent of the processors' time that was stolen during f.
func theft(b *testing.B, f func()) float64 {
	stolenBefore, totalBefore := processorTimes(b)
	f()
	stolen, total := processorTimes(b)
	return 100 * float64(stolen-stolenBefore) / float64(total-totalBefore)
}

func processorTimes(b *testing.B) (stolen, total int) {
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
