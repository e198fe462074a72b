package audio

import (
	"cmp"
	"io"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socket is a connection that wakes the process only while someone waits for it. A
// net.Conn does so whenever the server reads or writes, which is three times a frame.
//
// No call blocks, so all are raw: an ordinary one wakes the runtime's monitor thread.
// One goroutine reads and writes, and any may close.
type socket struct {
	fd      int
	watcher *watcher
	// attempt is s.try, kept so that passing it does not allocate.
	attempt func(uintptr) bool

	// watched is the events that wake the process, and hasty keeps Read from waiting.
	watched uint32
	hasty   bool

	// The call in progress. With no events it does not wait.
	call   uintptr
	events uint32
	buffer []byte
	moved  int
	err    error
}

// newSocket returns a socket with its own copy of conn's descriptor.
func newSocket(conn syscall.Conn) (*socket, error) {
	source, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	s := &socket{fd: -1}
	s.attempt = s.try
	if s.watcher, err = newWatcher(); err != nil {
		return nil, err
	}
	controlErr := source.Control(func(fd uintptr) { s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err = cmp.Or(err, controlErr); err == nil {
		err = s.watcher.watch(unix.EPOLL_CTL_ADD, s.fd, 0)
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

func (s *socket) try(uintptr) (done bool) {
	n, _, errno := unix.RawSyscall(s.call, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(s.buffer))), uintptr(len(s.buffer)))
	if s.err = nil; errno == 0 {
		s.moved = int(n)
	}
	wait := errno == unix.EAGAIN && s.events != 0
	if (wait || s.events == 0) && s.watched != s.events {
		s.watched = s.events
		s.err = s.watcher.watch(unix.EPOLL_CTL_MOD, s.fd, s.events)
	}
	if errno != 0 && !wait {
		s.err = errno
	}
	return !wait || s.err != nil
}

func (s *socket) move(call uintptr, events uint32, buffer []byte) (int, error) {
	s.call, s.events, s.buffer, s.moved = call, events, buffer, 0
	err := s.watcher.raw.Read(s.attempt)
	return s.moved, cmp.Or(err, s.err)
}

// Read fails with EAGAIN instead of waiting if s.hasty is set. The socket is then no
// longer watched.
func (s *socket) Read(p []byte) (int, error) {
	events := uint32(unix.EPOLLIN)
	if s.hasty {
		events = 0
	}
	n, err := s.move(unix.SYS_READ, events, p)
	if n == 0 && err == nil {
		err = io.EOF
	}
	return n, err
}

func (s *socket) writeAll(p []byte) error {
	for len(p) > 0 {
		n, err := s.move(unix.SYS_WRITE, unix.EPOLLOUT, p)
		if err != nil {
			return err
		}
		p = p[n:]
	}
	return nil
}

func (s *socket) setDeadline(t time.Time) error { return s.watcher.SetReadDeadline(t) }

// Close ends a call in progress. It is called once.
func (s *socket) Close() error {
	err := s.watcher.Close()
	unix.Close(s.fd)
	return err
}
