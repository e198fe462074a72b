package demo

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/monpd/monpd/internal/wav"
	"github.com/monpd/monpd/media"
)

const (
	// speechLevel is the RMS amplitude above which a frame is speech: -40 dBFS.
	speechLevel = 328
	// tolerancePercent allows for a codec moving quiet frames across that level.
	tolerancePercent = 15
)

// verify checks that the WAV file recording holds about as much speech as turns.
func verify(turns []turn, recording []byte) (spoken, heard time.Duration, err error) {
	for _, t := range turns {
		spoken += speechTime(t.speech)
	}
	samples, err := wav.Read(bytes.NewReader(recording), timeLimit)
	if err != nil {
		return spoken, 0, fmt.Errorf("carol's recording: %w", err)
	}
	heard = speechTime(samples)
	if (heard - spoken).Abs() > spoken*tolerancePercent/100 {
		return spoken, heard, fmt.Errorf("carol heard %v of speech, but %v was spoken", heard, spoken)
	}
	return spoken, heard, nil
}

// speechTime is the length of samples without the pauses.
func speechTime(samples []int16) (total time.Duration) {
	for frame := range slices.Chunk(samples, media.FrameSamples) {
		var energy int64
		for _, sample := range frame {
			energy += int64(sample) * int64(sample)
		}
		if energy > speechLevel*speechLevel*media.FrameSamples {
			total += media.FrameDuration
		}
	}
	return total
}
