package speech

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/media"
)

// record gives the speaker's recorder a burst whose packets have these sequence
// numbers, each of which is also the packet's mark.
func record(s *Speaker, b Burst, sequence ...uint16) {
	s.recorder.begin(b, l16)
	for _, n := range sequence {
		s.recorder.add(b, packetOf(1, n, int16(n)))
	}
}

func startReplay(t *testing.T, s *Speaker, b Burst) (stop func(), finished *int) {
	t.Helper()
	finished = new(int)
	stop, err := s.Replay(b, func() { *finished++ })
	if err != nil {
		t.Fatal(err)
	}
	return stop, finished
}

func wantRecording(t *testing.T, s *Speaker, b Burst, kept, missed bool) {
	t.Helper()
	if k, m := s.Recording(b); k != kept || m != missed {
		t.Errorf("burst %d: kept %v and missed %v, want %v and %v", b, k, m, kept, missed)
	}
}

// The end of the ring falls in turn on every octet of two interleaved bursts.
func TestRecordingsCrossTheEndOfTheRing(t *testing.T) {
	r := recorder{ring: make([]byte, recorderSize)}
	for room := range uint64(40) {
		r.written = 3*recorderSize - room
		r.begin(1, l16)
		r.begin(2, l16)
		r.add(1, []byte("first"))
		r.add(2, []byte("other"))
		r.add(1, []byte("second"))
		for b, want := range map[Burst]string{1: "first second", 2: "other"} {
			if _, got := r.packets(b); string(bytes.Join(got, []byte(" "))) != want {
				t.Fatalf("with %d octets to the end, burst %d is %q", room, b, got)
			}
		}
	}
}

func TestOldRecordingsMakeRoom(t *testing.T) {
	var s Speaker
	record(&s, 1, 1)
	record(&s, 2)
	wantRecording(t, &s, 2, false, false)
	const fit = 1 << 20 / (6 + 12 + 640)
	for range fit - 1 {
		s.recorder.add(2, packetOf(1, 0, 0))
	}
	wantRecording(t, &s, 1, true, false)
	s.recorder.add(2, packetOf(1, 0, 0))
	wantRecording(t, &s, 1, false, false)
	wantRecording(t, &s, 2, true, false)

	record(&s, 2+256, 1)
	for _, b := range []Burst{0, 1, 2, 3} {
		if _, err := s.Replay(b, nil); !errors.Is(err, ErrNotKept) {
			t.Errorf("burst %d: %v", b, err)
		}
	}
}

func TestRecordingAllocatesNothingForAPacket(t *testing.T) {
	var s Speaker
	record(&s, 1, 1)
	packet := packetOf(1, 2, 2)
	if n := testing.AllocsPerRun(5000, func() { s.recorder.add(1, packet) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestABurstThatLostTheSpeakerIsMissedAndReplaysWhole(t *testing.T) {
	var s Speaker
	startBurst(t, &s, 0, 1000, 4).EndBurst()
	wantMarks(t, &s, 1000)
	urgent := startBurst(t, &s, 1, 2000, 2)
	wantMarks(t, &s, 2000)
	urgent.EndBurst()
	wantMarks(t, &s, 2001, 1003)
	wantRecording(t, &s, 1000, true, true)
	wantRecording(t, &s, 2000, true, false)
	startReplay(t, &s, 1000)
	wantMarks(t, &s, 1000, 1001, 1002, 1003)
}

func TestABurstIsMissedOnABrokenSpeaker(t *testing.T) {
	var s Speaker
	s.device.fault.failing = true
	startBurst(t, &s, 0, 1000, 2)
	wantMarks(t, &s, 1000)
	wantRecording(t, &s, 1000, true, true)
}

// A burst piles up while one that outranks it keeps the speaker in a pause.
func TestWhatOverflowsTheJitterBufferIsMissedButKept(t *testing.T) {
	var s Speaker
	overflowed := false
	in := s.NewInlet(func(d api.Discard) { overflowed = d == api.DiscardRTPOverflow })
	if err := in.Start(l16, 0); err != nil {
		t.Fatal(err)
	}
	defer in.Stop()
	in.Play(1, 1)
	var sent uint16
	for ; !overflowed && sent < 3000; sent++ {
		in.Push(packetOf(1, sent, 1))
	}
	wantRecording(t, &s, 1, true, true)
	if _, packets := s.recorder.packets(1); len(packets) != int(sent) {
		t.Errorf("kept %d packets of %d", len(packets), sent)
	}
}

func TestReplayUndoesReorderingAndRepeats(t *testing.T) {
	var s Speaker
	record(&s, 1, 65534, 0, 65535, 2, 1, 1, 0, 5)
	_, finished := startReplay(t, &s, 1)
	wantMarks(t, &s, -2, -1, 0, 1, 2, 5)
	if _, more := next(&s); more || *finished != 1 {
		t.Errorf("more to play: %v; finished %d times", more, *finished)
	}
}

func TestReplayOfPacketsThatAreNotWholeFrames(t *testing.T) {
	var s Speaker
	record(&s, 1)
	for n := range uint16(3) {
		s.recorder.add(1, packetOf(1, n, 7)[:12+media.FrameSamples]) // 10 ms
	}
	startReplay(t, &s, 1)
	first, _ := next(&s)
	second, _ := next(&s)
	if want := slices.Concat(marked(7)[:160], marked(0)[:160]); first != *marked(7) || !slices.Equal(second[:], want) {
		t.Errorf("played %v and %v", first, second)
	}
}

func TestReplayPausesForLiveSpeech(t *testing.T) {
	var s Speaker
	record(&s, 1, 10, 11, 12)
	startReplay(t, &s, 1)
	wantMarks(t, &s, 10)
	live := startBurst(t, &s, 0, 2000, 2)
	wantMarks(t, &s, 2000)
	live.EndBurst()
	wantMarks(t, &s, 2001, 11, 12)
	wantRecording(t, &s, 2000, true, false)
}

func TestAStoppedReplayIsNotFinished(t *testing.T) {
	var s Speaker
	record(&s, 1, 10, 11)
	stop, finished := startReplay(t, &s, 1)
	wantMarks(t, &s, 10)
	stop()
	if _, more := next(&s); more || *finished != 0 {
		t.Errorf("more to play: %v; finished %d times", more, *finished)
	}
}
