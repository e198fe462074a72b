package speech

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/internal/wav"
	"github.com/monpd/monpd/media"
)

// The tests use L16 frames whose samples all have one value, the frame's mark.

var l16 = media.DefaultFormat(media.L16)

func marked(mark int16) *frame {
	var pcm frame
	for i := range pcm {
		pcm[i] = mark
	}
	return &pcm
}

func packetOf(ssrc uint32, sequence uint16, mark int16) []byte {
	p := binary.BigEndian.AppendUint16([]byte{0x80, l16.PayloadType}, sequence)
	p = binary.BigEndian.AppendUint32(p, uint32(sequence)*media.FrameSamples)
	p = binary.BigEndian.AppendUint32(p, ssrc)
	for range media.FrameSamples {
		p = binary.BigEndian.AppendUint16(p, uint16(mark))
	}
	return p
}

// rigged is a voice whose microphone is the test, which calls captured.
type rigged struct {
	Voice
	outlet  *Outlet
	sent    []int16
	sendErr error
	done    chan error
	unsent  []error
}

func newRigged(t *testing.T, clip []int16) *rigged {
	t.Helper()
	r := &rigged{done: make(chan error, 1)}
	var err error
	r.outlet, err = NewOutlet(l16, media.SenderOptions{}, func(p []byte) error {
		r.sent = append(r.sent, int16(binary.BigEndian.Uint16(p[12:])))
		return r.sendErr
	})
	if err != nil {
		t.Fatal(err)
	}
	r.Begin(clip, Outcome{Done: func(err error) { r.done <- err }, Unsent: func(err error) { r.unsent = append(r.unsent, err) }})
	return r
}

func (r *rigged) hear(marks ...int16) {
	for _, mark := range marks {
		r.captured(marked(mark))
	}
}

func (r *rigged) wantSent(t *testing.T, want ...int16) {
	t.Helper()
	if !slices.Equal(r.sent, want) {
		t.Errorf("sent %v, want %v", r.sent, want)
	}
}

func TestSpeechBeforeTheGrantIsSentAndSilenceTrimmed(t *testing.T) {
	r := newRigged(t, nil)
	r.hear(1, 2, 3, 4, 1000, 5, 1001)
	r.wantSent(t)
	r.Send(r.outlet)
	r.hear(1002)
	r.wantSent(t, 3, 4, 1000)
	r.hear(1003, 1004)
	r.wantSent(t, 3, 4, 1000, 5, 1001, 1002, 1003, 1004)
}

func TestWaitingForTheToneAddsNoDelay(t *testing.T) {
	r := newRigged(t, nil)
	r.hear(1, 2, 3, 4, 5, 6)
	r.Send(r.outlet)
	r.hear(1000)
	r.wantSent(t, 1000)
}

func TestHalfASecondIsKeptAndReleaseSendsTheTail(t *testing.T) {
	r := newRigged(t, nil)
	var spoken []int16
	for mark := range int16(30) {
		spoken = append(spoken, 1000+mark)
	}
	r.hear(spoken...)
	r.Send(r.outlet)
	r.Finish()
	r.hear(2000, 2001, 2002)
	r.wantSent(t, append(spoken[5:], 2000, 2001)...)
	if err := <-r.done; err != nil {
		t.Error(err)
	}
}

func TestDeniedSpeechIsDropped(t *testing.T) {
	r := newRigged(t, nil)
	r.hear(1000, 1001)
	r.Abort()
	r.hear(1002)
	r.Begin(nil, Outcome{})
	r.Send(r.outlet)
	r.hear(2000)
	r.wantSent(t, 2000)
}

func TestClipIsSentWholeWithOneFrameOfSilence(t *testing.T) {
	r := newRigged(t, slices.Concat(marked(1)[:], marked(2)[:], marked(3)[:10]))
	r.Send(r.outlet)
	if err := <-r.done; err != nil {
		t.Error(err)
	}
	r.wantSent(t, 1, 2, 3, 0)
}

func TestUnsentSpeechIsReportedOnceAndItsRecovery(t *testing.T) {
	r, down := newRigged(t, nil), errors.New("network is down")
	r.Send(r.outlet)
	r.sendErr = down
	r.hear(1, 2, 3, 4, 5)
	r.sendErr = nil
	r.hear(6, 7)
	if !slices.Equal(r.unsent, []error{down, nil}) {
		t.Errorf("reported %v, want the failure and then nil", r.unsent)
	}
}

func TestHeldPacketsAreReleasedByBurst(t *testing.T) {
	const ms = time.Millisecond
	var h held
	for i := range 2 * heldPackets {
		h.add(9, packetOf(9, 0, 0), time.Duration(i))
	}
	for i, p := range []struct {
		ssrc uint32
		at   time.Duration
	}{{1, 100 * ms}, {1, 500 * ms}, {2, 510 * ms}, {1, 520 * ms}} {
		h.add(p.ssrc, packetOf(p.ssrc, uint16(i+1), 0), p.at)
	}
	var got []byte
	collect := func(p *heldPacket) { got = append(got, p.data[3]) }
	h.release(1, 540*ms, collect)
	h.release(1, 540*ms, collect)
	h.release(2, 2000*ms, collect)
	if !slices.Equal(got, []byte{2, 4}) || len(h.packets) != heldPackets {
		t.Errorf("released %v from a ring of %d; want [2 4] and %d", got, len(h.packets), heldPackets)
	}
}

// played returns the marks of the frames that script makes a speaker play.
func played(t *testing.T, script func(*Speaker)) []int16 {
	t.Helper()
	path := filepath.Join(t.TempDir(), "heard.wav")
	s := NewSpeaker(Options{Device: audio.Device{Backend: audio.File, Name: path}, Report: func(err error) { t.Error(err) }})
	script(s)
	s.Close()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	pcm, err := wav.Read(f, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	var marks []int16
	for one := range slices.Chunk(pcm, media.FrameSamples) {
		marks = append(marks, one[len(one)/2])
	}
	return marks
}

func TestOnlyTheTalkerIsPlayedFromFirstPacketToLast(t *testing.T) {
	var discards []api.Discard
	got := played(t, func(s *Speaker) {
		in := s.NewInlet(func(d api.Discard) { discards = append(discards, d) })
		in.Push(packetOf(1, 10, 1000)) // before the call is known
		if err := in.Start(l16, time.Second); err != nil {
			t.Fatal(err)
		}
		in.Push(packetOf(1, 11, 1001)) // before the talker is known
		in.Push(packetOf(2, 50, 2000))
		in.Push([]byte("not RTP at all"))
		in.Play(1, 1)
		in.Push(packetOf(2, 51, 2001))
		in.Push(packetOf(1, 12, 1002))
		in.EndBurst()
		in.Push(packetOf(1, 13, 1003)) // overtaken by Floor Release
		in.Stop()
		in.Push(packetOf(1, 14, 1004))
	})
	if want := []int16{1000, 1001, 1002, 1003}; !slices.Equal(got, want) {
		t.Errorf("played %v, want %v", got, want)
	}
	if !slices.Equal(discards, []api.Discard{api.DiscardRTPMalformed}) {
		t.Errorf("counted %v, want one malformed packet", discards)
	}
}
