// Package jsonline writes JSON that is safe to show on a terminal.
package jsonline

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Write writes v as one line of JSON, in one call of w.Write. Whatever is not a
// visible character or a space is written as a \u escape, including the C1
// controls and direction overrides that encoding/json lets through. A JSON
// reader gets the original strings back.
func Write[T any](w io.Writer, v T) error {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	_, err := w.Write(Escape(encoded.Bytes()))
	return err
}

// Escape returns a line of compact JSON with the escapes that [Write] makes.
func Escape(encoded []byte) []byte {
	line := make([]byte, 0, len(encoded))
	for _, r := range string(encoded) {
		// The only raw line end is the encoder's last octet.
		if r == '\n' || unicode.IsGraphic(r) {
			line = utf8.AppendRune(line, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			line = fmt.Appendf(line, `\u%04x`, unit)
		}
	}
	return line
}
