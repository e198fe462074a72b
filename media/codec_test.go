package media

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/monpd/monpd/internal/testkit"
	"github.com/monpd/monpd/internal/testkit/speech"
)

func TestCodecsKeepSpeech(t *testing.T) {
	clip := spokenClip(t)
	eachFormat(t, func(t *testing.T, f Format) {
		heard := decodeClip(t, openDecoder(t, f), encodeClip(t, openEncoder(t, f, 0), clip, 3)...)
		if len(heard) != len(clip) {
			t.Fatalf("%d samples became %d", len(clip), len(heard))
		}
		noError(t, speech.Compare(heard, clip))
	})
}

func TestCodecResetForgetsEarlierSpeech(t *testing.T) {
	pcm := sineWave(310, 5*FrameSamples)
	eachFormat(t, func(t *testing.T, f Format) {
		e, d := openEncoder(t, f, 0), openDecoder(t, f)
		payloads := encodeClip(t, e, pcm, 1)
		heard := decodeClip(t, d, payloads...)
		d.Conceal(make([]int16, FrameSamples), nil)
		e.Reset()
		d.Reset()
		if !reflect.DeepEqual(encodeClip(t, e, pcm, 1), payloads) {
			t.Error("the encoder differs after Reset")
		}
		if !slices.Equal(decodeClip(t, d, payloads...), heard) {
			t.Error("the decoder differs after Reset")
		}
	})
}

func TestEncodeLeavesItsArgumentsAlone(t *testing.T) {
	eachFormat(t, func(t *testing.T, f Format) {
		pcm := sineWave(310, FrameSamples)
		got, err := openEncoder(t, f, 0).Encode([]byte("head"), pcm)
		noError(t, err)
		if !bytes.HasPrefix(got, []byte("head")) || !slices.Equal(pcm, sineWave(310, FrameSamples)) {
			t.Error("Encode changed its input")
		}
	})
}

func TestCodecsConcealThenFade(t *testing.T) {
	eachFormat(t, func(t *testing.T, f Format) {
		d := openDecoder(t, f)
		// A tone that starts late is not taken for background noise.
		pcm := append(make([]int16, 10*FrameSamples), sineWave(210, 10*FrameSamples)...)
		decodeClip(t, d, encodeClip(t, openEncoder(t, f, 0), pcm, 1)...)
		frame := make([]int16, FrameSamples)
		d.Conceal(frame, nil)
		if level := rootMeanSquare(frame); level < 2000 {
			t.Errorf("the first lost frame of a tone at 7071 has level %.0f", level)
		}
		for range 50 {
			d.Conceal(frame, nil)
		}
		if level := rootMeanSquare(frame); level > 200 {
			t.Errorf("after a second of loss the level is still %.0f", level)
		}
	})
}

func TestCodecsRefuseWrongSizes(t *testing.T) {
	eachFormat(t, func(t *testing.T, f Format) {
		e, d := openEncoder(t, f, 0), openDecoder(t, f)
		for _, n := range []int{0, 1, FrameSamples + 1, MaxPacketSamples + FrameSamples} {
			if _, err := e.Encode(nil, make([]int16, n)); err == nil {
				t.Errorf("encoded %d samples", n)
			}
		}
		for _, n := range []int{0, 1 << 16} {
			if _, err := d.Decode(make([]int16, MaxPacketSamples), make([]byte, n)); !errors.Is(err, ErrPayload) {
				t.Errorf("decoding %d octets: %v", n, err)
			}
		}
		payload := encodeClip(t, e, sineWave(310, FrameSamples), 1)[0]
		if _, err := d.Decode(make([]int16, FrameSamples-1), payload); err == nil {
			t.Error("decoded into too little room")
		}
		for _, n := range []int{0, 1, 41, 160} {
			pcm := slices.Repeat([]int16{12345}, FrameSamples)
			d.Conceal(pcm[:n], payload)
			if slices.Contains(pcm[:n], 12345) || slices.Min(pcm[n:]) != 12345 || slices.Max(pcm[n:]) != 12345 {
				t.Errorf("Conceal did not fill exactly %d samples", n)
			}
		}
	})
}

func TestClosedCodecsStayOutOfC(t *testing.T) {
	for _, f := range []Format{DefaultFormat(AMRWB), DefaultFormat(Opus)} {
		e, d, pcm := openEncoder(t, f, 0), openDecoder(t, f), sineWave(310, FrameSamples)
		payload := encodeClip(t, e, pcm, 1)[0]
		e.Close()
		d.Close()
		e.Reset()
		d.Reset()
		_, encodeErr := e.Encode(nil, pcm)
		_, decodeErr := d.Decode(pcm, payload)
		d.Conceal(pcm, payload)
		if !errors.Is(encodeErr, ErrClosed) || !errors.Is(decodeErr, ErrClosed) || rootMeanSquare(pcm) != 0 {
			t.Errorf("%v: Encode %v, Decode %v, concealment at level %.0f", f, encodeErr, decodeErr, rootMeanSquare(pcm))
		}
	}
}

func TestFramePathDoesNotAllocate(t *testing.T) {
	eachFormat(t, func(t *testing.T, f Format) {
		s, d := openSender(t, f, SenderOptions{}), openDecoder(t, f)
		in, out := sineWave(310, FrameSamples), make([]int16, MaxPacketSamples)
		got := testing.AllocsPerRun(30, func() {
			packet, err := s.Frame(in)
			noError(t, err)
			d.Conceal(out[:FrameSamples], packet[rtpHeaderSize:])
			_, err = d.Decode(out, packet[rtpHeaderSize:])
			noError(t, err)
		})
		if inC := f.Codec == AMRWB || f.Codec == Opus; got != 0 && (!inC || !testkit.RaceDetector()) {
			t.Errorf("%v allocations a frame", got)
		}
	})
}

func FuzzDecoders(f *testing.F) {
	for i, format := range codecFormats {
		f.Add(uint8(i), []byte{0xff, 0xff, 0xff})
		if format.Codec.Available() == nil {
			for frames := 1; frames <= 2; frames++ {
				f.Add(uint8(i), encodeClip(f, openEncoder(f, format, 0), sineWave(310, 2*FrameSamples), frames)[0])
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, payload []byte) {
		d := openDecoder(t, codecFormats[int(which)%len(codecFormats)])
		pcm := make([]int16, MaxPacketSamples)
		for range 2 {
			want, checkErr := d.Samples(payload)
			n, err := d.Decode(pcm, payload)
			if n != want || (err == nil) != (checkErr == nil) || (err == nil && (n < 1 || n > MaxPacketSamples)) {
				t.Fatalf("Samples = %d, %v; Decode = %d, %v", want, checkErr, n, err)
			}
			d.Conceal(pcm[:len(payload)%(FrameSamples+1)], payload)
		}
	})
}

func BenchmarkCodecFrame(b *testing.B) {
	clip := spokenClip(b)
	for _, f := range codecFormats[:6] {
		b.Run(formatLabel(f)+"/send", func(b *testing.B) {
			s := openSender(b, f, SenderOptions{})
			for i := 0; b.Loop(); i += FrameSamples {
				if _, err := s.Frame(clip[i%len(clip):][:FrameSamples]); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(formatLabel(f)+"/decode", func(b *testing.B) {
			payloads := encodeClip(b, openEncoder(b, f, 0), clip, 1)
			d, pcm := openDecoder(b, f), make([]int16, MaxPacketSamples)
			for i := 0; b.Loop(); i++ {
				if _, err := d.Decode(pcm, payloads[i%len(payloads)]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
