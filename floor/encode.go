package floor

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// Append encodes m at the end of dst and returns the longer slice, or dst as it
// was and an error.
//
// It sends exactly the fields in Present: in the order of the message's table,
// and then, by ID, any that the table does not list.
func (m *Message) Append(dst []byte) ([]byte, error) {
	b, err := m.appendPacket(dst)
	if err != nil {
		return dst, fmt.Errorf("cannot encode %v: %w", m.Type, err)
	}
	return b, nil
}

func (m *Message) appendPacket(b []byte) ([]byte, error) {
	layout, ok := messageLayouts[m.Type]
	switch {
	case !ok:
		return nil, ErrUnknownType
	case m.AckWanted && !layout.ackable:
		return nil, errors.New("this type cannot ask for an acknowledgement")
	case m.Type != Granted && len(m.Queue) > 0:
		return nil, errors.New("only Floor Granted carries a queue")
	}

	start := len(b)
	b = appendHeader(b, byte(m.Type), m.AckWanted, m.SSRC, appName)

	var order [len(fieldSpecs)]Field
	for _, f := range m.sendingOrder(order[:0]) {
		var err error
		if b, err = m.appendField(b, f); err == nil && f == FieldQueueSize {
			b, err = m.appendQueue(b)
		}
		if err != nil {
			return nil, err
		}
	}

	size := len(b) - start
	if size > maxMessageLen {
		return nil, fmt.Errorf("it has %d octets, and at most %d fit", size, maxMessageLen)
	}
	setPacketLen(b[start:])
	return b, nil
}

// sendingOrder appends to the empty slice order the fields that m sends.
func (m *Message) sendingOrder(order []Field) []Field {
	present := m.Present
	if len(m.Queue) > 0 {
		present |= Fields(FieldQueueSize)
	}
	if m.Type == Granted {
		present &^= Fields(FieldQueuedUser, FieldQueueInfo) // they exist only within Queue
	}
	for _, f := range messageLayouts[m.Type].order {
		if present.Has(f) {
			order = append(order, f)
		}
	}
	for f := Field(0); f.known(); f++ {
		if present.Has(f) && !slices.Contains(order, f) {
			order = append(order, f)
		}
	}
	return order
}

func (m *Message) appendQueue(b []byte) ([]byte, error) {
	for i, e := range m.Queue {
		entry := Message{PartySSRC: e.SSRC, QueuedUser: e.User, Position: e.Position, QueuePriority: e.Priority}
		for _, f := range [...]Field{FieldSSRC, FieldQueuedUser, FieldQueueInfo} {
			var err error
			if b, err = entry.appendField(b, f); err != nil {
				return nil, fmt.Errorf("queue entry %d: %w", i+1, err)
			}
		}
	}
	return b, nil
}

func (m *Message) appendField(b []byte, f Field) ([]byte, error) {
	start := len(b)
	b = m.appendValue(append(b, byte(f), 0), f)
	size, spec := len(b)-start-2, fieldSpecs[f]
	if size < spec.minLen || size > spec.maxLen {
		return nil, fmt.Errorf("%v has %d octets, and must have %d to %d", f, size, spec.minLen, spec.maxLen)
	}
	b[start+1] = byte(size)
	return appendPadding(b, len(b)-start), nil
}

// appendValue adds the value of f (TS 24.380 clause 8.2.3). Spare octets are zero.
func (m *Message) appendValue(b []byte, f Field) []byte {
	be := binary.BigEndian
	switch f {
	case FieldPriority:
		return append(b, m.Priority, 0)
	case FieldDuration:
		return be.AppendUint16(b, m.Duration)
	case FieldCause:
		return append(be.AppendUint16(b, uint16(m.Cause)), m.CauseText...)
	case FieldQueueInfo:
		return append(b, m.Position, m.QueuePriority)
	case FieldGrantedParty:
		return append(b, m.GrantedParty...)
	case FieldPermission:
		return append(b, 0, octetOf(m.MayRequest))
	case FieldUser:
		return append(b, m.User...)
	case FieldQueueSize:
		return be.AppendUint16(b, uint16(len(m.Queue)))
	case FieldSequence:
		return be.AppendUint16(b, m.Sequence)
	case FieldQueuedUser:
		return append(b, m.QueuedUser...)
	case FieldSource:
		return be.AppendUint16(b, uint16(m.Source))
	case FieldTrackInfo:
		name := m.Track.ParticipantType
		b = append(b, octetOf(m.Track.Queueing), byte(len(name)))
		b = appendPadding(append(b, name...), len(name))
		for _, reference := range m.Track.References {
			b = be.AppendUint32(b, reference)
		}
	case FieldMessageType:
		return append(b, byte(m.Acked), 0)
	case FieldIndicator:
		return be.AppendUint16(b, uint16(m.Indicator))
	case FieldSSRC:
		return append(be.AppendUint32(b, m.PartySSRC), 0, 0)
	}
	return b
}

func octetOf(set bool) byte {
	if set {
		return 1
	}
	return 0
}
