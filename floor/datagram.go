package floor

import (
	"errors"
	"iter"
)

// mostMessages bounds the messages read from one datagram, so that it cannot draw a
// long train of answers.
const mostMessages = 4

// ErrTooMany stands for the messages of a datagram that are not read.
var ErrTooMany = errors.New("too many floor control messages in one datagram")

// Messages yields what [Decode] makes of each of the first few messages in a datagram,
// and then [ErrTooMany] if there are more.
func Messages(datagram []byte) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for range mostMessages {
			m, rest, err := Decode(datagram)
			if datagram = rest; !yield(m, err) || len(rest) == 0 {
				return
			}
		}
		yield(Message{}, ErrTooMany)
	}
}
