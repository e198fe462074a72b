package speech

import (
	"time"

	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
)

// output is the speaker's device, opened when it is needed and opened again after
// a failure. Only the speaker's goroutine uses it.
type output struct {
	Options
	opener func(audio.Device) (audio.Output, error)
	device audio.Output // nil while closed
	fault  fault
	usedAt time.Duration
	// deadline is when the device must have the frame after the last one written.
	deadline time.Duration
	// rested is set while the device is open and has not been written to since it
	// was drained. It may have gone and come back meanwhile, unnoticed.
	rested  bool
	silence frame
}

func (o *output) open() {
	if o.device != nil || o.fault.failing && now()-o.fault.triedAt < retryEvery {
		return
	}
	device, err := o.opener(o.Device)
	if err != nil {
		o.fault.set(err)
		return
	}
	o.device, o.usedAt, o.rested = device, now(), !o.fault.failing
	if o.fault.failing && o.physical() {
		// A device that opens and does not play has not recovered.
		if err = device.Write(o.silence[:]); err == nil {
			err = device.Drain()
		}
	}
	o.check(err)
}

// write plays a frame. Without a device it takes the frame's time all the same,
// so that old speech does not pile up.
func (o *output) write(pcm []int16) {
	if o.device == nil {
		time.Sleep(media.FrameDuration)
		return
	}
	err := o.device.Write(pcm)
	if err != nil && o.rested && o.physical() {
		o.close()
		if o.open(); o.device == nil {
			return
		}
		err = o.device.Write(pcm)
	}
	o.usedAt, o.rested = now(), false
	o.deadline = o.usedAt + o.device.Slack()
	o.check(err)
}

// awake reports a device that is fed silence between sounds, so that neither a sound
// server nor a headset puts it to sleep.
func (o *output) awake() bool { return o.device != nil && o.keptOpen() }

// rest follows the last frame of a sound.
func (o *output) rest() {
	if !o.awake() {
		o.drain()
	}
}

func (o *output) drain() {
	if o.device != nil {
		o.check(o.device.Drain())
		o.rested = true
	}
}

func (o *output) check(err error) {
	if err == nil && !o.fault.failing {
		return
	}
	o.fault.set(err)
	if err != nil && !o.recording() {
		o.close()
	}
}

// recording reports a file, which is never closed: opening it again would empty it.
func (o *output) recording() bool { return o.Device.Backend == audio.File }

// tend looks after an idle device, and returns when it next needs looking after.
func (o *output) tend() (time.Duration, bool) {
	if o.fault.failing {
		o.open()
	}
	if o.awake() {
		o.write(o.silence[:])
		return 0, true
	}
	switch left := o.usedAt + o.HangTime - now(); {
	case o.device == nil:
		return retryEvery, o.fault.failing
	case o.recording():
	case left > 0:
		return left, true
	default:
		o.close()
	}
	return 0, false
}

func (o *output) close() {
	if o.device == nil {
		return
	}
	if err := o.device.Close(); err != nil && o.recording() {
		o.fault.set(err)
	}
	o.device = nil
}
