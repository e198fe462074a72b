package media

import (
	"bytes"
	"slices"
	"testing"
)

func TestL16IsBigEndian(t *testing.T) {
	pcm := make([]int16, FrameSamples)
	copy(pcm, []int16{0x1234, -2, -32768})
	want := append([]byte{0x12, 0x34, 0xff, 0xfe, 0x80, 0}, make([]byte, 634)...)
	if got := encodeClip(t, openEncoder(t, DefaultFormat(L16), 0), pcm, 1)[0]; !bytes.Equal(got, want) {
		t.Errorf("encoded %x", got)
	}
	if got := decodeClip(t, openDecoder(t, DefaultFormat(L16)), want[:6]); !slices.Equal(got, pcm[:3]) {
		t.Errorf("decoded %v", got)
	}
}

func TestL16StereoIsMixed(t *testing.T) {
	d := openDecoder(t, l16Format(16000, 2))
	if got := decodeClip(t, d, unhexed("0064 00c8 7fff 7fff")); !slices.Equal(got, []int16{150, 32767}) {
		t.Errorf("decoded %v", got)
	}
	if _, err := d.Samples(make([]byte, 6)); err == nil {
		t.Error("accepted half a pair of samples")
	}
}

func TestL16PayloadsOfAnyLength(t *testing.T) {
	d := openDecoder(t, l16Format(44100, 1))
	for ticks, want := range map[int]int{1: 1, 2: 1, 3: 2, 694: 252, 882: 320} {
		if got := len(decodeClip(t, d, make([]byte, 2*ticks))); got != want {
			t.Errorf("%d samples at 44.1 kHz gave %d, want %d", ticks, got, want)
		}
	}
}

func TestG711IsFiltered(t *testing.T) {
	const delay = 8 * millisecond
	for _, f := range []Format{DefaultFormat(PCMU), DefaultFormat(PCMA)} {
		through := func(pcm []int16) []int16 {
			return decodeClip(t, openDecoder(t, f), encodeClip(t, openEncoder(t, f, 0), pcm, 1)...)
		}
		tone := sineWave(3300, 10*FrameSamples)
		if snr := signalToNoise(through(tone)[FrameSamples+delay:], tone[FrameSamples:len(tone)-delay]); snr < 33 {
			t.Errorf("%v: 3.3 kHz comes back %.1f dB above noise and images", f, snr)
		}
		if level := rootMeanSquare(through(sineWave(5000, 10*FrameSamples))[FrameSamples:]); level > 10 {
			t.Errorf("%v: 5 kHz aliases at level %.0f", f, level)
		}
	}
}

func TestPCMConcealmentContinuesThePitch(t *testing.T) {
	for _, f := range []Format{DefaultFormat(L16), l16Format(8000, 1)} {
		for _, hz := range []float64{85, 137, 263} {
			payloads := encodeClip(t, openEncoder(t, f, 0), sineWave(hz, 8*FrameSamples), 1)
			whole, d := decodeClip(t, openDecoder(t, f), payloads...), openDecoder(t, f)
			decodeClip(t, d, payloads[:5]...)
			got := make([]int16, FrameSamples)
			d.Conceal(got[:100], nil)
			d.Conceal(got[100:], nil)
			got = append(got, decodeClip(t, d, payloads[6:]...)...)

			want := whole[5*FrameSamples:]
			if snr := signalToNoise(got, want[:2*FrameSamples]); snr < 15 {
				t.Errorf("%v, %v Hz: the loss and the frame after are %.1f dB above the error", f, hz, snr)
			}
			// The steepest step of the tone itself is 2*pi*hz/16000 of 10000.
			for i := 1; i < len(got); i++ {
				if step := float64(got[i]) - float64(got[i-1]); max(step, -step) > 1.3*3.93*hz {
					t.Fatalf("%v, %v Hz: a click of %.0f at sample %d", f, hz, step, i)
				}
			}
			if !slices.Equal(got[2*FrameSamples:], want[2*FrameSamples:]) {
				t.Errorf("%v, %v Hz: the loss still shows two frames on", f, hz)
			}
		}
	}
}
