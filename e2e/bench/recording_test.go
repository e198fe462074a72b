package bench

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

const (
	rate = 48000

	burstLength = 200 * time.Millisecond
	// Bursts begin every burstSpacing and up to a frame more, so at every place in a frame.
	burstSpacing = 600 * time.Millisecond
	burstPitch   = 700
	burstLevel   = 10000
	// noiseLevel is a microphone's hiss, about -56 dB of full scale. It lets no
	// sound pass as digital silence, so that silence in the ear is an underrun.
	noiseLevel = 50

	// loud is the level at which a burst has begun, after at least pause without it.
	loud  = burstLevel / 5
	pause = 150 * time.Millisecond
	// leastGap is the shortest digital silence that is a gap.
	leastGap = time.Millisecond
)

// recording is what was spoken and what was heard, sample for sample.
type recording struct{ spoken, heard []int16 }

func samples(d time.Duration) int { return int(d * rate / time.Second) }
func lasts(n int) time.Duration   { return time.Duration(n) * time.Second / rate }

func toneBursts(d time.Duration) recording {
	r := recording{make([]int16, samples(d)), make([]int16, samples(d))}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range r.spoken {
		r.spoken[i] = int16(noiseLevel * random.NormFloat64())
	}
	for at := samples(pause * 2); at+samples(burstLength) < len(r.spoken); at += samples(burstSpacing) + random.IntN(samples(frame)) {
		for i := range samples(burstLength) {
			r.spoken[at+i] += int16(burstLevel * math.Sin(2*math.Pi*burstPitch*float64(i)/rate))
		}
	}
	return r
}

func (r recording) raw() (b []byte) {
	for i := range r.spoken {
		b = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(b, uint16(r.spoken[i])), uint16(r.heard[i]))
	}
	return b
}

func fromRaw(b []byte) (r recording) {
	for ; len(b) >= 4; b = b[4:] {
		r.spoken, r.heard = append(r.spoken, int16(binary.LittleEndian.Uint16(b))), append(r.heard, int16(binary.LittleEndian.Uint16(b[2:])))
	}
	return r
}

func isLoud(sample int16) bool { return sample > loud || sample < -loud }

// onsets returns where each burst begins.
func onsets(channel []int16) (found []int) {
	quiet := 0
	for i, sample := range channel {
		if !isLoud(sample) {
			quiet++
			continue
		}
		if quiet >= samples(pause) {
			found = append(found, i)
		}
		quiet = 0
	}
	return found
}

// delays returns how late each burst was heard, and how many were not heard at all.
func (r recording) delays() (delays []time.Duration, missing int) {
	heard := onsets(r.heard)
	for _, at := range onsets(r.spoken) {
		limit := at + samples(burstSpacing)
		switch i, _ := slices.BinarySearch(heard, at); {
		case limit > len(r.heard), at < samples(pause): // too near an end to tell
		case i < len(heard) && heard[i] < limit:
			delays = append(delays, lasts(heard[i]-at))
		default:
			missing++
		}
	}
	return delays, missing
}

// gaps returns how often the speaker had nothing to play.
func (r recording) gaps() (n int) {
	zeros := 0
	for _, sample := range r.heard {
		if zeros++; sample != 0 {
			zeros = 0
		} else if zeros == samples(leastGap) {
			n++
		}
	}
	return n
}

func TestAKnownDelayAndKnownFaultsAreFound(t *testing.T) {
	const delay = 37 * time.Millisecond
	r := fromRaw(toneBursts(5 * time.Second).raw())
	r.heard = slices.Concat(r.spoken[:samples(delay)], r.spoken)[:len(r.spoken)]
	if delays, missing := r.delays(); len(delays) != 7 || slices.Min(delays) != delay || slices.Max(delays) != delay || missing != 0 || r.gaps() != 0 {
		t.Errorf("with no fault: delays %v, %d missing, %d gaps", delays, missing, r.gaps())
	}
	second := onsets(r.heard)[1]
	clear(r.heard[second-10:][:samples(burstLength)+20])
	clear(r.heard[samples(4*time.Second):][:samples(leastGap)])
	if delays, missing := r.delays(); len(delays) != 6 || missing != 1 || r.gaps() != 2 {
		t.Errorf("with a burst and a millisecond silenced: delays %v, %d missing, %d gaps", delays, missing, r.gaps())
	}
}
