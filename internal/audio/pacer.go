package audio

import (
	"time"

	"github.com/monpd/monpd/media"
)

// sampleTime is how long one sample lasts. It is exact: 62.5 µs.
const sampleTime = time.Second / media.SampleRate

// pacer stands in for the clock of a device that has none. It counts from a
// fixed start on the monotonic clock, so late wake-ups do not add up.
type pacer struct {
	slack  time.Duration // a caller later than this starts afresh and does not catch up
	due    time.Time     // when the samples so far end
	timer  *time.Timer
	closed chan struct{}
}

func newPacer(slack time.Duration) *pacer {
	p := &pacer{slack: slack, timer: time.NewTimer(time.Hour), closed: make(chan struct{})}
	p.timer.Stop()
	return p
}

// pass blocks until that many more samples have gone by.
func (p *pacer) pass(samples int) error {
	now := time.Now()
	if now.Sub(p.due) > p.slack {
		p.due = now
	}
	p.due = p.due.Add(time.Duration(samples) * sampleTime)
	p.timer.Reset(p.due.Sub(now))
	select {
	case <-p.timer.C:
		return nil
	case <-p.closed:
		p.timer.Stop()
		return ErrClosed
	}
}

// restart makes the next samples begin when they are passed.
func (p *pacer) restart() { p.due = time.Time{} }

// Slack is none, since there is no buffer to live on.
func (*pacer) Slack() time.Duration { return 0 }

// Close ends the current pass and any later one.
func (p *pacer) Close() error {
	close(p.closed)
	return nil
}

// clipInput is a microphone that hears a clip and then silence.
type clipInput struct {
	*pacer
	rest []int16
}

func newClipInput(clip []int16) *clipInput {
	return &clipInput{newPacer(captureBuffer), clip}
}

func (in *clipInput) Read(frame []int16) error {
	n := copy(frame, in.rest)
	in.rest = in.rest[n:]
	clear(frame[n:])
	return in.pass(len(frame))
}

// nullOutput is a speaker that nobody hears.
type nullOutput struct{ *pacer }

func (out nullOutput) Write(frame []int16) error { return out.pass(len(frame)) }

func (out nullOutput) Drain() error {
	out.restart()
	return nil
}
