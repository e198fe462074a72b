package floor

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// The reasons to discard a message. Every error of [Decode] wraps one.
var (
	// ErrTruncated means that a length points past the end.
	ErrTruncated = errors.New("truncated")
	// ErrMalformed means that the octets are not an RTCP packet, or that a
	// message lacks a field that its receiver needs.
	ErrMalformed = errors.New("malformed")
	// ErrUnknownType means a sound RTCP packet that is no message known here.
	ErrUnknownType = errors.New("unknown message type")
)

// Decode reads the first message in the datagram b. The message keeps no
// reference to b; rest is the end of b that follows it, where a further message
// may start.
//
// On failure m is zero. The caller may go on with rest, which is empty if the
// end of the bad message could not be found, and always shorter than a
// non-empty b.
//
// Fields may come in any order and have the IDs of V13.0. One that is unknown or
// malformed is skipped, and of a repeated one the first counts. The acknowledgement
// bit on a type that cannot have it makes an unknown subtype.
func Decode(b []byte) (m Message, rest []byte, err error) {
	d := messageDecoder{b: b}
	if err := d.message(); err != nil {
		return Message{}, b[d.next:], err
	}
	return d.m, b[d.next:], nil
}

// Part is a run of octets in a datagram, explained for a person.
type Part struct {
	Offset, Length int
	Name, Value    string // safe to print: text from the datagram is quoted
}

// Describe lists the header and fields of every message in the datagram b as
// [Decode] reads them, the skipped ones included. It goes on past a bad message
// where Decode would, and returns the first error with all that it could list.
func Describe(b []byte) ([]Part, error) {
	d := messageDecoder{b: b, explain: true}
	first := d.message()
	for d.next < len(b) {
		if err := d.message(); first == nil {
			first = err
		}
	}
	return d.parts, first
}

// messageDecoder walks one datagram, for both Decode and Describe.
type messageDecoder struct {
	b    []byte
	off  int // of the next thing to read
	end  int // of the current message's fields
	next int // of the following message

	m     Message
	entry FieldSet // what the last entry of m.Queue has so far

	explain bool
	parts   []Part
}

// message reads the message at d.next.
func (d *messageDecoder) message() error {
	d.off, d.m, d.entry = d.next, Message{}, 0
	if err := d.frame(); err != nil {
		return err
	}
	if err := d.header(); err != nil {
		return err
	}
	for d.off < d.end {
		if err := d.field(); err != nil {
			return err
		}
	}
	d.closeEntry()
	if d.end < d.next {
		d.advance(d.next-d.end, "Padding", func() string { return "skipped" })
	}
	return nil
}

// frame finds where the RTCP packet at d.off ends.
func (d *messageDecoder) frame() error {
	b := d.b[d.off:]
	d.next = len(d.b)
	if len(b) < wordLen {
		return d.truncated("RTCP header", len(b), headerLen)
	}
	if b[0]&versionMask != version2 {
		return d.fault("RTCP header", ErrMalformed, fmt.Sprintf("version %d, not 2", b[0]>>6))
	}
	size := packetLen(b)
	if size > len(b) {
		return d.truncated("RTCP packet", len(b), size)
	}
	d.next = d.off + size
	d.end = d.next
	return nil
}

func (d *messageDecoder) header() error {
	b := d.b[d.off:d.end]
	switch {
	case b[1] != rtcpApp:
		return d.fault("RTCP header", ErrUnknownType, fmt.Sprintf("packet type %d, not %d (APP)", b[1], rtcpApp))
	case len(b) < headerLen:
		return d.truncated("RTCP header", len(b), headerLen)
	case string(b[nameAt:headerLen]) != appName:
		return d.fault("RTCP header", ErrUnknownType, fmt.Sprintf("name %q, not %q", b[nameAt:headerLen], appName))
	}

	d.m = Message{Type: Type(b[0] & typeMask), AckWanted: b[0]&ackBit != 0, SSRC: binary.BigEndian.Uint32(b[4:])}
	subtype := b[0] & (ackBit | typeMask)
	if layout, ok := messageLayouts[d.m.Type]; !ok || d.m.AckWanted && !layout.ackable {
		return d.fault("RTCP header", ErrUnknownType, fmt.Sprintf("subtype %d", subtype))
	}
	if b[0]&paddingBit != 0 { // never sent by MCPTT, but legal RTCP
		padding := int(b[len(b)-1])
		if padding == 0 || padding%wordLen != 0 || padding > len(b)-headerLen {
			return d.fault("RTCP header", ErrMalformed, fmt.Sprintf("%d octets of padding in a packet of %d", padding, len(b)))
		}
		d.end -= padding
	}

	d.advance(1, "Subtype", func() string {
		if d.m.AckWanted {
			return fmt.Sprintf("%v, acknowledgement wanted (%d)", d.m.Type, subtype)
		}
		return fmt.Sprintf("%v (%d)", d.m.Type, subtype)
	})
	d.advance(1, "Packet type", func() string { return "APP (204)" })
	d.advance(2, "Length", func() string { return fmt.Sprintf("%d octets", len(b)) })
	d.advance(4, "Sender's SSRC", func() string { return formatSSRC(d.m.SSRC) })
	d.advance(4, "Name", func() string { return appName })
	return nil
}

