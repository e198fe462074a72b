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

	// timer is a timerfd for doze, which ends at dozeEnd.
	timer   int
	dozeEnd time.Time
	dozed   func(uintptr) bool
	// waited is set whenever a call has had to wait.
	waited bool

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
	s := &socket{fd: -1, timer: -1}
	s.attempt, s.dozed = s.try, s.tryDoze
	if s.watcher, err = newWatcher(); err != nil {
		return nil, err
	}
	controlErr := source.Control(func(fd uintptr) { s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err = cmp.Or(err, controlErr); err == nil {
		s.timer, err = unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	}
	if err == nil {
		err = cmp.Or(s.watcher.watch(unix.EPOLL_CTL_ADD, s.fd, 0), s.watcher.watch(unix.EPOLL_CTL_ADD, s.timer, unix.EPOLLIN))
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
	if s.waited = s.waited || wait; (wait || s.events == 0) && s.watched != s.events {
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

// doze waits until a time, and is not woken by what the server sends meanwhile.
func (s *socket) doze(until time.Time) error {
	s.dozeEnd, s.err = until, nil
	return cmp.Or(s.watcher.raw.Read(s.dozed), s.err)
}

func (s *socket) tryDoze(uintptr) (done bool) {
	left := time.Until(s.dozeEnd)
	if left <= 0 {
		return true
	}
	if s.watched != 0 {
		s.watched, s.err = 0, s.watcher.watch(unix.EPOLL_CTL_MOD, s.fd, 0)
	}
	if s.err == nil {
		s.err = unix.TimerfdSettime(s.timer, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(left))}, nil)
	}
	return s.err != nil
}

func (s *socket) setDeadline(t time.Time) error { return s.watcher.SetReadDeadline(t) }

// Close ends a call in progress. It is called once.
func (s *socket) Close() error {
	err := s.watcher.Close()
	unix.Close(s.fd)
	unix.Close(s.timer)
	return err
}
