// Package alarm is a timer that the kernel keeps (timerfd_create(2)).
//
// One of Go's own fires up to a millisecond late, with the runtime's monitor thread
// polling meanwhile, and wakes the process at its old time even if it was put off.
// This one is punctual, and wakes nobody until it is due.
package alarm

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Alarm calls a function, on another goroutine, each time it is due. A call may still
// come just after the alarm was moved or closed.
type Alarm interface {
	// Set makes the alarm due after d, in place of any earlier setting.
	Set(d time.Duration)
	// Close is the last call.
	Close()
}

// New returns an alarm that is not set. It falls back on [Portable] if the kernel refuses.
func New(ring func()) Alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return Portable(ring)
	}
	a := kernel{fd, os.NewFile(uintptr(fd), "timerfd")}
	if a.file.SetReadDeadline(time.Time{}) != nil { // the runtime cannot watch it
		a.Close()
		return Portable(ring)
	}
	raw, _ := a.file.SyscallConn() // only a nil file fails
	go func() {
		var count uint64
		// The function never reports that it is done, so this lasts until Close.
		_ = raw.Read(func(fd uintptr) bool {
			if _, _, errno := unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&count)), unsafe.Sizeof(count)); errno == 0 {
				ring()
			}
			return false
		})
	}()
	return a
}

// NewSignal returns an alarm that rings on a channel, where one ring can wait.
func NewSignal() (Alarm, <-chan struct{}) {
	rung := make(chan struct{}, 1)
	return New(func() {
		select {
		case rung <- struct{}{}:
		default:
		}
	}), rung
}

type kernel struct {
	fd   int
	file *os.File
}

func (a kernel) Set(d time.Duration) {
	// Zero would disarm it. With a valid time the call cannot fail.
	_ = unix.TimerfdSettime(a.fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(max(1, int64(d)))}, nil)
}

func (a kernel) Close() { _ = a.file.Close() } // nothing can be lost

// Portable returns an alarm on Go's own timer, which follows the virtual time of a test.
func Portable(ring func()) Alarm {
	timer := time.AfterFunc(time.Hour, ring)
	timer.Stop()
	return portable{timer}
}

type portable struct{ timer *time.Timer }

func (a portable) Set(d time.Duration) { a.timer.Reset(d) }
func (a portable) Close()              { a.timer.Stop() }
