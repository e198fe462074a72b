package floor

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/hexvector"
)

// appPacket puts a header with SSRC 1 and the right length before some fields.
func appPacket(t *testing.T, first byte, fields string) []byte {
	t.Helper()
	b := hexvector.Bytes(t, "00cc0000 00000001 4d435054"+fields)
	b[0], b[3] = first, byte(len(b)/4-1)
	return b
}

func TestDecodeIsLenient(t *testing.T) {
	for _, c := range []struct {
		name         string
		first        byte
		fields, want string
	}{
		{"any order", 0x80, "0d028000 06026162 00020500", "priority=5 user=ab indicator=normal"},
		{"spare octets", 0x80, "000205ff 060161ff", "priority=5 user=a"},
		{"unknown field", 0x80, "11036162 63000000 06016100", "user=a"},
		{"unknown long field", 0x80, "c0000206 01000000 06016100", "user=a"},
		{"wrong length", 0x80, "00010500 0e020001 06000000 0d028000", "indicator=normal"},
		{"bad track info", 0x80, "0b020109 0b030100 61000000 06016100", "user=a"},
		{"repeated field", 0x80, "06016100 06016200", "user=a"},
		{"RTCP padding", 0xa0, "06016100 00020504", "user=a"},
		{"V13.0 IDs", 0x80,
			"66020500 6702001e 68020001 69020203 6a016100 6c020001 6d016200 6e020000 6f020007 70016300 71020002 72020100 73020100 74028000",
			`priority=5 user=b track=""/queueing:true/[] indicator=normal duration=30s cause=1 position=2/p3 talker=a ` +
				`may-request=true queue=[] sequence=7 queued=c source=controlling acked="Floor Granted"`},
		{"queue with no SSRCs", 0x81, "07020002 09016100 03020105 09016200 03020204", "queue=[1:a/p5 2:b/p4]"},
		{"queue with no grantee SSRC", 0x81, "07020001 0e060000 00070000 09016100 03020105", "queue=[1:a/p5]"},
		{"grantee SSRC after an empty queue", 0x81, "07020000 0e060000 00070000 06016100", "party=0x7 user=a queue=[]"},
		{"queue size too large", 0x81, "0702ffff 09016100 03020105", "queue=[1:a/p5]"},
		{"queue size missing", 0x81, "09016100 03020105", "queue=[1:a/p5]"},
		{"queue entry with no user", 0x81, "07020002 03020105 03020204 09016200", "queue=[2:b/p4]"},
	} {
		m, _, err := Decode(appPacket(t, c.first, c.fields))
		if _, got, _ := strings.Cut(m.String(), "ssrc=0x1 "); got != c.want || err != nil {
			t.Errorf("%s: got %s, %v\nwant %s", c.name, got, err, c.want)
		}
	}
}

func TestDecodeErrors(t *testing.T) {
	const header = "00000001 4d435054"
	following := appPacket(t, 0x84, "")
	for _, c := range []struct {
		digits   string
		sentinel error
		text     string
		goesOn   bool
	}{
		{"40cc0002" + header, ErrMalformed, "RTCP header at offset 0: malformed: version 1, not 2", false},
		{"80cc0006" + header, ErrTruncated, "RTCP packet at offset 0: truncated: has 24 of 28 octets", false},
		{"80cc0001 00000001", ErrTruncated, "has 8 of 12 octets", true},
		{"80c90001 00000001", ErrUnknownType, "packet type 201", true},
		{"80cc0002 00000001 4d435043", ErrUnknownType, `name "MCPC"`, true},
		{"8fcc0002" + header, ErrUnknownType, "subtype 15", true},
		{"90cc0002" + header, ErrUnknownType, "subtype 16", true},
		{"a0cc0003" + header + "00000008", ErrMalformed, "8 octets of padding", true},
		{"80cc0004" + header + "00020500 06036162", ErrTruncated, "Floor Request: User ID at offset 16: truncated: has 4 of 5 octets", true},
		{"80cc0003" + header + "c0010000", ErrTruncated, "field 192 at offset 12", true},
	} {
		b := slices.Concat(hexvector.Bytes(t, c.digits), following)
		m, rest, err := Decode(b)
		if !errors.Is(err, c.sentinel) || !strings.Contains(err.Error(), c.text) || !reflect.DeepEqual(m, Message{}) {
			t.Errorf("%s: got %v, %v; want %s", c.digits, m, err, c.text)
		}
		if c.goesOn && !bytes.Equal(rest, following) || !c.goesOn && len(rest) != 0 {
			t.Errorf("%s: rest is %x", c.digits, rest)
		}
		parts, err := Describe(b)
		if listed := slices.ContainsFunc(parts, func(p Part) bool { return p.Value == "Floor Release (4)" }); listed != c.goesOn || !errors.Is(err, c.sentinel) {
			t.Errorf("%s: Describe gave %v, %v", c.digits, parts, err)
		}
	}
}

