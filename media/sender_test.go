package media

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"
	"time"
)

// sendBurst returns copies of the packets for one burst.
func sendBurst(t testing.TB, s *Sender, at time.Duration, pcm []int16) (packets [][]byte) {
	t.Helper()
	keep := func(packet []byte, err error) {
		noError(t, err)
		if packet != nil {
			packets = append(packets, bytes.Clone(packet))
		}
	}
	s.StartBurst(at)
	for frame := range slices.Chunk(pcm, FrameSamples) {
		keep(s.Frame(frame))
	}
	keep(s.Flush())
	return packets
}

func TestSenderHeaders(t *testing.T) {
	f := DefaultFormat(PCMA)
	f.PacketTime = 40 * time.Millisecond
	s := openSender(t, f, SenderOptions{SSRC: 0x01020304, Sequence: 0xffff, Timestamp: 0xffffff00})
	packets := slices.Concat(
		sendBurst(t, s, time.Hour, make([]int16, 3*FrameSamples)),
		sendBurst(t, s, time.Hour+time.Second, make([]int16, 2*FrameSamples)))
	want := []struct {
		header  string
		payload int
	}{
		{"80 88 ffff ffffff00 01020304", 320},
		{"80 08 0000 00000040 01020304", 160},
		{"80 88 0001 00001e40 01020304", 320}, // 8000 after the first
	}
	if len(packets) != len(want) {
		t.Fatalf("%d packets, want %d", len(packets), len(want))
	}
	for i, w := range want {
		if silence := bytes.Repeat([]byte{0xd5}, w.payload); !bytes.Equal(packets[i], append(unhexed(w.header), silence...)) {
			t.Errorf("packet %d is %x, want %s and %d octets of d5", i, packets[i], w.header, w.payload)
		}
	}
}

func TestSenderTimestampFollowsTimeButNeverGoesBack(t *testing.T) {
	s := openSender(t, DefaultFormat(L16), SenderOptions{})
	for _, c := range []struct {
		at   time.Duration
		want uint32
	}{
		{5 * time.Second, 0},
		{5*time.Second + 50*time.Millisecond, 1600}, // 100 ms were sent in 50
		{time.Second, 3200},                         // the clock stepped back
		{2*time.Second + 19*time.Millisecond, 3200 + 16000},
		{3 * time.Second, 3200 + 32000}, // rounding does not add up
		{3*time.Second + 1000*time.Hour, (3200 + 32000 + 16000*3600*1000) % (1 << 32)},
	} {
		first := sendBurst(t, s, c.at, make([]int16, 5*FrameSamples))[0]
		if got := binary.BigEndian.Uint32(first[4:]); got != c.want {
			t.Errorf("a burst at %v starts at %d, want %d", c.at, got, c.want)
		}
	}
}

func TestSenderPacketTime(t *testing.T) {
	for _, c := range []struct {
		codec           Codec
		ptime, maxptime int
		ticks           uint32
	}{
		{AMRWB, 0, 0, 320}, {AMRWB, 10, 10, 320}, {AMRWB, 70, 0, 960}, {AMRWB, 100, 40, 640}, {AMRWB, 1000, 0, 3840},
		{Opus, 20, 0, 960}, {Opus, 240, 0, 5760}, {L16, 40, 0, 320}, {PCMU, 240, 0, 1120},
	} {
		f := DefaultFormat(c.codec)
		f.PacketTime, f.MaxPacketTime = time.Duration(c.ptime)*time.Millisecond, time.Duration(c.maxptime)*time.Millisecond
		t.Run(formatLabel(f), func(t *testing.T) {
			packets := sendBurst(t, openSender(t, f, SenderOptions{Bitrate: 510000}), 0, sineWave(310, 13*FrameSamples))
			if got := binary.BigEndian.Uint32(packets[1][4:]); got != c.ticks {
				t.Errorf("%+v: a packet spans %d ticks", c, got)
			}
			if size := 40 + 8 + len(packets[0]); size > 1280 {
				t.Errorf("%+v: an IPv6 packet of %d octets", c, size)
			}
		})
	}
}

func TestSenderStartsEachBurstAfresh(t *testing.T) {
	f := DefaultFormat(PCMU)
	f.PacketTime = 40 * time.Millisecond
	s, pcm := openSender(t, f, SenderOptions{}), sineWave(310, 2*FrameSamples)
	first := sendBurst(t, s, 0, pcm)[0]
	if packet, err := s.Frame(sineWave(900, FrameSamples)); packet != nil || err != nil {
		t.Fatalf("half a packet gave %x, %v", packet, err)
	}
	if second := sendBurst(t, s, time.Second, pcm)[0]; !bytes.Equal(second[rtpHeaderSize:], first[rtpHeaderSize:]) {
		t.Error("speech from the last burst leaked into the next")
	}
}

func TestSenderMisuse(t *testing.T) {
	s := openSender(t, DefaultFormat(L16), SenderOptions{})
	if _, err := s.Frame(make([]int16, 100)); err == nil {
		t.Error("accepted part of a frame")
	}
	s.Close()
	s.StartBurst(0)
	_, frameErr := s.Frame(make([]int16, FrameSamples))
	if _, err := s.Flush(); !errors.Is(err, ErrClosed) || !errors.Is(frameErr, ErrClosed) {
		t.Errorf("after Close: Frame %v, Flush %v", frameErr, err)
	}
}
