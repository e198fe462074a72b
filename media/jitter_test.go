package media

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// phrasedVoice speaks for a second, then is silent for 400 ms.
func phrasedVoice(i int) int16 {
	if i/FrameSamples%70 >= 50 {
		return 0
	}
	return countingVoice(i)
}

func addJitter(events []wireEvent, most time.Duration) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range events {
		events[i].at += time.Duration(random.Int64N(int64(most) + 1))
	}
}

func (l listening) lastDelay() time.Duration {
	frames := l.sounding()
	return frames[len(frames)-1].delay
}

// With -v this prints the table in docs/jitter-buffer.md.
func TestJitterAgainstDelay(t *testing.T) {
	const packets = 3000
	for _, jitter := range []time.Duration{0, 20 * msec, 60 * msec, 100 * msec} {
		s := newTalkScript()
		s.voice = phrasedVoice
		addJitter(s.send(packets).end().events, jitter)
		l := listenTo(t, s.events)
		var delays []time.Duration
		for _, f := range l.sounding() {
			delays = append(delays, f.delay)
		}
		slices.Sort(delays)
		median, share := delays[len(delays)/2], 100*float64(l.stats.Concealed)/packets
		t.Logf("jitter %v: median delay %v, concealed %.2f%%, %d late", jitter, median.Round(msec), share, l.stats.Late)
		if median < jitter*9/10 || median > jitter+25*msec || share > 0.5 || l.stats.Late > 6 {
			t.Errorf("jitter %v is out of bounds: %+v", jitter, l.stats)
		}
		if jitter == 0 && (delays[len(delays)-1] != 10*msec || share != 0) {
			t.Errorf("a clean network should give 10ms and no concealment: %+v", l.stats)
		}
	}
}

func TestJitterIsRememberedAndFades(t *testing.T) {
	s := newTalkScript()
	s.voice = phrasedVoice
	addJitter(s.send(200).end().events, 80*msec)
	s.now, s.ssrc = time.Minute, 2
	l := listenTo(t, s.send(2000).end().events)
	first := l.frames[slices.IndexFunc(l.frames, func(f pulledFrame) bool { return f.SSRC == 2 && f.Kind == PullSpeech })]
	if wait := first.at - time.Minute; wait < 70*msec || wait > 90*msec {
		t.Errorf("the next burst waited %v, want about 80ms", wait)
	}
	if l.stats.Jitter > msec || l.lastDelay() > 26*msec {
		t.Errorf("after 40 clean seconds: jitter %v, delay %v", l.stats.Jitter, l.lastDelay())
	}
}

func TestJitterIgnoresThePauseBetweenBursts(t *testing.T) {
	s := newTalkScript().send(10).end()
	s.now, s.marker = s.now+100*msec, false
	l := listenTo(t, s.send(20).end().events)
	l.wantSpeech(t, s.spoken)
	if l.stats.Jitter != 0 {
		t.Errorf("jitter %v, want none", l.stats.Jitter)
	}
}

func TestJitterShedsOnlySilence(t *testing.T) {
	for name, script := range map[string]func(*talkScript){
		"speech kept from before the grant": func(s *talkScript) { s.sendEvery(50, 10*msec).send(400) },
		"held packets":                      func(s *talkScript) { s.sendEvery(50, 0).send(400) },
		"stall":                             func(s *talkScript) { s.send(30).now += time.Second; s.sendEvery(50, 0).send(400) },
		"fast clock":                        func(s *talkScript) { s.sendEvery(15000, 19996*time.Microsecond) },
		"slow clock":                        func(s *talkScript) { s.sendEvery(15000, 20004*time.Microsecond) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newTalkScript()
			s.voice = phrasedVoice
			script(s)
			l := listenTo(t, s.end().events)
			l.wantSpeech(t, s.spoken)
			if l.lastDelay() > 26*msec || l.stats.Jitter > msec || l.stats.Concealed > 8 {
				t.Errorf("final delay %v; %+v", l.lastDelay(), l.stats)
			}
			pause := 0
			for _, f := range l.sounding() {
				spoken := f.pcm[0] > 0
				if spoken && pause > 0 && pause < 4 {
					t.Fatalf("the pause before %v shrank to %d frames", f.at, pause)
				}
				if spoken {
					pause = 0
				} else if f.Kind == PullSpeech {
					pause++
				}
			}
		})
	}
}

func TestJitterSplicesASteadyTone(t *testing.T) {
	const amplitude = 10000
	for _, hertz := range []float64{85, 217, 1000} {
		step := 2 * math.Pi * hertz / SampleRate
		s := newTalkScript()
		s.voice = func(i int) int16 { return int16(amplitude * math.Sin(step*float64(i))) }
		l := listenTo(t, s.sendEvery(26, 0).send(750).end().events)
		heard := l.samples()
		if !slices.Equal(heard[:3*SampleRate], s.spoken[:3*SampleRate]) {
			t.Errorf("%v Hz: the first three seconds were altered", hertz)
		}
		if cut := playTime(len(s.spoken) - len(heard)); cut < 460*msec || l.lastDelay() > 26*msec || l.stats.Concealed != 0 {
			t.Errorf("%v Hz: %v cut, final delay %v; %+v", hertz, cut, l.lastDelay(), l.stats)
		}
		// A sine obeys x[i+1] = 2 cos(step) x[i] - x[i-1]. A click or a change
		// of pitch breaks that. The last frame ends in padding.
		for i := 1; i < len(heard)-FrameSamples; i++ {
			if e := float64(heard[i+1]) - 2*math.Cos(step)*float64(heard[i]) + float64(heard[i-1]); math.Abs(e) > amplitude/200 {
				t.Fatalf("%v Hz: a break of %.0f at sample %d", hertz, e, i)
			}
		}
	}
}

func TestJitterShedsInNoise(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 4)), newTalkScript()
	s.voice = func(int) int16 { return int16(random.IntN(4000) - 2000) }
	l := listenTo(t, s.sendEvery(51, 0).send(1000).end().events)
	if l.lastDelay() > 26*msec || l.stats.Concealed != 0 {
		t.Errorf("final delay %v; %+v", l.lastDelay(), l.stats)
	}
	if at5s := l.frames[250].delay; at5s < 750*msec {
		t.Errorf("delay %v after 2 s of splicing: more than a tenth was cut", at5s)
	}
}

func TestALoneHiccupIsSoonForgottenAndARecurringOneIsNot(t *testing.T) {
	for hiccups, want := range map[int]struct{ least, most time.Duration }{1: {5 * msec, 26 * msec}, 2: {40 * msec, 90 * msec}} {
		s := newTalkScript()
		s.voice = phrasedVoice
		events := s.send(350).end().events
		for _, first := range []int{160, 10}[:hiccups] {
			for i := range 3 {
				events[first+i].at += time.Duration(3-i) * FrameDuration
			}
		}
		if l := listenTo(t, events); l.lastDelay() < want.least || l.lastDelay() > want.most {
			t.Errorf("%d hiccups of 60 ms leave a delay of %v after 4 s", hiccups, l.lastDelay())
		}
	}
}
