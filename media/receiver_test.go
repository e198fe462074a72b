package media

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestReceiverCleanBurst(t *testing.T) {
	for _, samples := range []int{40, 80, 160, 320, 480, 640, 960, 1920, 3840} {
		t.Run(playTime(samples).String(), func(t *testing.T) {
			s := newTalkScript()
			s.samples, s.seq, s.timestamp = samples, 65530, 1<<32-1000
			l := listenTo(t, s.send(96).end().events)
			if !slices.Equal(l.samples(), s.spoken) {
				t.Error("what was heard is not what was spoken")
			}
			l.wantCounts(t, Stats{Received: 96})
			frames := l.sounding()
			// A frame cannot start before the last packet in it has come.
			start := 10*msec + map[int]time.Duration{40: 17500 * time.Microsecond, 80: 15 * msec, 160: 10 * msec, 480: 10 * msec}[samples]
			if first, last := frames[0].at, frames[len(frames)-1].at; first != start || last != start+playTime(96*samples)-20*msec {
				t.Errorf("played from %v to %v, want no break from %v", first, last, start)
			}
		})
	}
}

func TestReceiverPlaysEverything(t *testing.T) {
	jump := func(seq, timestamp int) func(*talkScript) {
		return func(s *talkScript) {
			s.send(20)
			s.seq += uint16(seq)
			s.timestamp += uint32(timestamp)
			s.send(20).end()
		}
	}
	for name, tc := range map[string]struct {
		script            func(*talkScript)
		bursts, concealed int
	}{
		"no marker":              {func(s *talkScript) { s.marker = false; s.send(20).end() }, 1, 0},
		"one packet":             {func(s *talkScript) { s.send(1).end() }, 1, 0},
		"first packet overtaken": {func(s *talkScript) { s.send(20).end().events[0].at = 55 * msec }, 1, 0},
		"packets swapped":        {func(s *talkScript) { s.send(20).end().events[9].at += 25 * msec }, 1, 1},
		"straggler":              {func(s *talkScript) { s.send(19).end(); s.marker = false; s.now += 120 * msec; s.send(1) }, 1, 0},
		"underrun":               {func(s *talkScript) { s.send(10).now += 60 * msec; s.send(10).end() }, 1, 3},
		"stall":                  {func(s *talkScript) { s.send(10).now += time.Second; s.sendEvery(50, 0).send(10).end() }, 1, 8},
		"four seconds at once":   {func(s *talkScript) { s.sendEvery(200, 0).end() }, 1, 0},
		"3 s of short packets":   {func(s *talkScript) { s.samples = 40; s.sendEvery(1200, 0).end() }, 1, 0},
		"sequence forwards":      {jump(20000, 0), 2, 0},
		"sequence a little on":   {jump(30, 0), 2, 0},
		"sequence back":          {jump(-20000, 0), 2, 0},
		"sequence a little back": {jump(-5, 0), 2, 0},
		"timestamp forwards":     {jump(0, 1<<30), 2, 0},
		"timestamp a little on":  {jump(0, 16000), 1, 0},
		"timestamp back":         {jump(0, -1<<30), 2, 0},
		"timestamp a bit back":   {jump(0, -1000), 2, 0},
		"restart":                {jump(31000, 1<<31), 2, 0},
		"restart, same numbers":  {jump(-20, -20*FrameSamples), 2, 0},
		"next burst at once":     {func(s *talkScript) { s.send(10).end().send(10).end() }, 2, 0},
		"next burst, no marker": {func(s *talkScript) {
			s.send(10).end().now += 500 * msec
			s.marker = false
			s.send(10).end()
		}, 2, 0},
		"next burst, no end": {func(s *talkScript) {
			s.send(10).now += 300 * msec
			s.marker = true
			s.send(10).end()
		}, 1, 8},
	} {
		t.Run(name, func(t *testing.T) {
			s := newTalkScript()
			tc.script(s)
			l := listenTo(t, s.events)
			l.wantSpeech(t, s.spoken)
			l.wantCounts(t, Stats{Received: uint64(len(s.spoken) / s.samples), Concealed: uint64(tc.concealed)})
			if l.spy.resets != tc.bursts {
				t.Errorf("the decoder was reset %d times, want %d", l.spy.resets, tc.bursts)
			}
		})
	}
}

