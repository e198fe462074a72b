package audio

import (
	"errors"
	"fmt"
	"sync"
	"syscall"

	"github.com/monpd/monpd/media/dynlib"
)

// Numbers from <alsa/pcm.h>.
const (
	streamPlayback    = 0
	streamCapture     = 1
	modeNonblock      = 1
	accessInterleaved = 3 // SND_PCM_ACCESS_RW_INTERLEAVED
)

// libasound holds the functions that we call, named without "snd_pcm_".
type libasound struct {
	open, close, nonblock, prepare, start, drop, drain dynlib.Func
	readi, writei, wait, availUpdate, pollDescriptors  dynlib.Func

	hwMalloc, hwFree, hwAny, hwApply, setResample, setAccess, setFormat  dynlib.Func
	setChannelsNear, testRate, setRateNear, setPeriodNear, setBufferNear dynlib.Func

	swMalloc, swFree, swCurrent, swApply                    dynlib.Func
	setAvailMin, setStartThreshold, getBoundary, setSilence dynlib.Func
}

var loadALSA = sync.OnceValues(func() (*libasound, error) {
	lib, err := dynlib.Open("libasound.so.2")
	if errors.Is(err, dynlib.ErrUnsupported) {
		return nil, fmt.Errorf("%w: use an ordinary build, or PulseAudio", err)
	} else if err != nil {
		return nil, fmt.Errorf("%w: install the package libasound2 (alsa-lib)", err)
	}
	find := func(name string) dynlib.Func {
		f, missing := lib.Symbol(name)
		err = errors.Join(err, missing)
		return f
	}
	a := &libasound{
		open:            find("snd_pcm_open"),
		close:           find("snd_pcm_close"),
		nonblock:        find("snd_pcm_nonblock"),
		prepare:         find("snd_pcm_prepare"),
		start:           find("snd_pcm_start"),
		drop:            find("snd_pcm_drop"),
		drain:           find("snd_pcm_drain"),
		readi:           find("snd_pcm_readi"),
		writei:          find("snd_pcm_writei"),
		wait:            find("snd_pcm_wait"),
		availUpdate:     find("snd_pcm_avail_update"),
		pollDescriptors: find("snd_pcm_poll_descriptors"),

		hwMalloc:        find("snd_pcm_hw_params_malloc"),
		hwFree:          find("snd_pcm_hw_params_free"),
		hwAny:           find("snd_pcm_hw_params_any"),
		hwApply:         find("snd_pcm_hw_params"),
		setResample:     find("snd_pcm_hw_params_set_rate_resample"),
		setAccess:       find("snd_pcm_hw_params_set_access"),
		setFormat:       find("snd_pcm_hw_params_set_format"),
		setChannelsNear: find("snd_pcm_hw_params_set_channels_near"),
		testRate:        find("snd_pcm_hw_params_test_rate"),
		setRateNear:     find("snd_pcm_hw_params_set_rate_near"),
		setPeriodNear:   find("snd_pcm_hw_params_set_period_size_near"),
		setBufferNear:   find("snd_pcm_hw_params_set_buffer_size_near"),

		swMalloc:          find("snd_pcm_sw_params_malloc"),
		swFree:            find("snd_pcm_sw_params_free"),
		swCurrent:         find("snd_pcm_sw_params_current"),
		swApply:           find("snd_pcm_sw_params"),
		setAvailMin:       find("snd_pcm_sw_params_set_avail_min"),
		setStartThreshold: find("snd_pcm_sw_params_set_start_threshold"),
		getBoundary:       find("snd_pcm_sw_params_get_boundary"),
		setSilence:        find("snd_pcm_sw_params_set_silence_size"),
	}
	// The library prints errors unless given a handler. A Go function cannot be
	// a variadic one, so it gets a C function that only returns a constant.
	setHandler, harmless := find("snd_lib_error_set_handler"), find("snd_asoundlib_version")
	if err != nil {
		return nil, fmt.Errorf("%w: install a complete libasound2 (alsa-lib)", err)
	}
	setHandler.Call(uintptr(harmless))
	return a, nil
})

// status turns a function's result into an error. Counts of frames are small,
// so it also serves where the result is a C long.
func status(result uintptr) error {
	if n := int32(result); n < 0 {
		return syscall.Errno(-n)
	}
	return nil
}

// explainALSA adds the next step to an error from the library.
func explainALSA(err error) error {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return err
	}
	advice := "check that it is plugged in, and list the devices with: aplay -L; arecord -L"
	switch errno {
	case syscall.ENOENT:
		return errors.New("no such device: " + advice)
	case syscall.EBUSY, syscall.EAGAIN:
		advice = `stop the program that holds it, or share it through "pulse" or "alsa:default"`
	case syscall.EACCES, syscall.EPERM:
		advice = "add this user to the group audio"
	}
	return fmt.Errorf("%w: %s", err, advice)
}
