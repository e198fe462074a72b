package audio

import (
	"errors"
	"math"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit"
	"github.com/monpd/monpd/media"
)

func TestMain(m *testing.M) { os.Exit(testkit.Isolate(m)) }

// eventually is how long a test waits for what must not take for ever.
const eventually = 20 * time.Second

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustInput(t testing.TB, d Device) Input {
	t.Helper()
	in, err := OpenInput(d)
	must(t, err)
	t.Cleanup(func() { in.Close() })
	return in
}

func mustOutput(t testing.TB, d Device) Output {
	t.Helper()
	out, err := OpenOutput(d)
	must(t, err)
	t.Cleanup(func() { out.Close() })
	return out
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func frames(n int) []int16 { return make([]int16, n*media.FrameSamples) }

// ramp counts up from first, so that a lost or repeated sample shows.
func ramp(first, samples int) []int16 {
	pcm := make([]int16, samples)
	for i := range pcm {
		pcm[i] = int16(first + i)
	}
	return pcm
}

// sine is sample i of 440 Hz at half scale.
func sine(i, rate int) float64 { return 16384 * math.Sin(2*math.Pi*440*float64(i)/float64(rate)) }

// background runs f, and returns a function that waits for its result.
func background(t testing.TB, f func() error) func() error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return func() error {
		t.Helper()
		select {
		case err := <-result:
			return err
		case <-time.After(eventually):
			t.Fatal("the call is still blocked")
			return nil
		}
	}
}

// untilError keeps a device reading or writing in the background.
func untilError(t *testing.T, move func([]int16) error) func() error {
	t.Helper()
	frame := frames(1)
	must(t, move(frame))
	return background(t, func() error {
		for {
			if err := move(frame); err != nil {
				return err
			}
		}
	})
}

func processorTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	must(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// checkDevice tests what every backend promises: that it is a clock, neither
// allocates nor spins, and can be closed from another goroutine.
func checkDevice(t *testing.T, move func([]int16) error, closeDevice func() error) {
	t.Helper()
	frame := frames(1)
	start, used := time.Now(), processorTime(t)
	must(t, move(frames(2)))
	if n := testing.AllocsPerRun(12, func() { must(t, move(frame)) }); n != 0 && !testkit.RaceDetector() {
		t.Errorf("%v allocations a frame", n)
	}
	if used = processorTime(t) - used; used > 75*time.Millisecond {
		t.Errorf("300 ms of sound took %v of the processor: the wait spins", used)
	}
	// A busy machine makes this longer, never shorter.
	if took := time.Since(start); took < 150*time.Millisecond {
		t.Errorf("300 ms of sound took %v", took)
	}
	result := untilError(t, move)
	must(t, closeDevice())
	if err := result(); !errors.Is(err, ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
	must(t, closeDevice())
}

func checkDevices(t *testing.T, microphone, speaker Device) {
	t.Helper()
	in := mustInput(t, microphone)
	checkDevice(t, in.Read, in.Close)
	out := mustOutput(t, speaker)
	must(t, out.Drain())
	checkDevice(t, out.Write, out.Close)
}
