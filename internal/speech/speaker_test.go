package speech

import (
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/media"
)

// The speakers here have no goroutine and no device: the test takes their frames.

// startBurst starts a burst whose frames are marked first, first+1 and so on. It is
// recorded under the number first.
func startBurst(t *testing.T, s *Speaker, rank int, first int16, frames uint16) *Inlet {
	t.Helper()
	in := s.NewInlet(func(d api.Discard) { t.Errorf("discarded a packet as %s", d) })
	if err := in.Start(l16, 0); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(in.Stop)
	in.SetRank(rank)
	in.Play(1, Burst(first))
	for i := range frames {
		in.Push(packetOf(1, i, first+int16(i)))
	}
	return in
}

// next returns the speaker's next frame, or false if it has nothing left to play.
func next(s *Speaker) (frame, bool) {
	for streams, more := s.work(nil); more; streams, more = s.work(nil) {
		wait := s.nextFrame(streams, now())
		if wait == 0 {
			return s.heard, true
		}
		time.Sleep(wait)
	}
	return frame{}, false
}

func wantMarks(t *testing.T, s *Speaker, want ...int16) {
	t.Helper()
	got := make([]int16, len(want))
	for i := range got {
		pcm, _ := next(s)
		got[i] = pcm[len(pcm)/2]
	}
	if !slices.Equal(got, want) {
		t.Errorf("played %v, want %v", got, want)
	}
}

func TestTheEarlierOfEqualBurstsIsPlayedAlone(t *testing.T) {
	var s Speaker
	startBurst(t, &s, 0, 1000, 3)
	startBurst(t, &s, 0, 2000, 3)
	wantMarks(t, &s, 1000, 1001, 1002)
}

func TestAHigherRankInterruptsAndTheLowerKeepsInStep(t *testing.T) {
	var s Speaker
	startBurst(t, &s, 0, 1000, 6)
	wantMarks(t, &s, 1000)
	private := startBurst(t, &s, 1, 2000, 3)
	wantMarks(t, &s, 2000, 2001)
	private.EndBurst()
	wantMarks(t, &s, 2002, 1004, 1005)
}

func TestAToneOverLoudSpeechClipsAndDoesNotWrap(t *testing.T) {
	var s Speaker
	startBurst(t, &s, 0, 32000, 3)
	wantMarks(t, &s, 32000)
	s.Sound(ToneGranted)
	if pcm, _ := next(&s); slices.Max(pcm[:]) != 32767 || slices.Min(pcm[:]) < 26000 || slices.Min(pcm[:]) > 27000 {
		t.Errorf("the samples run from %d to %d, want about 26000 to 32767", slices.Min(pcm[:]), slices.Max(pcm[:]))
	}
}

func TestARecordingGetsNoTones(t *testing.T) {
	got := played(t, func(s *Speaker) {
		s.Sound(ToneMicrophoneOpen)
		startBurst(t, s, 0, 1000, 2).Stop()
	})
	if !slices.Equal(got, []int16{1000, 1001}) {
		t.Errorf("recorded %v, want the speech alone", got)
	}
}

func TestOnlyTheBurstThatHasTheSpeakerIsWaitedFor(t *testing.T) {
	// started returns a stream that has played the first of so many packets.
	started := func(packets int) *stream {
		receiver, err := media.NewReceiver(l16)
		if err != nil {
			t.Fatal(err)
		}
		s := &stream{receiver: receiver}
		for n := range packets {
			if err := s.push(packetOf(1, uint16(n), 1000), 0); err != nil {
				t.Fatal(err)
			}
		}
		s.pull(new(frame), time.Second)
		return s
	}
	supplied, lacking, finished := started(2), started(1), started(1)
	finished.end(1)
	if worthWaiting([]source{supplied, lacking}) || worthWaiting([]source{finished}) {
		t.Error("the speaker waits for a burst that is not heard, or is over")
	}
	if !worthWaiting([]source{lacking, supplied}) || !worthWaiting([]source{finished, lacking}) {
		t.Error("the speaker does not wait for its own burst")
	}
}
