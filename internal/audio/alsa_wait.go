package audio

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// waitSlice is how long one wait for a device that has hung may last, and so how soon
// Close is noticed.
const waitSlice = closeWait / 2

// waiter waits on a PCM's poll descriptors outside the library.
type waiter struct {
	*watcher
	fds []unix.PollFd
	// ready is w.poll, kept so that passing it does not allocate.
	ready func(uintptr) bool
}

// newWaiter returns nil if the descriptors cannot be watched, as those of "null" cannot.
func (p *pcm) newWaiter() *waiter {
	const most = 16
	fds := make([]unix.PollFd, most)
	n := int(int32(p.lib.pollDescriptors.Call(p.handle, uintptr(unsafe.Pointer(&fds[0])), most)))
	if n <= 0 || n >= most {
		return nil
	}
	watcher, err := newWatcher()
	if err != nil {
		return nil
	}
	w := &waiter{watcher: watcher, fds: fds[:n]}
	w.ready = w.poll
	for _, fd := range w.fds {
		if w.watch(unix.EPOLL_CTL_ADD, int(fd.Fd), uint32(fd.Events)) != nil {
			_ = w.Close()
			return nil
		}
	}
	return w
}

func (w *waiter) poll(uintptr) bool {
	var noWait unix.Timespec
	n, _, _ := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&w.fds[0])), uintptr(len(w.fds)), uintptr(unsafe.Pointer(&noWait)), 0, 0, 0)
	return n != 0
}

// wait returns when the device may be ready. The library has the last word, since only
// it knows what an event on a plug-in's descriptor means.
func (p *pcm) wait() error {
	limit := waitSlice
	if w := p.waiter; w != nil && w.SetReadDeadline(time.Now().Add(limit)) == nil {
		_ = w.raw.Read(w.ready) // at the deadline too, the caller tries again
		limit = 0
	}
	return status(p.lib.wait.Call6(p.handle, uintptr(limit.Milliseconds()), 0, 0, 0, 0))
}