func TestReceiverQueuesTalkers(t *testing.T) {
	s := newTalkScript()
	s.send(5).sendEvery(25, 0).end()
	s.ssrc = 2
	l := listenTo(t, s.send(10).end().events)
	l.wantSpeech(t, s.spoken)
	for i, f := range l.frames[:40] {
		if want := (Pulled{Kind: PullSpeech, SSRC: uint32(1 + i/30)}); f.Pulled != want {
			t.Fatalf("pull %d gave %+v, want %+v", i, f.Pulled, want)
		}
	}
}

func TestReceiverLossKeepsItsPlace(t *testing.T) {
	s := newTalkScript()
	s.sendEvery(3, 0).send(17).end() // two packets are always in hand
	s.events[10].at += 300 * msec
	s.events[11].at += 300 * msec
	s.events = append(s.events, s.events[3], wireEvent{at: 600 * msec, packet: s.events[4].packet})
	l := listenTo(t, s.events)
	for i := 10 * FrameSamples; i < 12*FrameSamples; i++ {
		s.spoken[i] = madeUp
	}
	if !slices.Equal(l.samples(), s.spoken) {
		t.Error("frames 10 and 11, and no others, should be concealed")
	}
	l.wantCounts(t, Stats{Received: 18, Lost: 2, Late: 2, Duplicates: 2, Concealed: 2})
	if n := l.spy.nexts; len(n) != 2 || n[0] != nil || !bytes.Equal(n[1], s.events[12].packet[12:]) {
		t.Error("only the concealment next to packet 12 should be given its payload")
	}
}

func TestReceiverKeepsDTXPauses(t *testing.T) {
	for _, pause := range []time.Duration{20 * msec, 140 * msec, 400 * msec, 1500 * msec} {
		s := newTalkScript().send(10)
		s.now += pause
		s.timestamp += uint32(pause / playTime(1))
		l := listenTo(t, s.send(10).end().events)
		l.wantSpeech(t, s.spoken)
		l.wantCounts(t, Stats{Received: 20, Concealed: uint64(min(pause/FrameDuration, 8))})
		frames := l.sounding()
		if got, want := frames[len(frames)-1].at, 390*msec+pause; got != want || l.stats.Jitter != 0 {
			t.Errorf("pause of %v: last frame at %v with jitter %v, want %v and none", pause, got, l.stats.Jitter, want)
		}
	}
}

func TestReceiverGoesIdle(t *testing.T) {
	for _, tc := range []struct {
		script    *talkScript
		concealed uint64
		idleAt    time.Duration
	}{
		{newTalkScript().send(10).end(), 0, 370 * msec},
		{newTalkScript().send(10), 8, 2190 * msec},
	} {
		l := listenTo(t, tc.script.events)
		l.wantCounts(t, Stats{Received: 10, Concealed: tc.concealed})
		if last := l.frames[len(l.frames)-1]; last.Kind != PullIdle || last.at != tc.idleAt {
			t.Errorf("last pull %+v at %v, want idle at %v", last.Pulled, last.at, tc.idleAt)
		}
	}
}

func TestReceiverWaitsUntilDue(t *testing.T) {
	r, pcm := newL16Receiver(t), make([]int16, FrameSamples)
	if err := r.Push(newTalkScript().send(1).events[0].packet, time.Second); err != nil {
		t.Fatal(err)
	}
	pcm[0] = 1
	if due, got := r.Due(1004*msec), r.Pull(pcm, 1004*msec); due != 6*msec || got != (Pulled{Kind: PullWait, SSRC: 1}) || pcm[0] != 0 {
		t.Errorf("due in %v, pulled %+v starting %d; want 6ms and a silent wait", due, got, pcm[0])
	}
	r.Close()
	r.Close()
	if err := r.Push(newTalkScript().send(1).events[0].packet, 0); err == nil || r.Pull(pcm, 2*time.Second).Kind != PullIdle {
		t.Error("a closed receiver should stay idle")
	}
}

