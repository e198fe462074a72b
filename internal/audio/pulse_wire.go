package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/jfreymuth/pulse/proto"
)

// This file speaks PulseAudio's native protocol, with the numbers of package
// proto but not its client. That client allocates for every message, writes
// with no deadline, and panics in a goroutine of its own if the server hangs up
// during the handshake. Ours has no goroutine: the caller of Read or Write
// reads the socket.
//
// A packet is a big-endian header and a body:
//
//	0 body size(4)   4 channel(4)   8 seek offset(8)   16 flags(4)
//
// On a stream's channel the body is sound. On the control channel it is a list
// of fields, each led by a letter for its type, and the first two are a command
// and the serial number that its reply repeats.
const (
	pulseHeaderSize = 20
	controlChannel  = 0xFFFFFFFF
	// maxPulseSize is the protocol's limit on a body.
	maxPulseSize = 16 << 20
	// maxControlSize is how much of a command is kept; the rest is skipped.
	maxControlSize = 256
	// unheeded is the serial number of commands whose reply nobody waits for.
	unheeded = 0
)

var (
	errPulseHung    = fmt.Errorf("the sound server has stalled for %v: check that the device is not suspended, or restart PulseAudio or PipeWire", patience)
	errPulseGarbled = errors.New("the answer is not in PulseAudio's protocol: check PULSE_SERVER")
	errPulseRemoved = errors.New("the sound server has removed the device or our stream: plug the device back in, or choose another")
)

// fields is the body of a control packet. The methods that return fields append one.
type fields []byte

func (f fields) uint32(v uint32) fields { return binary.BigEndian.AppendUint32(append(f, 'L'), v) }

func (f fields) flag(v bool) fields {
	if v {
		return append(f, '1')
	}
	return append(f, '0')
}

// text appends s, or the null string if s is empty.
func (f fields) text(s string) fields {
	if s == "" {
		return append(f, 'N')
	}
	return append(append(append(f, 't'), s...), 0)
}

func (f fields) octets(b []byte) fields {
	return append(binary.BigEndian.AppendUint32(append(f, 'x'), uint32(len(b))), b...)
}

type property struct{ key, value string }

func (f fields) properties(list ...property) fields {
	f = append(f, 'P')
	for _, p := range list {
		value := append([]byte(p.value), 0)
		f = f.text(p.key).uint32(uint32(len(value))).octets(value)
	}
	return f.text("")
}

// scan takes one leading 32-bit field for each of into.
func (f *fields) scan(into ...*uint32) error {
	for _, v := range into {
		if len(*f) < 5 || (*f)[0] != 'L' {
			return errPulseGarbled
		}
		*v = binary.BigEndian.Uint32((*f)[1:])
		*f = (*f)[5:]
	}
	return nil
}

// pulseConn is a connection that carries one stream.
type pulseConn struct {
	*socket
	in     *bufio.Reader
	buf    [maxControlSize]byte
	serial uint32 // of the last command that was waited for
	stream uint32 // the stream's channel
	sound  int    // octets of the current sound packet that are still to be read
	credit int64  // octets of sound that the server has asked for and not been sent
	target uint32 // octets of sound that the server aims to hold
}

// begin starts an exchange, which has to end within patience.
func (c *pulseConn) begin() error { return pulseLost(c.setDeadline(time.Now().Add(patience))) }

func appendPulseHeader(b []byte, channel uint32, size int) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(size))
	b = binary.BigEndian.AppendUint32(b, channel)
	b = binary.BigEndian.AppendUint64(b, 0)
	return binary.BigEndian.AppendUint32(b, 0)
}

func (c *pulseConn) send(packet []byte) error { return pulseLost(c.writeAll(packet)) }

func commandPacket(command, serial uint32, args fields) []byte {
	body := append(fields{}.uint32(command).uint32(serial), args...)
	return append(appendPulseHeader(nil, controlChannel, len(body)), body...)
}

// call sends a command and returns its reply, which is valid until the next
// read. Sound that comes before the reply is dropped.
func (c *pulseConn) call(command uint32, args fields) (fields, error) {
	c.serial++
	if err := c.send(commandPacket(command, c.serial, args)); err != nil {
		return nil, err
	}
	return c.reply()
}

func (c *pulseConn) reply() (fields, error) {
	for {
		if reply, ok, err := c.receive(); ok || err != nil {
			return reply, err
		}
	}
}

// catchUp acts on the notices that have come, and waits for none.
func (c *pulseConn) catchUp() error {
	c.hasty = true
	_, err := c.in.Peek(1)
	if c.hasty = false; err != nil && !errors.Is(err, syscall.EAGAIN) {
		return pulseLost(err)
	}
	for c.in.Buffered() > 0 {
		if _, _, err := c.receive(); err != nil {
			return err
		}
	}
	return nil
}

// receive goes on to the next packet. It leaves sound to be read from c.in,
// acts on a notice, and returns the reply to the last call.
func (c *pulseConn) receive() (reply fields, isReply bool, err error) {
	if _, err := c.in.Discard(c.sound); err != nil {
		return nil, false, pulseLost(err)
	}
	c.sound = 0
	if _, err := io.ReadFull(c.in, c.buf[:pulseHeaderSize]); err != nil {
		return nil, false, pulseLost(err)
	}
	size, channel := binary.BigEndian.Uint32(c.buf[:]), binary.BigEndian.Uint32(c.buf[4:])
	if size > maxPulseSize {
		return nil, false, errPulseGarbled
	}
	if channel != controlChannel {
		c.sound = int(size)
		return nil, false, nil
	}
	body := fields(c.buf[:min(size, maxControlSize)])
	if _, err := io.ReadFull(c.in, body); err != nil {
		return nil, false, pulseLost(err)
	}
	if _, err := c.in.Discard(int(size) - len(body)); err != nil {
		return nil, false, pulseLost(err)
	}
	var command, serial uint32
	if err := body.scan(&command, &serial); err != nil {
		return nil, false, err
	}
	if command == proto.OpReply {
		return body, serial == c.serial, nil
	}
	return nil, false, c.heed(command, body)
}

// heed acts on a packet that is neither sound nor a reply.
func (c *pulseConn) heed(command uint32, args fields) error {
	var stream, n uint32
	switch command {
	case proto.OpError:
		if err := args.scan(&n); err != nil {
			return err
		}
		return pulseRefusal(n)
	case proto.OpPlaybackStreamKilled, proto.OpRecordStreamKilled:
		return errPulseRemoved
	case proto.OpRequest:
		err := args.scan(&stream, &n)
		c.credit += int64(n)
		return err
	case proto.OpPlaybackBufferAttrChanged:
		var limit uint32
		return args.scan(&stream, &limit, &c.target)
	}
	return nil
}

// pulseRefusal is an error code from the server.
type pulseRefusal proto.Error

func (r pulseRefusal) Error() string {
	switch code := proto.Error(r); code {
	case proto.ErrNoSuchEntity:
		return "the sound server has no such device: list them with: pactl list short sinks; pactl list short sources"
	case proto.ErrAccessDenied:
		return "the sound server denies access: run as the user who owns it, join the group pulse-access, or set PULSE_COOKIE"
	default:
		return fmt.Sprintf("the sound server refuses (%v): see its log, or choose another device", code)
	}
}

// pulseLost explains an error on the socket.
func pulseLost(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errPulseHung
	}
	return fmt.Errorf("the sound server has gone (%w): start PulseAudio or PipeWire again", err)
}
