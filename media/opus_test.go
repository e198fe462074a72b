package media

import (
	"errors"
	"testing"
)

func TestOpusPacketDurations(t *testing.T) {
	d := openDecoder(t, DefaultFormat(Opus))
	// The first octet is config:5 stereo:1 code:2 (RFC 6716 section 3.1).
	for payload, want := range map[string]int{
		"48":       320,  // SILK wideband, 20 ms, empty as in DTX
		"58 00":    960,  // 60 ms
		"e4 00":    40,   // CELT fullband, 2.5 ms, stereo
		"49 00 00": 640,  // two frames of equal size
		"4b 06":    1920, // six frames
		"4b 07":    0,    // more than 120 ms
		"4b 00":    0,    // no frames
		"49 00":    0,    // two equal frames in an odd size
		"4a 05 00": 0,    // the first frame runs past the end
	} {
		got, err := d.Samples(unhexed(payload))
		if got != want || errors.Is(err, ErrPayload) != (want == 0) {
			t.Errorf("%s: %d samples, %v; want %d", payload, got, err, want)
		}
	}
}

func TestOpusFECRecoversLostFrames(t *testing.T) {
	// One packet in ten is lost, and the result compared with a run without loss.
	quality := func(fec, passNext bool) float64 {
		f := DefaultFormat(Opus)
		f.FEC = fec
		payloads := encodeClip(t, openEncoder(t, f, 0), spokenClip(t), 1)
		whole, d := decodeClip(t, openDecoder(t, f), payloads...), openDecoder(t, f)
		var got, want []int16
		for i, payload := range payloads[:len(payloads)-1] {
			if i%10 != 9 {
				decodeClip(t, d, payload)
				continue
			}
			var next []byte
			if passNext {
				next = payloads[i+1]
			}
			frame := make([]int16, FrameSamples)
			d.Conceal(frame, next)
			got, want = append(got, frame...), append(want, whole[i*FrameSamples:][:FrameSamples]...)
		}
		return signalToNoise(got, want)
	}
	used, unused, absent := quality(true, true), quality(true, false), quality(false, true)
	t.Logf("lost frames: %.1f dB with FEC, %.1f dB with FEC unused, %.1f dB with none sent", used, unused, absent)
	if used < max(unused, absent)+6 {
		t.Error("FEC gains less than 6 dB")
	}
}