func TestDecodeTruncatedAtEveryLength(t *testing.T) {
	for _, v := range messageVectors(t) {
		for n := range v.Bytes {
			if _, rest, err := Decode(v.Bytes[:n]); !errors.Is(err, ErrTruncated) || len(rest) != 0 {
				t.Errorf("%s cut to %d octets: got %x, %v", v.Name, n, rest, err)
			}
		}
	}
}

func TestDecodeSeveralInADatagram(t *testing.T) {
	var b []byte
	for _, v := range messageVectors(t) {
		b = append(b, v.Bytes...)
	}
	for _, v := range messageVectors(t) {
		m, rest, err := Decode(b)
		if err != nil || !reflect.DeepEqual(m, vectorMessages()[v.Name]) {
			t.Fatalf("%s: got %v, %v", v.Name, m, err)
		}
		b = rest
	}
}

func TestMessagesReadsFourOfADatagram(t *testing.T) {
	release, unknown := appPacket(t, 0x84, ""), appPacket(t, 0x8f, "")
	for _, c := range []struct {
		datagram []byte
		want     []error
	}{
		{nil, []error{ErrTruncated}},
		{slices.Concat(unknown, release, release[:5]), []error{ErrUnknownType, nil, ErrTruncated}},
		{bytes.Repeat(release, 4), []error{nil, nil, nil, nil}},
		{bytes.Repeat(release, 100), []error{nil, nil, nil, nil, ErrTooMany}},
	} {
		var got []error
		for m, err := range Messages(c.datagram) {
			if got = append(got, err); (m.Type == Release) != (err == nil) {
				t.Errorf("%.40x gives %v with %v", c.datagram, m, err)
			}
		}
		if !slices.EqualFunc(got, c.want, errors.Is) {
			t.Errorf("%.40x gives %v, want %v", c.datagram, got, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range messageVectors(f) {
		f.Add(v.Bytes)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, rest, err := Decode(b)
		if len(b) > 0 && len(rest) >= len(b) {
			t.Fatal("Decode made no progress")
		}
		parts, _ := Describe(b)
		text := m.String()
		for _, p := range parts {
			if text += p.Value; p.Offset+p.Length > len(b) {
				t.Fatalf("%v is past the end", p)
			}
		}
		if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= 0x7f && r < 0xa0 }) {
			t.Fatalf("control character in %q", text)
		}
		if err != nil {
			if !errors.Is(err, ErrTruncated) && !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrUnknownType) {
				t.Fatalf("%v wraps no sentinel", err)
			}
			return
		}
		again, err := m.Append(nil)
		if err != nil {
			t.Fatalf("%v: %v", m, err)
		}
		if got, _, err := Decode(again); err != nil || !reflect.DeepEqual(got, m) {
			t.Fatalf("%#v came back as %#v, %v", m, got, err)
		}
	})
}
