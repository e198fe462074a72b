package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
)

// soundDevice is the microphone or the speaker.
type soundDevice struct {
	check Check
	// key is its setting, lister the ALSA tool that lists its kind, and ifNone the
	// effect of having none.
	key, lister, ifNone string
	try                 func(audio.Device) error
}

var (
	microphone = soundDevice{CheckMicrophone, "input", "arecord -L", "nobody hears this radio's user", tryMicrophone}
	speaker    = soundDevice{CheckSpeaker, "output", "aplay -L", "this radio's user hears nothing", trySpeaker}
)

func (e *exam) checkSound() {
	if e.status == nil {
		e.checkDevice(microphone, e.settings.Audio.Input, nil)
		e.checkDevice(speaker, e.settings.Audio.Output, nil)
		return
	}
	input, err := audio.ParseInput(e.status.Audio.Input)
	e.checkDevice(microphone, input, err)
	output, err := audio.ParseOutput(e.status.Audio.Output)
	e.checkDevice(speaker, output, err)
}

// checkDevice checks d, unless err says that its name could not be read.
func (e *exam) checkDevice(kind soundDevice, d audio.Device, err error) {
	fix := fmt.Sprintf(`plug it in, or set %s under [audio] to one that %q or "pactl list short" shows; monpd's user must be in the group audio`,
		kind.key, kind.lister)
	if d.Backend == audio.File {
		fix = fmt.Sprintf("correct the path in %s under [audio], or the file's permissions", kind.key)
	}
	switch {
	case e.relay(kind.check, fix):
		return
	case err != nil:
	case d.Backend == audio.None:
		e.add(kind.check, Warning, fmt.Sprintf(`%s is "none", so %s`, kind.key, kind.ifNone),
			fmt.Sprintf(`unless that is meant, set %s = "default" under [audio]`, kind.key))
		return
	case d.Backend == audio.File && e.status != nil: // whose path is relative to the daemon
		e.add(kind.check, OK, "monpd reports no fault in "+d.String(), "")
		return
	default:
		err = kind.try(d)
	}
	switch {
	case err == nil:
		e.add(kind.check, OK, d.String()+" works", "")
	case e.status != nil:
		e.add(kind.check, Warning, "monpd reports no fault, but from here: "+err.Error(),
			"that is normal if monpd holds the device or runs as another user; otherwise "+fix)
	default:
		e.add(kind.check, Failed, err.Error(), fix)
	}
}

func tryMicrophone(d audio.Device) error {
	in, err := audio.OpenInput(d)
	if err != nil {
		return err
	}
	defer in.Close()
	return in.Read(make([]int16, media.FrameSamples))
}

func trySpeaker(d audio.Device) error {
	if d.Backend == audio.File {
		return mayWrite(d.Name) // opening would empty it
	}
	out, err := audio.OpenOutput(d)
	if err != nil {
		return err
	}
	defer out.Close()
	if err := out.Write(make([]int16, media.FrameSamples)); err != nil {
		return err
	}
	return out.Drain()
}

func mayWrite(path string) error {
	err := unix.Access(path, unix.W_OK)
	if errors.Is(err, fs.ErrNotExist) {
		err = unix.Access(filepath.Dir(path), unix.W_OK)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
