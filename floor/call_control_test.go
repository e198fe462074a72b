package floor

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/hexvector"
)

// checkedConnect has been read by Alea's dissector. The other messages are worked out from
// the same tables of TS 24.380 clause 8.3.
const checkedConnect = "90cc000a 99999999 4d435043 010c0373 69703a73 3140782e 696f0000 030a7369 703a6740 782e696f 00020102"

func TestCallControlVectors(t *testing.T) {
	for hex, want := range map[string]CallMessage{
		checkedConnect: {
			Type: Connect, AckWanted: true, SSRC: 0x99999999, Kind: SessionPrearranged, Session: "sip:s1@x.io",
			Group: "sip:g@x.io", AudioLine: 1, ControlLine: 2,
		},
		"80cc0005 00000001 4d435043 01020173 02013100 05026162": {SSRC: 1, Kind: SessionPrivate, Session: "s", Warning: "1", Inviting: "ab"},
		"91cc0003 00000001 4d435043 01020473":                   {Type: Disconnect, AckWanted: true, SSRC: 1, Kind: SessionChat, Session: "s"},
		"82cc0003 00000001 4d435043 06020001":                   {Type: Acknowledgement, SSRC: 1, Reason: ReasonBusy},
	} {
		packet := hexvector.Bytes(t, hex)
		if got, err := DecodeCall(packet); err != nil || got != want {
			t.Errorf("%s reads as %+v, %v", hex, got, err)
		}
		if got, err := want.Append([]byte{7}); err != nil || !bytes.Equal(got[1:], packet) {
			t.Errorf("%s is written as %x, %v", hex, got[1:], err)
		}
		for n := range packet {
			if _, err := DecodeCall(packet[:n]); err == nil {
				t.Errorf("%d octets of %s were accepted", n, hex)
			}
		}
	}
}

func TestBadCallControl(t *testing.T) {
	for hex, want := range map[string]error{
		"82cc0005 00000001 4d435043 c00001ff 04020001 06020000": nil, // unknown fields, one of them long
		"83cc0003 00000001 4d435043 06020000":                   ErrUnknownType,
		"42cc0003 00000001 4d435043 06020000":                   ErrUnknownType,
		"82cc0003 00000001 4d435054 06020000":                   ErrUnknownType,
		"82cc0001 00000001 4d435043 06020000":                   ErrTruncated,
		"82cc0003 00000001 4d435043 06030000":                   ErrTruncated,
		"82cc0003 00000001 4d435043 c0ffff00":                   ErrTruncated,
		"82cc0003 00000001 4d435043 06010000":                   ErrMalformed,
		"80cc0003 00000001 4d435043 06020000":                   ErrMalformed,
		"81cc0003 00000001 4d435043 01000000":                   ErrMalformed,
	} {
		if _, err := DecodeCall(hexvector.Bytes(t, hex)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", hex, err, want)
		}
	}
	for want, m := range map[string]CallMessage{
		"field 1 has 256 octets":           {Session: strings.Repeat("s", 255)},
		"subtype 16: unknown message type": {Type: 16, Session: "s"},
	} {
		if got, err := m.Append([]byte("kept")); err == nil || !strings.Contains(err.Error(), want) || string(got) != "kept" {
			t.Errorf("got %.20q, %v; want an error with %q", got, err, want)
		}
	}
}

func TestDamagedCallControlIsDescribedSafely(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		packet := hexvector.Bytes(t, checkedConnect)
		for range 3 {
			packet[random.IntN(len(packet))] = byte(random.Uint32())
		}
		parts, _ := DescribeCall(packet)
		for _, p := range parts {
			if p.Offset+p.Length > len(packet) || strings.ContainsFunc(p.Value, func(r rune) bool { return r < ' ' }) {
				t.Fatalf("%x has the part %#v", packet, p)
			}
		}
	}
}

func TestDescribeConnect(t *testing.T) {
	parts, err := DescribeCall(hexvector.Bytes(t, checkedConnect))
	for _, want := range []Part{
		{0, 1, "Subtype", "Connect, acknowledgement wanted"},
		{12, 16, "Session Identity", `prearranged, "sip:s1@x.io"`},
		{28, 12, "Group Identity", `"sip:g@x.io"`},
		{40, 4, "Media Streams", "audio on line 1, floor control on line 2"},
	} {
		if err != nil || !slices.Contains(parts, want) {
			t.Errorf("no %v in %v, %v", want, parts, err)
		}
	}
}
