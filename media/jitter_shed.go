package media

import (
	"math"
	"slices"
	"time"
)

const (
	// pauseKept is how many silent frames of a pause are always played, so that
	// the closure of a stop consonant stays and words stay apart.
	pauseKept = 3
	// skipLimit bounds the frames skipped, and so the decoding, in one pull.
	skipLimit = 8
	// leastSpare is the least delay that is worth a shortened frame.
	leastSpare = 2 * time.Millisecond
	// spareKept stays above the target, against a late wake-up of either radio.
	spareKept = 3 * time.Millisecond
	// splicePatience is how many frames pass without a pause before speech
	// itself is shortened: 3 s.
	splicePatience = 150
	// spliceSpacing is how many samples are played for each one spliced out.
	spliceSpacing = 10

	// A frame is silent if its mean square is below silentPower (-58 dBFS), or
	// below quietPower (-40 dBFS) and quietRatio (30 dB) under the loudest.
	silentPower = 40 * 40
	quietPower  = 328 * 328
	quietRatio  = 1000
)

// shedder is what a burst remembers in order to shed delay.
type shedder struct {
	// delays holds the delay at the last few pulls. Only the least counts, as a
	// sound device may ask for several frames at once.
	delays [8]time.Duration
	pulls  int

	loudest     int64 // mean square
	silentRun   int   // frames
	sincePause  int   // frames
	untilSplice int   // samples
}

func (s *shedder) silent(power int64) bool {
	return power < silentPower || power < quietPower && power*quietRatio < s.loudest
}

// listen takes in the frame about to be played, and the delay that it has.
func (s *shedder) listen(frame []int16, delay time.Duration) {
	s.delays[s.pulls%len(s.delays)] = delay
	s.pulls++
	power := framePower(frame)
	s.loudest = max(s.loudest, power)
	s.untilSplice = max(0, s.untilSplice-FrameSamples)
	s.sincePause++
	s.silentRun++
	if !s.silent(power) {
		s.silentRun = 0
	} else if s.silentRun > pauseKept+1 {
		s.sincePause = 0
	}
}

// shedDelay shortens the speech that is ready, if a frame of delay is to spare.
// It leaves at least a frame.
func (r *Receiver) shedDelay(b *burst, now time.Duration) {
	out, s := &r.out, &r.out.shed
	out.delay = r.delayAt(b, now)
	s.listen(out.pcm[:FrameSamples], out.delay)

	for range skipLimit {
		if slices.Min(s.delays[:])-FrameDuration < r.jitter.target()-delayTolerance {
			return
		}
		n := r.surplus(b)
		if n == 0 {
			return
		}
		out.advance(n)
		saved := out.delay - r.delayAt(b, now)
		out.delay -= saved
		for i := range s.delays {
			s.delays[i] -= saved
		}
	}
}

// spare returns how much of the frame about to be played is needless delay, if
// that is silent. It takes up what whole frames cannot.
func (r *Receiver) spare() int {
	s := &r.out.shed
	excess := slices.Min(s.delays[:]) - r.jitter.target() - spareKept
	if s.silentRun <= pauseKept || excess < leastSpare {
		return 0
	}
	return int(min(excess, FrameDuration/2) / playTime(1))
}

// surplus returns how many samples can go unheard from the front of what is
// ready: a silent frame, a pitch period that it has spliced out, or none.
func (r *Receiver) surplus(b *burst) int {
	s, pcm := &r.out.shed, r.out.pcm[:2*FrameSamples]
	switch {
	case s.silentRun > pauseKept:
		// The last frame of a pause stays: it may hold a soft onset.
		if r.lookAhead(b) && s.silent(framePower(pcm[FrameSamples:])) {
			return FrameSamples
		}
	case s.sincePause > splicePatience && s.untilSplice == 0 && !b.ended && r.lookAhead(b):
		period := splicePeriod(pcm)
		s.untilSplice = period * spliceSpacing
		return period
	}
	return 0
}

// delayAt returns how long the last packet that the next frame can need has
// waited, had it been punctual.
func (r *Receiver) delayAt(b *burst, now time.Duration) time.Duration {
	out := &r.out
	whole := out.ready - out.ready%packetGrain(out.packetSamples)
	return now - b.floor.least() - playTime(out.end-int64(whole)) - frameLead(out.packetSamples)
}

func framePower(frame []int16) int64 { return dotProduct(frame, frame) / int64(len(frame)) }

func dotProduct(a, b []int16) (sum int64) {
	for i, v := range a {
		sum += int64(v) * int64(b[i])
	}
	return sum
}

// splicePeriod finds the pitch period of pcm, two frames, and fades the first
// period into the second. Played from the returned offset, pcm then follows on
// from what came before it, one period shorter and at the same pitch.
func splicePeriod(pcm []int16) int {
	period, best := shortestPacket, math.Inf(-1)
	for lag := shortestPacket; lag <= FrameSamples; lag++ { // 400 Hz to 50 Hz
		later := pcm[lag:][:FrameSamples]
		likeness := float64(dotProduct(pcm[:FrameSamples], later)) / math.Sqrt(float64(dotProduct(later, later)+1))
		if likeness > best {
			period, best = lag, likeness
		}
	}
	for i := range period {
		pcm[period+i] = int16((int(pcm[i])*(period-i) + int(pcm[period+i])*i) / period)
	}
	return period
}
