package sipua

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// readMessage cuts one message from a stream, by its Content-Length.
func readMessage(r *bufio.Reader) ([]byte, error) {
	var message []byte
	length := 0
	for start := 0; ; {
		part, err := r.ReadSlice('\n')
		if message = append(message, part...); len(message) > MaxMessage {
			return nil, errTooLarge
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if err != nil {
			return nil, err
		}
		line := bytes.TrimSpace(message[start:])
		folded := message[start] == ' ' || message[start] == '\t'
		if start = len(message); folded {
			continue
		}
		if len(line) == 0 {
			break
		}
		if name, value, _ := bytes.Cut(line, []byte(":")); sameHeader(string(bytes.TrimSpace(name)), "Content-Length") {
			if length, err = strconv.Atoi(string(bytes.TrimSpace(value))); err != nil {
				return nil, err
			}
		}
	}
	if length < 0 || length > MaxMessage-len(message) {
		return nil, errTooLarge
	}
	message = append(message, make([]byte, length)...)
	_, err := io.ReadFull(r, message[len(message)-length:])
	return message, err
}

var errTooLarge = fmt.Errorf("a message is larger than %d octets", MaxMessage)
