// Package audio opens microphones and speakers: PulseAudio or PipeWire, ALSA,
// WAV files, or none. Whatever the device, samples cross this API as 16 kHz
// mono int16, normally in frames of 20 ms.
//
// The device is the clock. A talker loops on Read; a listener loops on "take a
// frame, Write it" and calls Drain when the burst ends. Underruns, overruns and
// suspends are mended inside. Any error that does come out is final: close the
// device and open it again. No call waits on a device for more than a few
// seconds.
//
// One goroutine reads or writes a device. Any goroutine may close it, any
// number of times.
package audio

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/internal/plain"
	"github.com/monpd/monpd/media"
)

// Input is an open microphone.
type Input interface {
	// Read blocks until frame has been captured. After 200 ms without a Read, a
	// sound card or server drops what it heard meanwhile.
	Read(frame []int16) error
	// Close frees the device, and makes a blocked Read return ErrClosed.
	Close() error
}

// Output is an open speaker. While it is not written to it wakes nobody.
type Output interface {
	// Write queues frame at once, then blocks until the device has room for the next.
	Write(frame []int16) error
	// Slack returns how long the next Write may wait without the device running
	// dry. Call it as soon as Write has returned.
	Slack() time.Duration
	// Drain waits until all that was written has been played. Writing may go on
	// afterwards.
	Drain() error
	// Close frees the device without waiting for it to play, and makes a
	// blocked Write or Drain return ErrClosed.
	Close() error
}

// ErrClosed is wrapped by the error of a call that Close cut short or preceded.
var ErrClosed = errors.New("the device is closed")

const (
	// period is how much sound a device is asked to move at a time.
	period = 10 * time.Millisecond
	// playbackBuffer is the most that a speaker is asked to hold.
	playbackBuffer = 40 * time.Millisecond
	// writeTime is allowed for making a frame and getting it to the device.
	writeTime = 2 * time.Millisecond
	// captureBuffer is how late a reader may be without losing sound.
	captureBuffer = 200 * time.Millisecond
	// patience is how long a device may do nothing before it counts as hung. An
	// idle PulseAudio null sink sleeps for 2 s at a time.
	patience = 3 * time.Second
)

// OpenInput opens a microphone, which starts to capture at once. A file is
// spoken from its start, and followed by silence.
func OpenInput(d Device) (Input, error) {
	in, err := openInput(d)
	if err != nil {
		return nil, &deviceError{microphone, d, err}
	}
	return &input{handle{dir: microphone, device: d, release: sync.OnceValue(in.Close)}, in}, nil
}

// OpenOutput opens a speaker. A file is created, or emptied if it exists.
func OpenOutput(d Device) (Output, error) {
	out, err := openOutput(d)
	if err != nil {
		return nil, &deviceError{speaker, d, err}
	}
	return &output{handle{dir: speaker, device: d, release: sync.OnceValue(out.Close)}, out}, nil
}

// The backends that these two return get at most one frame a call and a single
// Close, and are not called after an error.

func openInput(d Device) (Input, error) {
	switch d.Backend {
	case Default:
		return openDefault(openInput)
	case Pulse:
		return openPulseInput(d.Name)
	case ALSA:
		return openALSAInput(d.Name)
	case File:
		return openFileInput(d.Name)
	case None:
		return newClipInput(nil), nil
	}
	return nil, errNoBackend
}

func openOutput(d Device) (Output, error) {
	switch d.Backend {
	case Default:
		return openDefault(openOutput)
	case Pulse:
		return openPulseOutput(d.Name)
	case ALSA:
		return openALSAOutput(d.Name)
	case File:
		return openFileOutput(d.Name)
	case None:
		return nullOutput{newPacer(playbackBuffer)}, nil
	}
	return nil, errNoBackend
}

var errNoBackend = errors.New(`no such backend: choose "default"`)

func openDefault[T any](open func(Device) (T, error)) (T, error) {
	opened, pulseErr := open(Device{Backend: Pulse})
	if pulseErr == nil {
		return opened, nil
	}
	opened, alsaErr := open(Device{Backend: ALSA})
	if alsaErr == nil {
		return opened, nil
	}
	return opened, fmt.Errorf(`none found. PulseAudio/PipeWire: %w. ALSA: %w. To run without it, choose "none"`, pulseErr, alsaErr)
}

// direction tells the two kinds of device apart, and is their name in errors.
type direction string

const (
	microphone direction = "microphone"
	speaker    direction = "speaker"
)

// deviceError puts the device's name before a backend's cause and advice.
type deviceError struct {
	dir    direction
	device Device
	cause  error
}

func (e *deviceError) Error() string {
	return fmt.Sprintf("%s %q: %s", e.dir, e.device, plain.Text(e.cause.Error()))
}

func (e *deviceError) Unwrap() error { return e.cause }

// handle keeps the promises common to all backends.
type handle struct {
	dir     direction
	device  Device
	release func() error
	closed  atomic.Bool
	failure error
}

// check records the outcome of a call to the backend, and returns the error
// that has ended the device's use, if one has.
func (h *handle) check(err error) error {
	if h.closed.Load() {
		return &deviceError{h.dir, h.device, ErrClosed}
	}
	if err != nil {
		h.failure = &deviceError{h.dir, h.device, err}
	}
	return h.failure
}

// transfer hands pcm to a backend's Read or Write, a frame at a time.
func (h *handle) transfer(pcm []int16, move func([]int16) error) error {
	err := h.check(nil)
	for frame := range slices.Chunk(pcm, media.FrameSamples) {
		if err != nil {
			break
		}
		err = h.check(move(frame))
	}
	return err
}

func (h *handle) Close() error {
	h.closed.Store(true)
	if err := h.release(); err != nil {
		return &deviceError{h.dir, h.device, err}
	}
	return nil
}

type input struct {
	handle
	backend Input
}

func (in *input) Read(frame []int16) error { return in.transfer(frame, in.backend.Read) }

type output struct {
	handle
	backend Output
}

func (out *output) Write(frame []int16) error { return out.transfer(frame, out.backend.Write) }

func (out *output) Slack() time.Duration { return out.backend.Slack() }

func (out *output) Drain() error {
	if err := out.check(nil); err != nil {
		return err
	}
	return out.check(out.backend.Drain())
}
