package link

import (
	"encoding/binary"
	"net/netip"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// buffer has room for the largest UDP datagram.
type buffer [1 << 16]byte

// bufferPool lends buffers to a Link's sockets. A socket holds one only while it
// has a datagram, so a hundred quiet sockets cost no more than one.
type bufferPool chan *buffer

func newBufferPool() bufferPool {
	const kept = 8
	return make(bufferPool, kept)
}

func (p bufferPool) get() *buffer {
	select {
	case b := <-p:
		return b
	default:
		return new(buffer)
	}
}

func (p bufferPool) put(b *buffer) {
	select {
	case p <- b:
	default:
	}
}

// packet is a datagram and how it arrived.
type packet struct {
	payload []byte
	from    netip.AddrPort
	to      netip.Addr
	index   int // of the interface
}

// retryDelay keeps a socket that fails to read, as when the kernel is short of
// memory, from spinning.
const retryDelay = 10 * time.Millisecond

// receive calls deliver for each datagram until d is closed. deliver runs
// outside the poller's callback, which closing the file would wait for.
func (d *descriptor) receive(pool bufferPool, deliver func(*packet)) {
	r := &reader{pool: pool}
	read := r.read
	for d.raw.Read(read) == nil {
		if r.buffer == nil {
			time.Sleep(retryDelay)
			continue
		}
		if r.parse() && !d.closed.Load() {
			deliver(&r.packet)
		}
		r.release()
	}
}

// reader holds the arguments and results of recvmsg. It makes the call itself
// because unix.Recvmsg allocates the sender's address.
type reader struct {
	pool   bufferPool
	buffer *buffer // nil unless it holds a datagram
	size   int
	// streak counts the reads since the socket was last empty.
	streak uint64

	header unix.Msghdr
	vector unix.Iovec
	name   [unix.SizeofSockaddrInet6]byte
	info   pktinfo6 // or the smaller pktinfo4

	packet packet
}

// rawReads is a few packets of a backlog, and the read that finds no more.
const rawReads = 4

// read takes one datagram from fd. It returns false if there is none yet.
func (r *reader) read(fd uintptr) bool {
	r.buffer = r.pool.get()
	r.vector.Base = &r.buffer[0]
	r.vector.SetLen(len(r.buffer))
	r.header = unix.Msghdr{
		Name: &r.name[0], Namelen: uint32(len(r.name)),
		Iov: &r.vector, Iovlen: 1,
		Control: (*byte)(unsafe.Pointer(&r.info)),
	}
	r.header.SetControllen(int(unsafe.Sizeof(r.info)))

	// The call cannot block, and a raw one lets the runtime's monitor thread sleep. In a
	// flood that thread is needed, to give other goroutines their turn.
	var n uintptr
	var errno unix.Errno
	if r.streak++; r.streak <= rawReads {
		n, _, errno = unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&r.header)), 0)
	} else {
		n, _, errno = unix.Syscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&r.header)), 0)
	}
	if errno != 0 {
		r.streak = 0
		r.release()
	}
	r.size = int(n)
	return errno != unix.EAGAIN
}

// release returns the buffer, and forgets it so that a spare one can be freed.
func (r *reader) release() {
	r.pool.put(r.buffer)
	r.buffer, r.vector.Base, r.packet.payload = nil, nil, nil
}

// parse fills r.packet, and reports whether the datagram and its packet info
// are whole.
func (r *reader) parse() bool {
	if r.header.Flags&(unix.MSG_TRUNC|unix.MSG_CTRUNC) != 0 || r.header.Controllen == 0 {
		return false
	}
	p := &r.packet
	p.payload = r.buffer[:r.size:r.size]

	// sockaddr_in is family, port, address; sockaddr_in6 has a flow label
	// before the address.
	port := binary.BigEndian.Uint16(r.name[2:])
	if r.info.header.Level == unix.IPPROTO_IP {
		info := (*pktinfo4)(unsafe.Pointer(&r.info))
		p.from = netip.AddrPortFrom(netip.AddrFrom4([4]byte(r.name[4:])), port)
		p.to, p.index = netip.AddrFrom4(info.Addr), int(info.Ifindex)
	} else {
		p.from = netip.AddrPortFrom(netip.AddrFrom16([16]byte(r.name[8:])).Unmap(), port)
		p.to, p.index = netip.AddrFrom16(r.info.Addr), int(r.info.Ifindex)
	}
	return true
}
