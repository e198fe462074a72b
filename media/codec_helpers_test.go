package media

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/testkit"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// codecFormats has each codec and packing, and L16 in several shapes.
var codecFormats = []Format{
	DefaultFormat(AMRWB), octetAlignedAMR(), DefaultFormat(Opus), DefaultFormat(L16), DefaultFormat(PCMU),
	DefaultFormat(PCMA), l16Format(8000, 1), l16Format(32000, 1), l16Format(44100, 2), l16Format(48000, 1),
}

func octetAlignedAMR() Format {
	f := DefaultFormat(AMRWB)
	f.OctetAlign = true
	return f
}

func l16Format(rate, channels int) Format {
	f := DefaultFormat(L16)
	f.ClockRate, f.Channels = rate, channels
	return f
}

func formatLabel(f Format) string {
	label := strings.ReplaceAll(f.String(), "/", "-")
	if f.OctetAlign {
		label += "-aligned"
	}
	return label
}

func eachFormat(t *testing.T, test func(*testing.T, Format)) {
	for _, f := range codecFormats {
		t.Run(formatLabel(f), func(t *testing.T) { test(t, f) })
	}
}

func needCodec(t testing.TB, c Codec) {
	t.Helper()
	testkit.Need(t, c.String()+" libraries", c.Available())
}

// noError fails the test if err is not nil.
func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openEncoder(t testing.TB, f Format, bitrate int) Encoder {
	t.Helper()
	needCodec(t, f.Codec)
	e, err := NewEncoder(f, bitrate)
	noError(t, err)
	t.Cleanup(e.Close)
	return e
}

func openDecoder(t testing.TB, f Format) Decoder {
	t.Helper()
	needCodec(t, f.Codec)
	d, err := NewDecoder(f)
	noError(t, err)
	t.Cleanup(d.Close)
	return d
}

func openSender(t testing.TB, f Format, o SenderOptions) *Sender {
	t.Helper()
	needCodec(t, f.Codec)
	s, err := NewSender(f, o)
	noError(t, err)
	t.Cleanup(s.Close)
	return s
}

// spokenClip returns the test speech, padded to whole frames.
func spokenClip(t testing.TB) []int16 {
	t.Helper()
	clip, err := speech.ReadFile(testkit.Testdata(t, "speech.wav"))
	noError(t, err)
	return append(clip, make([]int16, FrameSamples-len(clip)%FrameSamples)...)
}

func encodeClip(t testing.TB, e Encoder, pcm []int16, framesPerPayload int) (payloads [][]byte) {
	t.Helper()
	for part := range slices.Chunk(pcm, framesPerPayload*FrameSamples) {
		payload, err := e.Encode(nil, part)
		noError(t, err)
		payloads = append(payloads, payload)
	}
	return payloads
}

// decodeClip also checks that Samples foretells each Decode.
func decodeClip(t testing.TB, d Decoder, payloads ...[]byte) (pcm []int16) {
	t.Helper()
	buf := make([]int16, MaxPacketSamples)
	for i, payload := range payloads {
		want, err := d.Samples(payload)
		noError(t, err)
		n, err := d.Decode(buf, payload)
		if err != nil || n != want {
			t.Fatalf("payload %d: Decode = %d, %v; Samples = %d", i, n, err, want)
		}
		pcm = append(pcm, buf[:n]...)
	}
	return pcm
}

func sineWave(hz float64, n int) []int16 {
	pcm := make([]int16, n)
	for i := range pcm {
		pcm[i] = int16(math.Round(10000 * math.Sin(2*math.Pi*hz*float64(i)/SampleRate)))
	}
	return pcm
}

// signalToNoise returns how far want stands above got's error, in dB.
func signalToNoise(got, want []int16) float64 {
	var signal, noise float64
	for i := range want {
		signal += math.Pow(float64(want[i]), 2)
		noise += math.Pow(float64(got[i])-float64(want[i]), 2)
	}
	return 10 * math.Log10(signal/noise)
}

func rootMeanSquare(pcm []int16) float64 {
	var sum float64
	for _, s := range pcm {
		sum += float64(s) * float64(s)
	}
	return math.Sqrt(sum / float64(len(pcm)))
}

func littleEndianPCM(pcm []int16) (b []byte) {
	for _, s := range pcm {
		b = binary.LittleEndian.AppendUint16(b, uint16(s))
	}
	return b
}

func unhexed(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}
