package sipua

import (
	"bufio"
	"strings"
	"testing"
	"testing/iotest"
)

func TestStreamIsCutByContentLength(t *testing.T) {
	messages := []string{
		"MESSAGE sip:a SIP/2.0\r\nContent-Length : 6\r\n\r\na\r\n\r\nb",
		"SIP/2.0 200 OK\r\nX: " + strings.Repeat("x", 9000) + "\r\nl: 2\r\n\r\nhi",
		"MESSAGE sip:a SIP/2.0\r\nContent-Length: 1\r\nSubject: folded\r\n l: 9\r\n\r\nx",
		"OPTIONS sip:a SIP/2.0\r\n\r\n",
	}
	r := bufio.NewReader(iotest.OneByteReader(strings.NewReader(strings.Join(messages, ""))))
	for _, want := range messages {
		if got, err := readMessage(r); err != nil || string(got) != want {
			t.Fatalf("got %.90q, %v; want %.90q", got, err, want)
		}
	}
}

func TestBadFraming(t *testing.T) {
	for _, rest := range []string{"l: -1\r\n\r\n", "l: x\r\n\r\n", "l: 5\r\n\r\nabc", "l: 61440\r\n\r\n" + strings.Repeat("x", 61440), strings.Repeat("a: b\r\n", 11000) + "\r\n"} {
		if _, err := readMessage(bufio.NewReader(strings.NewReader("OPTIONS sip:a SIP/2.0\r\n" + rest))); err == nil {
			t.Errorf("%.30q gave no error", rest)
		}
	}
}
