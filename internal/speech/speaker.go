package speech

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/monpd/monpd/internal/alarm"
	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
)

const (
	// pollEvery is how soon a burst that has stalled is looked at again.
	pollEvery = media.FrameDuration
	// playOutLimit is how long Close lets received speech play on.
	playOutLimit = time.Second
)

// source is speech for the speaker: a live stream or a replay.
type source interface {
	// active reports whether there is a burst in progress. Once it is false, the
	// speaker forgets the source.
	active() bool
	precedence() int64
	// awaiting reports that the next frame would have to be made up.
	awaiting() bool
	// pull fills pcm with the frame that is due at a time, and reports whether it holds
	// speech. Its first spare samples may be left out.
	pull(pcm *frame, at time.Duration) (spare int, speech bool)
	// skip passes over a frame that another source has the speaker for.
	skip(scratch *frame, at time.Duration)
	// miss notes that a frame which was pulled could not be played.
	miss()
	// pausing reports that the burst is not over, even if a pull has no speech.
	pausing() bool
	// due is how long until a buffering burst should start, or zero.
	due() time.Duration
}

// Speaker plays tones, and one burst at a time, on the output device.
type Speaker struct {
	device   output
	recorder recorder
	woken    chan struct{}
	closing  chan struct{}
	done     chan struct{}
	// alarm nudges the goroutine while it plays.
	alarm alarm.Alarm
	// heard and unheard are the goroutine's buffers.
	heard, unheard frame
	// spare is how much of the start of heard is not to be played.
	spare int
	meter meter

	mu sync.Mutex
	// streams have a burst in progress, the one that began first in front.
	streams []source
	tones   tones
	// boost is the volume less 100, so that a zero Speaker plays speech as it is.
	boost int
}

// NewSpeaker starts a speaker, at a volume of 100.
func NewSpeaker(o Options) *Speaker { return newSpeaker(o, audio.OpenOutput, alarm.New) }

func newSpeaker(o Options, open func(audio.Device) (audio.Output, error), newAlarm func(func()) alarm.Alarm) *Speaker {
	s := &Speaker{
		device: output{Options: o, opener: open, fault: fault{report: o.Report}},
		woken:  make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}),
	}
	s.alarm = newAlarm(s.nudge)
	// Opening the device now finds a fault before the first call does.
	s.device.open()
	go s.run()
	return s
}

// SetVolume scales what is played, in percent. What does not fit is clipped.
func (s *Speaker) SetVolume(percent int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.boost = percent - 100
}

// Level returns how loud the speech being played is, from 0 to 100, before the
// volume is applied.
func (s *Speaker) Level() int { return s.meter.level() }

// Close plays out what has been received, for a second at most, and closes the
// device.
func (s *Speaker) Close() {
	close(s.closing)
	<-s.done
}

// wake says that st has received a packet.
func (s *Speaker) wake(st source) {
	s.mu.Lock()
	if !slices.Contains(s.streams, st) {
		s.streams = append(s.streams, st)
	}
	s.mu.Unlock()
	s.nudge()
}

// Sound plays a tone, over any speech. A recording gets no tones.
func (s *Speaker) Sound(t Tone) { s.sound(queued{tone: t}) }

// Insist is Sound for a tone that the user must hear even with the volume down.
func (s *Speaker) Insist(t Tone) { s.sound(queued{tone: t, insistent: true}) }

func (s *Speaker) sound(q queued) {
	if s.device.recording() {
		return
	}
	s.mu.Lock()
	s.tones.add(q)
	s.mu.Unlock()
	s.nudge()
}

// Silence cuts a tone short, or keeps it from starting.
func (s *Speaker) Silence(t Tone) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tones.remove(t)
}

func (s *Speaker) nudge() {
	select {
	case s.woken <- struct{}{}:
	default:
	}
}

// work appends to list the streams with a burst in progress, the one to play in
// front, and reports whether there is anything to play at all.
func (s *Speaker) work(list []source) ([]source, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.streams = slices.DeleteFunc(s.streams, func(st source) bool { return !st.active() })
	list = append(list, s.streams...)
	slices.SortStableFunc(list, func(a, b source) int { return cmp.Compare(b.precedence(), a.precedence()) })
	return list, len(list) > 0 || s.tones.playing()
}

func (s *Speaker) run() {
	defer close(s.done)
	defer s.device.close()
	defer s.alarm.Close()
	timer := time.NewTimer(0)
	for {
		timer.Stop()
		// Sound that is waiting goes before another frame of silence.
		if len(s.woken) == 0 {
			if wait, ok := s.device.tend(); ok {
				timer.Reset(wait)
			}
		}
		select {
		case <-s.woken:
			s.play()
		case <-timer.C:
		case <-s.closing:
			s.play()
			if s.device.awake() {
				s.device.drain()
			}
			return
		}
	}
}

// play runs until there is nothing to play. While there is sound, the device's
// Write sets the pace. A packet that is not there when the device asks is waited for
// as long as the device can hold out, so its buffer serves as jitter buffer too.
func (s *Speaker) play() {
	var stopAt time.Duration
	for streams, more := s.work(nil); more; streams, more = s.work(streams[:0]) {
		select {
		case <-s.closing:
			if stopAt == 0 {
				stopAt = now() + playOutLimit
			} else if now() > stopAt {
				return
			}
		default:
		}
		s.device.open()
		wait := s.device.deadline - now()
		if wait <= 0 || !worthWaiting(streams) {
			wait = s.nextFrame(streams, max(now(), s.device.deadline))
		}
		if wait > 0 {
			s.alarm.Set(wait)
			<-s.woken
		} else {
			s.device.write(s.heard[s.spare:])
		}
	}
	s.device.rest()
}

// worthWaiting reports whether the burst that has the speaker lacks a packet. One that
// is not heard must not make it wait.
func worthWaiting(streams []source) bool {
	i := slices.IndexFunc(streams, source.pausing)
	return i >= 0 && streams[i].awaiting()
}

// nextFrame fills s.heard, or else returns how long to wait for something to play.
func (s *Speaker) nextFrame(streams []source, at time.Duration) (wait time.Duration) {
	clear(s.heard[:])
	s.spare, wait = 0, pollEvery
	taken := false
	for _, st := range streams {
		switch {
		case taken && wait == 0:
			st.skip(&s.unheard, at)
		case taken:
		case s.pull(st, at):
			taken, wait = true, 0
			if s.device.fault.failing {
				st.miss()
			}
		default:
			// A burst that pauses keeps the speaker; one that is over does not.
			taken = st.pausing()
			if due := st.due(); due > 0 {
				wait = min(wait, due)
			}
		}
	}
	s.meter.measure(&s.heard)
	s.mu.Lock()
	defer s.mu.Unlock()
	volume := 100 + s.boost
	amplify(&s.heard, float64(volume)/100)
	if s.tones.playing() {
		s.tones.mix(&s.heard, volume)
		s.spare = 0
		return 0
	}
	return wait
}

// pull fills s.heard from st, and reports whether it holds speech. A recording gains
// nothing by less delay, and keeps its frames whole.
func (s *Speaker) pull(st source, at time.Duration) bool {
	spare, speech := st.pull(&s.heard, at)
	if s.device.physical() {
		s.spare = spare
	}
	return speech
}
