package lab

import (
	"cmp"
	"math"
	"slices"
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