func TestReceiverReadsHeaders(t *testing.T) {
	const rest = "\x00\x01\x00\x00\x00\x02\x00\x00\x00\x03" // sequence, timestamp, SSRC
	for name, tc := range map[string]struct {
		packet string
		want   error
	}{
		"plain":                    {"\x80\xe0" + rest + "\x12\x34", nil},
		"CSRC, extension, padding": {"\xb1\xe0" + rest + "csrc" + "\xbe\xde\x00\x01\x10\xff\x00\x00" + "\x12\x34" + "\x00\x00\x03", nil},
		"short":                    {"\x80\xe0\x00", ErrBadRTP},
		"version 1":                {"\x40\xe0" + rest + "\x12\x34", ErrBadRTP},
		"padding overruns":         {"\xa0\xe0" + rest + "\x12\x34", ErrBadRTP},
		"huge":                     {"\x80\xe0" + rest + string(make([]byte, 9000)), ErrBadRTP},
		"other payload type":       {"\x80\xe1" + rest + "\x12\x34", ErrPayloadType},
		"half a sample":            {"\x80\xe0" + rest + "\x12", ErrBadPayload},
		"empty":                    {"\x80\xe0" + rest, ErrBadPayload},
	} {
		r, packet, pcm := newL16Receiver(t), []byte(tc.packet), make([]int16, FrameSamples)
		if err := r.Push(packet, 0); !errors.Is(err, tc.want) || r.Active() != (err == nil) {
			t.Errorf("%s: %v, active %v; want %v", name, err, r.Active(), tc.want)
		}
		clear(packet) // the receiver has its own copy
		r.End(3, 0)
		if r.Pull(pcm, 50*msec); tc.want == nil && (pcm[0] != 0x1234 || pcm[1] != 0) {
			t.Errorf("%s: played %#x", name, pcm[:2])
		}
	}
}

func TestReceiverOverflow(t *testing.T) {
	for _, tc := range []struct{ samples, ssrcStep, want int }{{320, 0, 250}, {40, 0, 2000}, {320, 1, 32}} {
		r, s, held := newL16Receiver(t), newTalkScript(), 0
		s.samples = tc.samples
		for i := range 2100 {
			s.ssrc += uint32(tc.ssrcStep)
			if err := r.Push(s.send(1).events[i].packet, 0); err == nil {
				held++
			} else if !errors.Is(err, ErrOverflow) {
				t.Fatal(err)
			}
		}
		if held != tc.want {
			t.Errorf("%+v: held %d packets", tc, held)
		}
	}
}

// Each codec has its own RTP clock, by which a loss must be measured.
func TestReceiverClockRates(t *testing.T) {
	for _, tc := range []struct {
		codec   Codec
		rate    int
		payload int // octets in 20 ms
	}{{PCMU, 8000, 160}, {L16, 44100, 1764}, {L16, 48000, 1920}} {
		f := DefaultFormat(tc.codec)
		f.PayloadType, f.ClockRate = 96, tc.rate
		r, err := NewReceiver(f)
		if err != nil {
			t.Fatal(err)
		}
		for _, i := range []int{0, 1, 4, 5} {
			header := handRTP(i == 0, uint16(i), uint32(i*tc.rate/50), 1, nil)
			if err := r.Push(append(header, make([]byte, tc.payload)...), 0); err != nil {
				t.Fatal(err)
			}
		}
		r.End(1, 0)
		got := ""
		for now := 10 * msec; now < 150*msec; now += FrameDuration {
			got += fmt.Sprintf("%c", "iwsc"[r.Pull(make([]int16, FrameSamples), now).Kind])
		}
		if got != "ssccssw" {
			t.Errorf("%v: pulled %s, want ssccssw", f, got)
		}
	}
}
