package audio

import (
	"cmp"
	"errors"
	"fmt"
	"syscall"
	"time"
	"unsafe"

	"github.com/monpd/monpd/internal/alarm"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/media/dynlib"
	"github.com/monpd/monpd/media/resample"
)

// pcm is an open ALSA device. Only the goroutine of its alsaDevice touches it.
type pcm struct {
	geometry
	lib    *libasound
	handle uintptr
	dir    direction
	// clock paces a plug-in that has no clock, such as "null". It is closed
	// when the device is to stop.
	clock     *pacer
	waiter    *waiter // nil if the library has to wait
	nap       alarm.Alarm
	napped    <-chan struct{}
	converter *resample.Resampler
	raw       []byte    // sound in the device's layout
	mono      []int16   // sound at the device's rate
	captured  []int16   // sound at our rate that has not been read
	lastUse   time.Time // zero while a speaker is drained
	// slack is how long a speaker could wait after the last write.
	slack time.Duration
}

func openPCM(name string, dir direction, clock *pacer) (*pcm, error) {
	a, err := loadALSA()
	if err != nil {
		return nil, err
	}
	stream := uintptr(streamPlayback)
	if dir == microphone {
		stream = streamCapture
	}
	p := &pcm{lib: a, dir: dir, clock: clock}
	cName := append([]byte(name), 0)
	if err := status(a.open.Call(uintptr(unsafe.Pointer(&p.handle)), uintptr(unsafe.Pointer(&cName[0])), stream, modeNonblock)); err != nil {
		return nil, err
	}
	p.nap, p.napped = alarm.NewSignal()
	if err := p.setUp(); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *pcm) setUp() error {
	if err := p.setHardware(); err != nil {
		return err
	}
	from, to := media.SampleRate, p.rate
	if p.dir == microphone {
		from, to = to, from
	}
	var err error
	if p.converter, err = resample.New(from, to); err != nil {
		return fmt.Errorf("%w: choose another device", err)
	}
	if err := p.setSoftware(); err != nil {
		return err
	}
	if p.waiter = p.newWaiter(); p.dir == speaker {
		return nil
	}
	p.raw = make([]byte, (p.frames(media.FrameDuration)+1)*p.frameSize())
	p.lastUse = time.Now()
	return status(p.call(p.lib.start))
}

func (p *pcm) close() {
	if p.waiter != nil {
		_ = p.waiter.Close() // it holds no sound
	}
	p.nap.Close()
	p.call(p.lib.close)
}

func (p *pcm) call(f dynlib.Func) uintptr { return f.Call6(p.handle, 0, 0, 0, 0, 0) }

// restart empties the device and makes it ready again, from any state.
func (p *pcm) restart() error {
	p.call(p.lib.drop) // if this matters, prepare fails too
	if err := status(p.call(p.lib.prepare)); err != nil || p.dir == speaker {
		return err
	}
	return status(p.call(p.lib.start))
}

// mend deals with the outcome of a call. It returns nil if the caller may go on
// or try again.
func (p *pcm) mend(err error) error {
	select {
	case <-p.clock.closed:
		return ErrClosed
	default:
	}
	if errors.Is(err, syscall.EAGAIN) {
		err = p.wait()
	}
	switch {
	case errors.Is(err, syscall.EPIPE), errors.Is(err, syscall.ESTRPIPE): // underrun or overrun; suspend
		return p.restart()
	case errors.Is(err, syscall.EINTR):
		return nil
	}
	return err
}

// move reads or writes all of raw.
func (p *pcm) move(f dynlib.Func, raw []byte) error {
	for len(raw) > 0 {
		result := f.Call6(p.handle, uintptr(unsafe.Pointer(&raw[0])), uintptr(len(raw)/p.frameSize()), 0, 0, 0)
		if n := int(int32(result)); n > 0 {
			raw = raw[n*p.frameSize():]
		} else if err := p.mend(cmp.Or[error](status(result), syscall.EAGAIN)); err != nil {
			return err
		}
	}
	return nil
}

// available returns how many frames could be moved now, or less than zero.
func (p *pcm) available() int { return int(int32(p.call(p.lib.availUpdate))) }

func (p *pcm) read(frame []int16) error {
	if time.Since(p.lastUse) > captureBuffer {
		p.captured = p.captured[:0]
		p.converter.Reset()
		if err := p.restart(); err != nil {
			return err
		}
	}
	for len(p.captured) < len(frame) {
		missing := len(frame) - len(p.captured)
		raw := p.raw[:(missing*p.rate+media.SampleRate-1)/media.SampleRate*p.frameSize()]
		if err := p.move(p.lib.readi, raw); err != nil {
			return err
		}
		p.mono = p.unpack(p.mono[:0], raw)
		p.captured = p.converter.Append(p.captured, p.mono)
	}
	n := copy(frame, p.captured)
	p.captured = append(p.captured[:0], p.captured[n:]...)
	p.lastUse = time.Now()
	if p.available() >= p.buffer {
		return p.clock.pass(len(frame)) // still full after a read: it has no clock
	}
	return nil
}

func (p *pcm) play(mono []int16) error {
	p.mono = mono
	p.raw = p.pack(p.raw[:0], mono)
	return p.move(p.lib.writei, p.raw)
}

func (p *pcm) write(frame []int16) error {
	if time.Since(p.lastUse) > captureBuffer {
		p.converter.Reset() // the last instant of an old burst is not played before a new one
	}
	if err := p.play(p.converter.Append(p.mono[:0], frame)); err != nil {
		return err
	}
	p.lastUse, p.slack = time.Now(), 0
	free := p.available()
	if free >= p.buffer {
		return p.clock.pass(len(frame)) // still empty after a write: it has no clock
	}
	// An error ends the wait too; the next write meets it again and mends it.
	for woken := false; 0 <= free && free < p.ready; free, woken = p.available(), true {
		if woken {
			// The pulse plug-in ends every wait once a single period is free.
			p.nap.Set(period / 4)
			<-p.napped
		}
		if err := p.mend(syscall.EAGAIN); err != nil {
			return err
		}
	}
	if free >= 0 {
		// A driver may have fetched a period ahead of what it reports.
		p.slack = time.Duration(max(0, p.buffer-free-p.period)) * time.Second / time.Duration(p.rate)
	}
	return nil
}

func (p *pcm) drain() error {
	if p.lastUse.IsZero() {
		return nil
	}
	p.lastUse = time.Time{}
	p.clock.restart()
	if p.available() >= 0 { // otherwise it has run dry already
		if err := p.play(p.converter.Flush(p.mono[:0])); err != nil {
			return err
		}
		// Plug-ins differ in how they drain without blocking, so this call blocks.
		p.lib.nonblock.Call6(p.handle, 0, 0, 0, 0, 0)
		err := status(p.call(p.lib.drain))
		p.lib.nonblock.Call6(p.handle, modeNonblock, 0, 0, 0, 0)
		if err = p.mend(err); err != nil {
			return err
		}
	}
	return p.restart()
}
