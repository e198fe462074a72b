package audio

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/monpd/monpd/internal/wav"
	"github.com/monpd/monpd/media"
)

const (
	// maxClip is the longest file that a microphone speaks: 19 MB in memory.
	maxClip = 10 * time.Minute
	// diskQueue is how many frames may wait for the disk: 5 s.
	diskQueue = 250
)

var errSlowDisk = errors.New("the disk is not keeping up: choose a file on a faster one")

func openFileInput(path string) (Input, error) {
	// Without O_NONBLOCK, opening a named pipe would wait for its writer.
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("%w: name a WAV file that this user can read", err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file: name a WAV file")
	}
	clip, err := wav.Read(f, maxClip)
	if err != nil {
		return nil, err
	}
	return newClipInput(clip), nil
}

// recorder is what fileOutput needs of a wav.Writer.
type recorder interface {
	Write(pcm []int16) error
	Close() error
}

// diskJob is a frame on its way to the disk. One with no samples asks for word
// that all before it has arrived.
type diskJob struct {
	pcm [media.FrameSamples]int16
	n   int
}

// fileOutput is a speaker that records. A goroutine of its own waits for the
// disk, so that Write never does.
type fileOutput struct {
	clock   *pacer
	queue   chan diskJob
	flushed chan struct{}
	done    chan struct{} // closed when the goroutine has ended and err is set
	err     error
}

func openFileOutput(path string) (Output, error) {
	w, err := wav.Create(path)
	if err != nil {
		return nil, err
	}
	return newFileOutput(w), nil
}

func newFileOutput(w recorder) *fileOutput {
	out := &fileOutput{
		clock:   newPacer(playbackBuffer),
		queue:   make(chan diskJob, diskQueue),
		flushed: make(chan struct{}, 1),
		done:    make(chan struct{}),
	}
	go func() {
		out.err = errors.Join(out.record(w), w.Close())
		close(out.done)
	}()
	return out
}

// record empties the queue into w until the output is closed and nothing is left.
func (out *fileOutput) record(w recorder) error {
	var job diskJob
	for {
		select {
		case job = <-out.queue:
		case <-out.clock.closed:
			if len(out.queue) == 0 {
				return nil
			}
			continue
		}
		if job.n == 0 {
			out.flushed <- struct{}{}
		} else if err := w.Write(job.pcm[:job.n]); err != nil {
			return err
		}
	}
}

func (out *fileOutput) Write(frame []int16) error {
	select {
	case <-out.done:
		return out.err
	default:
	}
	var job diskJob
	job.n = copy(job.pcm[:], frame)
	select {
	case out.queue <- job:
		return out.clock.pass(len(frame))
	default:
		return errSlowDisk
	}
}

func (out *fileOutput) Slack() time.Duration { return out.clock.Slack() }

// Drain returns when all that was written is in the file.
func (out *fileOutput) Drain() error {
	out.clock.restart()
	timeout := time.After(patience)
	for queue := out.queue; ; {
		select {
		case queue <- diskJob{}:
			queue = nil
		case <-out.flushed:
			return nil
		case <-out.done:
			return out.err
		case <-out.clock.closed:
			return ErrClosed
		case <-timeout:
			return errSlowDisk
		}
	}
}

// Close lets the queue reach the file first.
func (out *fileOutput) Close() error {
	_ = out.clock.Close() // it cannot fail
	select {
	case <-out.done:
		return out.err
	case <-time.After(patience):
		return errSlowDisk
	}
}
