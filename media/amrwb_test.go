package media

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// amrOnes returns a good frame of so many bits, all set.
func amrOnes(kind byte, bits int) amrFrame {
	f := amrFrame{kind: kind, good: true}
	for i := range bits {
		f.bits[i/8] |= 0x80 >> (i % 8)
	}
	return f
}

func TestAMRPayloadLayout(t *testing.T) {
	sid := amrFrame{kind: 9, good: true, bits: [60]byte{0x12, 0x34, 0x56, 0x78, 0x9a}}
	noData := amrFrame{kind: 15, good: true}
	damaged := amrOnes(0, 132)
	damaged.good = false
	ones := func(octets int) string { return strings.Repeat("ff", octets) }

	for _, c := range []struct {
		name    string
		packing amrPacking
		frames  []amrFrame
		payload string
	}{
		// 1111 0 0010 1, 253 bits, 1 of padding.
		{"one frame", amrBandwidthEfficient, []amrFrame{amrOnes(2, 253)}, "f1 7f" + ones(30) + "fe"},
		// The shape of RFC 4867 section 4.3.5.2: 1111 1 0000 1 1 1001 1 1 1111 1
		// 0 0001 1, then 132, 40 and 177 bits, and 7 of padding.
		{
			"speech, SID, NO_DATA, speech", amrBandwidthEfficient, []amrFrame{amrOnes(0, 132), sid, noData, amrOnes(1, 177)},
			"f8 73 fc 3f" + ones(16) + "12 34 56 78 9a" + ones(22) + "80",
		},
		// 1111 0 1001 1, then the bits two places to the right.
		{"SID", amrBandwidthEfficient, []amrFrame{sid}, "f4 c4 8d 15 9e 26 80"},
		{"SPEECH_LOST", amrBandwidthEfficient, []amrFrame{{kind: 14}}, "f7 00"},
		{"damaged", amrBandwidthEfficient, []amrFrame{damaged}, "f0 3f" + ones(15) + "fc"},
		{"aligned frame", amrOctetAligned, []amrFrame{amrOnes(2, 253)}, "f0 14" + ones(31) + "f8"},
		{
			"aligned mixture", amrOctetAligned, []amrFrame{damaged, sid, noData, amrOnes(8, 477)},
			"f0 80 cc fc 44" + ones(16) + "f0 12 34 56 78 9a" + ones(59) + "f8",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			payload := unhexed(c.payload)
			if got := c.packing.pack(nil, c.frames); !bytes.Equal(got, payload) {
				t.Errorf("packed %x\nwant   %x", got, payload)
			}
			payload[0] = payload[0]&0x0f | 0x10 // a mode request changes nothing
			var room [maxPacketFrames]amrFrame
			for i := range room {
				room[i] = amrOnes(8, 480)
			}
			if got, err := c.packing.unpack(&room, payload); err != nil || !slices.Equal(got, c.frames) {
				t.Errorf("unpacked %v, %v", got, err)
			}
			for n := range len(payload) + 2 {
				_, err := c.packing.unpack(&room, append(payload, 0)[:n])
				if n != len(payload) && !errors.Is(err, ErrPayload) {
					t.Errorf("%d of %d octets: %v", n, len(payload), err)
				}
			}
		})
	}
}

func TestAMRTableOfContentsLimits(t *testing.T) {
	for payload, want := range map[string]string{
		"f0 54":                                 "frame type 10 is reserved",
		"f0 fc 6c":                              "frame type 13 is reserved",
		"f0 fc fc":                              "runs past 3 octets",
		"f0" + strings.Repeat("fc", 12) + " 7c": "more than 12",
	} {
		_, err := amrOctetAligned.contents(new([maxPacketFrames]amrFrame), unhexed(payload))
		if !errors.Is(err, ErrPayload) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", payload, err, want)
		}
	}
}

func TestAMRBadFramesAreConcealed(t *testing.T) {
	f := octetAlignedAMR()
	payloads := encodeClip(t, openEncoder(t, f, 0), sineWave(210, 10*FrameSamples), 1)
	d := openDecoder(t, f)
	decodeClip(t, d, payloads...)
	want := make([]int16, FrameSamples)
	d.Conceal(want, nil)

	for name, payload := range map[string]string{
		"Q clear": "f0 10" + strings.Repeat("a5", 32), "SPEECH_LOST": "f0 74", "NO_DATA": "f0 7c",
	} {
		d.Reset()
		decodeClip(t, d, payloads...)
		if !slices.Equal(decodeClip(t, d, unhexed(payload)), want) {
			t.Errorf("%s does not sound like a lost packet", name)
		}
	}
}

// Any bits of the right length reach the library, in any order of frame types.
func TestAMRDecodesAnyWellFormedPayload(t *testing.T) {
	random := rand.New(rand.NewPCG(48, 67))
	kinds := []byte{0, 1, 2, 3, 4, 5, 6, 7, 8, amrSID, amrSpeechLost, amrNoData}
	d := openDecoder(t, DefaultFormat(AMRWB))
	for range 300 {
		frames := make([]amrFrame, 1+random.IntN(maxPacketFrames))
		for i := range frames {
			frames[i] = amrFrame{kind: kinds[random.IntN(len(kinds))], good: random.IntN(8) > 0}
			for j := range frames[i].bits {
				frames[i].bits[j] = byte(random.Uint32())
			}
		}
		if got := len(decodeClip(t, d, amrBandwidthEfficient.pack(nil, frames))); got != len(frames)*FrameSamples {
			t.Fatalf("%d frames gave %d samples", len(frames), got)
		}
	}
}
