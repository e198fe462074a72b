package bench

import "time"

// watchStalls returns a function that ends the watch, and tells how late a sleeper was
// woken at worst. No program plays through a stall that is longer than its buffer.
func watchStalls() (stop func() time.Duration) {
	const nap = 5 * time.Millisecond
	worst := make(chan time.Duration)
	go func() {
		for longest := time.Duration(0); ; {
			start := time.Now()
			select {
			case worst <- longest:
				return
			case <-time.After(nap):
				longest = max(longest, time.Since(start)-nap)
			}
		}
	}()
	return func() time.Duration { return <-worst }
}
