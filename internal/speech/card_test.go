package speech

import (
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/monpd/monpd/internal/alarm"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
)

// virtually runs a test on virtual time. Such a test cannot run beside another.
func virtually(t *testing.T, test func(*testing.T)) {
	t.Helper()
	defer func(was time.Time) { origin = was }(origin)
	synctest.Test(t, func(t *testing.T) {
		origin = time.Now()
		test(t)
	})
}

var errUnplugged = errors.New("unplugged")

// card is a microphone or a speaker with a clock of its own, and faults to order.
type card struct {
	mu sync.Mutex
	cardState
}

type cardState struct {
	ppm int
	// absent fails every call, and broken all but opening. Each plugging in is a
	// new generation, whose handles alone work.
	absent, broken bool
	generation     int
	// stall holds up the next frame. A microphone loses that time, unless it buffers.
	stall   time.Duration
	buffers bool
	// lead is how long before it runs dry a speaker asks for the next frame.
	lead time.Duration
	// voice gives the mark of a frame by its number.
	voice func(n int) int16

	opens, handles, frames, underruns int
	// marks holds when each mark was first spoken or played.
	marks   map[int16]time.Duration
	reports []error
}

func (c *card) change(f func(*cardState)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f(&c.cardState)
}

// after returns the card's state once some time has passed.
func (c *card) after(d time.Duration) (s cardState) {
	time.Sleep(d)
	c.change(func(now *cardState) { s = *now })
	return s
}

func (c *card) options(o Options) Options {
	c.marks = map[int16]time.Duration{}
	o.Device = audio.Device{Backend: audio.ALSA}
	o.Report = func(err error) { c.change(func(s *cardState) { s.reports = append(s.reports, err) }) }
	return o
}

func (c *card) wantOneOutage(t *testing.T) {
	t.Helper()
	if got := c.after(0).reports; !slices.Equal(got, []error{errUnplugged, nil}) {
		t.Errorf("reported %v, want the failure once and then nil", got)
	}
}

type cardHandle struct {
	*card
	of  int
	due time.Duration
}

func (c *card) open() (*cardHandle, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.absent {
		return nil, errUnplugged
	}
	c.opens++
	c.handles++
	return &cardHandle{card: c, of: c.generation, due: now()}, nil
}

// move passes the time of some samples. mark is called with the card locked.
func (h *cardHandle) move(samples int, mark func() int16) error {
	var s cardState
	h.change(func(c *cardState) { s, c.stall = *c, 0 })
	if s.absent || s.broken || s.generation != h.of {
		return errUnplugged
	}
	time.Sleep(s.stall)
	dry := !s.buffers && now() > h.due
	if dry {
		h.due = now()
	}
	h.change(func(c *cardState) {
		if dry {
			c.underruns++
		}
		if m := mark(); c.marks[m] == 0 {
			c.marks[m] = h.due
		}
		c.frames++
	})
	length := media.FrameDuration * time.Duration(samples) / media.FrameSamples
	h.due += length - length*time.Duration(s.ppm)/1e6
	time.Sleep(h.due - s.lead - now())
	return nil
}

func (h *cardHandle) Read(pcm []int16) error {
	return h.move(len(pcm), func() int16 {
		copy(pcm, marked(h.voice(h.frames))[:])
		return pcm[0]
	})
}

func (h *cardHandle) Write(pcm []int16) error {
	return h.move(len(pcm), func() int16 { return pcm[len(pcm)-1] })
}

func (h *cardHandle) Slack() time.Duration { return h.after(0).lead }

func (h *cardHandle) Drain() error { return nil }

func (h *cardHandle) Close() error {
	h.change(func(s *cardState) { s.handles-- })
	return nil
}

// chain is a microphone whose talks are played on a speaker.
type chain struct {
	mouth, ear card
	voice      *Voice
	speaker    *Speaker
	inlet      *Inlet
	outlet     *Outlet
	done       chan error
	// deliver stands for the network.
	deliver func(packet []byte)
}

func (c *chain) start(t *testing.T, o Options, gain int) {
	t.Helper()
	if c.mouth.voice == nil {
		c.mouth.voice = func(int) int16 { return 1000 }
	}
	c.voice = newVoice(c.mouth.options(o), gain, func(audio.Device) (audio.Input, error) { return c.mouth.open() })
	t.Cleanup(c.voice.Close)
	c.speaker = newSpeaker(c.ear.options(o), func(audio.Device) (audio.Output, error) { return c.ear.open() }, alarm.Portable)
	t.Cleanup(c.speaker.Close)
	c.inlet, c.done = c.speaker.NewInlet(func(api.Discard) {}), make(chan error, 10)
	c.deliver = func(p []byte) { c.inlet.Push(p) }
	var err error
	c.outlet, err = NewOutlet(l16, media.SenderOptions{SSRC: 1}, func(p []byte) error {
		c.deliver(p)
		return nil
	})
	if err = errors.Join(err, c.inlet.Start(l16, 0)); err != nil {
		t.Fatal(err)
	}
}

func (c *chain) press() {
	c.inlet.Play(1, 1)
	c.voice.Begin(nil, Outcome{Done: func(err error) { c.done <- err }})
	c.voice.Send(c.outlet)
}

func (c *chain) release() error {
	c.voice.Finish()
	defer c.inlet.EndBurst()
	return <-c.done
}

func (c *chain) talkASecond(t *testing.T) {
	t.Helper()
	c.press()
	time.Sleep(time.Second)
	if err := c.release(); err != nil {
		t.Errorf("the talk failed: %v", err)
	}
}
