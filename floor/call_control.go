package floor

import (
	"encoding/binary"
	"fmt"
)

// CallType is the subtype of a pre-established session call control message (8.3). These
// share the floor control port, under the name MCPC.
type CallType uint8

// The messages.
const (
	Connect CallType = iota
	Disconnect
	Acknowledgement
)

// SessionKind is the kind of call that a session identity names.
type SessionKind uint8

// The kinds of session.
const (
	SessionPrivate     SessionKind = 1
	SessionPrearranged SessionKind = 3
	SessionChat        SessionKind = 4
)

// Reason is a client's answer to Connect or Disconnect.
type Reason uint16

// The reasons.
const (
	ReasonAccepted Reason = iota
	ReasonBusy
	ReasonNotAccepted
)

// CallMessage is a Connect, a Disconnect or an Acknowledgement. Empty texts are not sent.
type CallMessage struct {
	Type      CallType
	AckWanted bool
	SSRC      uint32

	// Kind and Session are the session identity of Connect and Disconnect.
	Kind    SessionKind
	Session string
	Group   string
	// AudioLine and ControlLine number the media lines that the call uses, from 1. The
	// field is sent unless both are zero.
	AudioLine, ControlLine uint8
	Warning                string
	Inviting               string
	// Reason is that of an Acknowledgement.
	Reason Reason
}

// callName takes the place of appName in the RTCP APP header.
const callName = "MCPC"

// The field IDs.
const (
	callMediaStreams = 0
	callSession      = 1
	callWarning      = 2
	callGroup        = 3
	callInviting     = 5
	callReason       = 6
)

// IsCallControl reports whether a datagram is for [DecodeCall] and not for [Decode].
func IsCallControl(b []byte) bool {
	return len(b) >= headerLen && b[1] == rtcpApp && string(b[nameAt:headerLen]) == callName
}

// Append is as for [Message].
func (m *CallMessage) Append(dst []byte) ([]byte, error) {
	if m.Type > Acknowledgement {
		return dst, fmt.Errorf("cannot encode call control subtype %d: %w", m.Type, ErrUnknownType)
	}
	start, b := len(dst), appendHeader(dst, byte(m.Type), m.AckWanted, m.SSRC, callName)
	var err error
	field := func(id byte, value string) {
		if len(value) > maxFieldLen {
			err = fmt.Errorf("cannot encode call control: field %d has %d octets, and at most %d fit", id, len(value), maxFieldLen)
		} else if value != "" {
			b = append(append(b, id, byte(len(value))), value...)
			b = appendPadding(b, len(b)-start)
		}
	}
	if m.Type == Acknowledgement {
		field(callReason, string(binary.BigEndian.AppendUint16(nil, uint16(m.Reason))))
	} else {
		field(callSession, string([]byte{byte(m.Kind)})+m.Session)
	}
	field(callGroup, m.Group)
	if m.AudioLine != 0 || m.ControlLine != 0 {
		field(callMediaStreams, string([]byte{m.AudioLine, m.ControlLine}))
	}
	field(callWarning, m.Warning)
	field(callInviting, m.Inviting)
	if err != nil {
		return dst, err
	}
	setPacketLen(b[start:])
	return b, nil
}

var errNoCallField = fmt.Errorf("%w: a mandatory field is missing", ErrMalformed)

// DecodeCall reads the first message of a datagram. It skips unknown fields.
func DecodeCall(b []byte) (CallMessage, error) { return decodeCall(b, func(int, int, byte, []byte) {}) }

// decodeCall also tells visit of each field, with its offset and padded length.
func decodeCall(b []byte, visit func(offset, length int, id byte, value []byte)) (CallMessage, error) {
	if !IsCallControl(b) || b[0]&versionMask != version2 || CallType(b[0]&typeMask) > Acknowledgement {
		return CallMessage{}, ErrUnknownType
	}
	end := packetLen(b)
	if end > len(b) || end < headerLen {
		return CallMessage{}, fmt.Errorf("RTCP packet of %d octets in a datagram of %d: %w", end, len(b), ErrTruncated)
	}
	m := CallMessage{Type: CallType(b[0] & typeMask), AckWanted: b[0]&ackBit != 0, SSRC: binary.BigEndian.Uint32(b[4:])}
	complete := false
	for at := headerLen; at < end; {
		id, from, length := b[at], at+2, int(b[at+1])
		if id >= firstLongField {
			from, length = at+3, int(binary.BigEndian.Uint16(b[at+1:]))
		}
		if from+length > end {
			return CallMessage{}, fmt.Errorf("field %d at offset %d: %w", id, at, ErrTruncated)
		}
		complete = m.set(id, b[from:from+length]) || complete
		next := paddedLen(from + length)
		visit(at, next-at, id, b[from:from+length])
		at = next
	}
	if !complete {
		return CallMessage{}, errNoCallField
	}
	return m, nil
}

// set stores a field, and reports whether it is the mandatory one.
func (m *CallMessage) set(id byte, value []byte) bool {
	switch {
	case id == callSession && len(value) > 0:
		m.Kind, m.Session = SessionKind(value[0]), string(value[1:])
		return m.Type != Acknowledgement
	case id == callReason && len(value) == 2:
		m.Reason = Reason(binary.BigEndian.Uint16(value))
		return m.Type == Acknowledgement
	case id == callMediaStreams && len(value) == 2:
		m.AudioLine, m.ControlLine = value[0], value[1]
	case id == callGroup:
		m.Group = string(value)
	case id == callWarning:
		m.Warning = string(value)
	case id == callInviting:
		m.Inviting = string(value)
	}
	return false
}
