package audio

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// watcher is an epoll descriptor that the runtime watches. Through it a goroutine can wait
// for just the events it wants, on descriptors that are not Go's, and hold no thread in
// a system call meanwhile, which would keep the runtime's monitor thread polling.
type watcher struct {
	*os.File
	fd int
	// raw's Read calls its function at first and after each event, until that returns true.
	// Close waits for the function.
	raw syscall.RawConn
}

func newWatcher() (*watcher, error) {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, err
	}
	if err := unix.SetNonblock(fd, true); err != nil { // which makes the runtime watch it
		unix.Close(fd)
		return nil, err
	}
	w := &watcher{File: os.NewFile(uintptr(fd), "epoll"), fd: fd}
	w.raw, _ = w.SyscallConn() // only a nil file fails
	return w, nil
}

// watch adds a descriptor or changes its events, as op says.
func (w *watcher) watch(op, fd int, events uint32) error {
	return unix.EpollCtl(w.fd, op, fd, &unix.EpollEvent{Events: events})
}
