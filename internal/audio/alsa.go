package audio

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/media"
)

const (
	// closeWait is how long Close waits for the library to let go of a device.
	closeWait = 500 * time.Millisecond
	// maxStuck is how many threads one device may leave stuck in the library.
	maxStuck = 4
)

var errALSAHung = fmt.Errorf("the device has stalled for %v: plug it in again, or restart the sound server behind it", patience)

// stuck counts the goroutines that were given up on and have not ended, so that
// opening a hung device over and over does not pile up threads.
var stuck = tally{counts: map[Device]int{}}

type tally struct {
	mu     sync.Mutex
	counts map[Device]int
}

func (t *tally) add(d Device, n int) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts[d] += n
	return t.counts[d]
}

// alsaDevice is a microphone or a speaker. A driver or plug-in can block in any
// call, even in non-blocking mode, and nothing interrupts C. So a goroutine of
// its own makes the calls, and is left behind if it does not answer.
type alsaDevice struct {
	device  Device
	clock   *pacer
	jobs    chan alsaJob
	results chan error
	ended   chan struct{}
	timeout *time.Timer
	frame   [media.FrameSamples]int16 // the caller's memory is never lent to the goroutine
	slack   atomic.Int64
}

// alsaJob is a method of pcm to call, and how much of the frame to pass it.
type alsaJob struct {
	run     func(*pcm, []int16) error
	samples int
}

func openALSAInput(name string) (Input, error)   { return openALSA(name, microphone, captureBuffer) }
func openALSAOutput(name string) (Output, error) { return openALSA(name, speaker, playbackBuffer) }

func openALSA(name string, dir direction, slack time.Duration) (*alsaDevice, error) {
	d := &alsaDevice{
		device:  Device{ALSA, cmp.Or(name, "default")},
		clock:   newPacer(slack),
		jobs:    make(chan alsaJob, 1),
		results: make(chan error, 1),
		ended:   make(chan struct{}),
	}
	if stuck.add(d.device, 0) >= maxStuck {
		return nil, errALSAHung
	}
	d.timeout = time.NewTimer(patience)
	go d.serve(dir)
	if err := d.await(); err != nil {
		_ = d.Close()
		return nil, err
	}
	return d, nil
}

func (d *alsaDevice) serve(dir direction) {
	defer close(d.ended)
	p, err := openPCM(d.device.Name, dir, d.clock)
	d.results <- err
	if err != nil {
		return
	}
	defer p.close()
	for {
		select {
		case job := <-d.jobs:
			err := job.run(p, d.frame[:job.samples])
			d.slack.Store(int64(p.slack))
			d.results <- err
		case <-d.clock.closed:
			return
		}
	}
}

func (d *alsaDevice) do(job alsaJob) error {
	d.timeout.Reset(patience)
	d.jobs <- job
	return d.await()
}

func (d *alsaDevice) await() error {
	defer d.timeout.Stop()
	select {
	case err := <-d.results:
		if err != nil {
			return explainALSA(err)
		}
		return nil
	case <-d.timeout.C:
		return errALSAHung
	case <-d.clock.closed:
		return ErrClosed
	}
}

func (d *alsaDevice) Read(frame []int16) error {
	if err := d.do(alsaJob{(*pcm).read, len(frame)}); err != nil {
		return err
	}
	copy(frame, d.frame[:])
	return nil
}

func (d *alsaDevice) Write(frame []int16) error {
	return d.do(alsaJob{(*pcm).write, copy(d.frame[:], frame)})
}

func (d *alsaDevice) Slack() time.Duration { return time.Duration(d.slack.Load()) }

func (d *alsaDevice) Drain() error {
	return d.do(alsaJob{run: func(p *pcm, _ []int16) error { return p.drain() }})
}

// Close waits for the library, since a card cannot be opened again until then.
func (d *alsaDevice) Close() error {
	_ = d.clock.Close() // it cannot fail
	select {
	case <-d.ended:
	case <-time.After(closeWait):
		stuck.add(d.device, 1)
		go func() {
			<-d.ended
			stuck.add(d.device, -1)
		}()
	}
	return nil
}
