package media

import "time"

// transitFloor follows the least transit time of a burst's recent packets.
// Transit is arrival less timestamp, so it includes an unknown offset; only its
// excess over the floor, the packet's lateness, has a meaning.
//
// Speech sent faster than real time lowers the floor with every packet, and so
// is never late.
type transitFloor struct {
	// The least transit in this window and the one before. Forgetting older
	// windows lets the floor follow a slow clock or a longer route.
	current, previous time.Duration
	windowEnd         time.Duration
}

func (f *transitFloor) least() time.Duration { return min(f.current, f.previous) }

// restart makes one packet the yardstick.
func (f *transitFloor) restart(transit, arrival time.Duration) {
	*f = transitFloor{current: transit, previous: transit, windowEnd: arrival + transitWindow}
}

// lateness takes in a packet and returns how late it is. A stall restarts the
// floor, so that the packets held up behind it look like a backlog.
func (f *transitFloor) lateness(transit, arrival time.Duration) time.Duration {
	switch {
	case transit-f.least() > stallLateness:
		f.restart(transit, arrival)
	case arrival >= f.windowEnd:
		f.previous, f.current, f.windowEnd = f.current, transit, arrival+transitWindow
	default:
		f.current = min(f.current, transit)
	}
	return transit - f.least()
}

// jitterPeak follows the worst lateness. It rises at once, and falls with the speech
// received, not with the clock, so it lasts from one burst to the next. Lateness that
// recurs fades slowly; a lone hiccup is forgotten within two windows.
type jitterPeak struct {
	// current and previous are the worst of this window and the last, and earlier of
	// all before, fading.
	current, previous, earlier time.Duration
	// recurring is the worst that has been seen in windows apart, fading.
	recurring time.Duration
	windowAge time.Duration
}

func (j *jitterPeak) observe(lateness time.Duration, samples int) {
	if j.windowAge += playTime(samples); j.windowAge > jitterWindow {
		j.current, j.previous, j.earlier, j.windowAge = 0, j.current, max(j.earlier, j.previous), 0
	}
	kept := 1 - playTime(samples).Seconds()/jitterDecay.Seconds()
	j.earlier = time.Duration(float64(j.earlier) * kept)
	j.recurring = max(min(lateness, j.earlier), time.Duration(float64(j.recurring)*kept))
	j.current = max(j.current, lateness)
}

func (j *jitterPeak) worst() time.Duration { return max(j.current, j.previous, j.earlier) }

// target is how long a punctual packet should wait.
func (j *jitterPeak) target() time.Duration {
	return max(j.current, j.previous, j.recurring) + delayMargin
}

// packetGrain returns the largest number of samples that divides both a frame
// and a packet of the given length. Packets begin only at its multiples.
func packetGrain(samples int) int {
	a, b := FrameSamples, samples
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// frameLead returns how long after a frame's beginning the last packet that it
// needs can begin. It is zero when packets hold whole frames.
func frameLead(samples int) time.Duration { return playTime(FrameSamples - packetGrain(samples)) }
