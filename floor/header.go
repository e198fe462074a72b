package floor

import "encoding/binary"

// The RTCP APP header (TS 24.380 clause 8.1.2, RFC 3550 clause 6.7).
//
//	|V=2|P|A| type  |    PT=204     |   length in words, less one   |
//	|                        sender's SSRC                          |
//	|                            "MCPT"                             |
//	|   field ID    | value length  | value, zero-padded to a word ...
const (
	headerLen     = 12
	nameAt        = 8
	wordLen       = 4
	maxMessageLen = wordLen << 16

	versionMask = 0xc0
	version2    = 0x80
	paddingBit  = 0x20
	ackBit      = 0x10
	typeMask    = 0x0f

	rtcpApp = 204
	appName = "MCPT"
)

// appendHeader starts a packet, whose length setPacketLen fills in.
func appendHeader(b []byte, subtype byte, ackWanted bool, ssrc uint32, name string) []byte {
	if ackWanted {
		subtype |= ackBit
	}
	b = append(b, version2|subtype, rtcpApp, 0, 0)
	return append(binary.BigEndian.AppendUint32(b, ssrc), name...)
}

func setPacketLen(packet []byte) {
	binary.BigEndian.PutUint16(packet[2:], uint16(len(packet)/wordLen-1))
}

// packetLen returns the size in octets that the header at the start of b states.
func packetLen(b []byte) int { return (int(binary.BigEndian.Uint16(b[2:])) + 1) * wordLen }

// appendPadding fills up to a whole word something of the given size.
func appendPadding(b []byte, size int) []byte {
	var zeros [wordLen]byte
	return append(b, zeros[:paddedLen(size)-size]...)
}

func paddedLen(size int) int { return (size + wordLen - 1) / wordLen * wordLen }
