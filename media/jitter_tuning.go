package media

import "time"

// The jitter buffer's tuning. None of it is set by a standard.
const (
	// delayMargin is the target delay on a network with no jitter.
	delayMargin = 10 * time.Millisecond
	// delayTolerance is how far the delay may lie below its target. It moves
	// in whole frames, so insisting on the target would often cost one more.
	delayTolerance = 5 * time.Millisecond
	// jitterWindow is the speech within which late packets count as one event.
	jitterWindow = time.Second
	// jitterDecay is the speech over which the jitter estimate falls to 1/e.
	jitterDecay = 8 * time.Second
	// stallLateness divides jitter from a stall, which is not worth buffering
	// for. It is above the 307 ms for which an access point with a DTIM period
	// of 3 holds multicast back.
	stallLateness = 400 * time.Millisecond
	// transitWindow is how long the quickest packet remains the yardstick.
	transitWindow = 2 * time.Second

	// openingWait is the extra wait for a burst's first packet, when the
	// earliest one at hand does not look like it.
	openingWait = 2 * FrameDuration
	// stragglerWait is how long, beyond the target delay, packets may follow
	// the end of their burst.
	stragglerWait = 150 * time.Millisecond
	// burstTimeout is how long a burst lasts without packets, and how long it
	// is remembered afterwards.
	burstTimeout = 2 * time.Second
	// concealLimit is the longest concealment, in samples. It spans the 160 ms
	// between the comfort noise updates of AMR-WB.
	concealLimit = 8 * FrameSamples

	// Limits on what is held.
	heldSamplesLimit = 5 * SampleRate
	heldPacketsLimit = 2048
	heldOctetsLimit  = 1 << 20
	heldBurstsLimit  = 32
	pastBurstsLimit  = 4
)

// playTime returns how long a number of samples lasts.
func playTime[N int | int64](samples N) time.Duration {
	return time.Duration(samples) * (time.Second / SampleRate)
}