// field reads or skips one field. Fields start and end on a word, so at least
// four octets remain.
func (d *messageDecoder) field() error {
	b := d.b[d.off:d.end]
	f, head, size := Field(b[0]), 2, int(b[1])
	if f >= firstLongField {
		head, size = 3, int(binary.BigEndian.Uint16(b[1:]))
	}
	if current, ok := earlyFields[f]; ok {
		f = current
	}
	if head+size > len(b) {
		return d.truncated(fmt.Sprintf("%v: %v", d.m.Type, f), len(b), head+size)
	}

	value, whole := b[head:head+size], paddedLen(head+size)
	one := Message{Type: d.m.Type} // holds this field alone
	outcome := func() string { return one.explainField(f, value) }
	switch {
	case !f.known():
		outcome = func() string { return "skipped: unknown" }
	case !one.setField(f, value):
		outcome = func() string { return "skipped: malformed" }
	case d.inEntry(f):
		d.addToEntry(f, &one)
	case d.m.Present.Has(f):
		outcome = func() string { return "skipped: repeated" }
	default:
		d.m.setField(f, value)
		d.m.Present |= Fields(f)
	}
	d.advance(whole, f.String(), outcome)
	return nil
}

// inEntry reports whether f belongs to an entry of the queue in a Floor
// Granted. SSRC is ambiguous: the grantee's comes once, before the queue.
func (d *messageDecoder) inEntry(f Field) bool {
	if d.m.Type != Granted {
		return false
	}
	if f == FieldSSRC {
		if d.m.Present.Has(FieldSSRC) || d.entry != 0 && !d.entry.Has(FieldSSRC) {
			return true
		}
		return d.m.Present.Has(FieldQueueSize) && d.queuedUserFollows()
	}
	return f == FieldQueuedUser || f == FieldQueueInfo
}

// queuedUserFollows reports whether the field after the SSRC field at d.off
// describes a queued user.
func (d *messageDecoder) queuedUserFollows() bool {
	after := d.off + paddedLen(2+fieldSpecs[FieldSSRC].maxLen)
	return after < d.end && (Field(d.b[after]) == FieldQueuedUser || Field(d.b[after]) == FieldQueueInfo)
}

// addToEntry copies field f of one to the last queue entry, or to a new entry
// if the last has that field already. Queue Size is not trusted for the count.
func (d *messageDecoder) addToEntry(f Field, one *Message) {
	if d.entry == 0 || d.entry.Has(f) {
		d.closeEntry()
		d.m.Queue = append(d.m.Queue, QueueEntry{})
	}
	d.entry |= Fields(f)
	e := &d.m.Queue[len(d.m.Queue)-1]
	switch f {
	case FieldSSRC:
		e.SSRC = one.PartySSRC
	case FieldQueuedUser:
		e.User = one.QueuedUser
	default:
		e.Position, e.Priority = one.Position, one.QueuePriority
	}
}

// closeEntry ends the last queue entry, and drops it if it names no user, since
// the floor could never be granted to it.
func (d *messageDecoder) closeEntry() {
	switch {
	case d.entry.Has(FieldQueuedUser):
		d.m.Present |= Fields(FieldQueueSize)
	case d.entry != 0 && len(d.m.Queue) == 1:
		d.m.Queue = nil
	case d.entry != 0:
		d.m.Queue = d.m.Queue[:len(d.m.Queue)-1]
	}
	d.entry = 0
}

// advance moves past size octets, and lists them if Describe is the caller.
func (d *messageDecoder) advance(size int, name string, value func() string) {
	if d.explain {
		d.parts = append(d.parts, Part{Offset: d.off, Length: size, Name: name, Value: value()})
	}
	d.off += size
}

func (d *messageDecoder) truncated(what string, have, need int) error {
	return d.fault(what, ErrTruncated, fmt.Sprintf("has %d of %d octets", have, need))
}

func (d *messageDecoder) fault(what string, sentinel error, detail string) error {
	return fmt.Errorf("%s at offset %d: %w: %s", what, d.off, sentinel, detail)
}
