package floor

import (
	"encoding/binary"
	"fmt"
	"strconv"
)

// DescribeCall is [Describe] for a datagram that [IsCallControl].
func DescribeCall(b []byte) ([]Part, error) {
	if !IsCallControl(b) {
		return nil, ErrUnknownType
	}
	subtype := nameIn(int(b[0]&typeMask), "Connect", "Disconnect", "Acknowledgement")
	if b[0]&ackBit != 0 {
		subtype += ", acknowledgement wanted"
	}
	parts := []Part{
		{0, 1, "Subtype", subtype},
		{1, 1, "Packet type", "APP (204)"},
		{2, 2, "Length", fmt.Sprintf("%d octets", packetLen(b))},
		{4, 4, "Sender's SSRC", formatSSRC(binary.BigEndian.Uint32(b[4:]))},
		{nameAt, 4, "Name", callName},
	}
	_, err := decodeCall(b, func(offset, length int, id byte, value []byte) {
		name, text := explainCallField(id, value)
		parts = append(parts, Part{offset, length, name, text})
	})
	return parts, err
}

func explainCallField(id byte, value []byte) (name, text string) {
	switch {
	case id == callSession && len(value) > 0:
		return "Session Identity", fmt.Sprintf("%s, %+q", nameIn(int(value[0]), "no type", "private", "", "prearranged", "chat"), value[1:])
	case id == callReason && len(value) == 2:
		return "Reason Code", nameIn(int(binary.BigEndian.Uint16(value)), "accepted", "busy", "not accepted")
	case id == callMediaStreams && len(value) == 2:
		return "Media Streams", fmt.Sprintf("audio on line %d, floor control on line %d", value[0], value[1])
	case id == callGroup:
		return "Group Identity", strconv.QuoteToASCII(string(value))
	case id == callWarning:
		return "Warning Text", strconv.QuoteToASCII(string(value))
	case id == callInviting:
		return "Inviting User Identity", strconv.QuoteToASCII(string(value))
	}
	return fmt.Sprint("Field ", id), "skipped"
}

// nameIn returns the name of a number that counts from zero, or else the number.
func nameIn(number int, names ...string) string {
	if number < len(names) && names[number] != "" {
		return names[number]
	}
	return strconv.Itoa(number)
}
