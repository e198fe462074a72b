package e2e

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// The radio of another vendor, whose messages are spelt out here.
const (
	vendorUser = "sip:v@vendor.example"
	vendorSSRC = 0x11223344
	// The User ID field: 6, a length of 20, the ID and two octets of padding.
	vendorUserField = "\x06\x14" + vendorUser + "\x00\x00"
	// Floor Taken has the user, the Floor Indicator (normal call) and the SSRC.
	vendorTaken = "\x82\xcc\x00\x0b\x11\x22\x33\x44MCPT" + vendorUserField +
		"\x0d\x02\x80\x00" + "\x0e\x06\x11\x22\x33\x44\x00\x00"
	vendorRelease = "\x84\xcc\x00\x09\x11\x22\x33\x44MCPT" + vendorUserField + "\x0d\x02\x80\x00"
)

// vendorSDP differs from ours in ports, payload type, letter case and line ends.
const vendorSDP = `v=0
o=- 1 1 IN IP4 192.0.2.1
s=-
c=IN IP4 239.10.0.1/255
t=0 0
m=audio 31000 RTP/AVP 113
i=speech
a=rtpmap:113 amr-wb/16000/1
a=fmtp:113 Octet-Align=1; mode-set=2,8
m=application 31010 udp mcptt
a=fmtp:MCPTT
`

// announcement is the vendor's GROUP CALL ANNOUNCEMENT (TS 24.379, 15.1.3).
func announcement(group lab.Group, callID uint16, sdp string) []byte {
	be := binary.BigEndian
	now := be.AppendUint64(nil, uint64(time.Now().Unix()))[3:]
	b := be.AppendUint16([]byte{monpAnnouncement}, callID)
	b = append(b, 1)              // call type: basic group call
	b = be.AppendUint16(b, 10000) // refresh interval
	b = slices.Concat(b, now, now)
	for _, text := range []string{group.ID, sdp, vendorUser, vendorUser} {
		b = append(be.AppendUint16(b, uint16(len(text))), text...)
	}
	return b
}
