package sipua

import (
	"slices"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// Header is one header field.
type Header struct{ Name, Value string }

// Content is the part of a message that is its sender's own business: the header
// fields beyond those of transactions and dialogs, and the bodies. A received
// message has all its header fields here. Its methods return changed copies.
type Content struct {
	Headers []Header
	Parts   []Part
}

// With adds a header field, unless the value is empty.
func (c Content) With(name, value string) Content {
	if value != "" {
		c.Headers = append(slices.Clip(c.Headers), Header{name, value})
	}
	return c
}

// Copying adds the header fields of from that have one of the names.
func (c Content) Copying(from Content, names ...string) Content {
	for _, name := range names {
		for _, value := range from.All(name) {
			c = c.With(name, value)
		}
	}
	return c
}

// WithPart adds a body, in place of any of that type. Empty data removes it.
func (c Content) WithPart(mediaType string, data []byte) Content {
	i := slices.IndexFunc(c.Parts, func(p Part) bool { return p.Type == mediaType })
	c.Parts = slices.Clone(c.Parts)
	switch {
	case len(data) == 0 && i >= 0:
		c.Parts = slices.Delete(c.Parts, i, i+1)
	case len(data) == 0:
	case i >= 0:
		c.Parts[i].Data = data
	default:
		c.Parts = append(c.Parts, Part{Type: mediaType, Data: data})
	}
	return c
}

// WithSDP is WithPart for a session description.
func (c Content) WithSDP(sdp string) Content { return c.WithPart(TypeSDP, []byte(sdp)) }

// Part returns the first body of a type, or nil.
func (c Content) Part(mediaType string) []byte {
	for _, p := range c.Parts {
		if p.Type == mediaType {
			return p.Data
		}
	}
	return nil
}

// SDP returns the session description, if there is one.
func (c Content) SDP() string { return string(c.Part(TypeSDP)) }

// All returns the value of each header field of a name, in its long or short form.
func (c Content) All(name string) (values []string) {
	for _, h := range c.Headers {
		if sameHeader(h.Name, name) {
			values = append(values, h.Value)
		}
	}
	return values
}

// Get returns the first header field of a name, or "".
func (c Content) Get(name string) string {
	if values := c.All(name); len(values) > 0 {
		return values[0]
	}
	return ""
}

// List returns the comma-separated elements of all header fields of a name.
func (c Content) List(name string) (elements []string) {
	for _, value := range c.All(name) {
		elements = append(elements, split(value, ',')...)
	}
	return elements
}

// Has reports whether a header field lists a token, in any letter case and with
// any parameters.
func (c Content) Has(name, token string) bool {
	return slices.ContainsFunc(c.List(name), func(e string) bool { return strings.EqualFold(Bare(e), token) })
}

var shortNames = map[string]string{
	"a": "Accept-Contact", "b": "Referred-By", "c": "Content-Type", "f": "From", "i": "Call-ID", "k": "Supported",
	"l": "Content-Length", "m": "Contact", "o": "Event", "r": "Refer-To", "t": "To", "v": "Via", "x": "Session-Expires",
}

func sameHeader(have, want string) bool {
	if len(have) == 1 {
		have = shortNames[strings.ToLower(have)]
	}
	return strings.EqualFold(have, want)
}

// contentOf returns all of a received message.
func contentOf(headers []sip.Header, body []byte) (c Content, err error) {
	for _, h := range headers {
		c.Headers = append(c.Headers, Header{h.Name(), strings.TrimSpace(h.Value())})
	}
	c.Parts, err = ParseBody(c.Get("Content-Type"), c.Get("Content-ID"), body)
	return c, err
}

// fill adds c to a message.
func (c Content) fill(m sip.Message) {
	contentType, body := c.Body()
	c = c.With("Content-Type", contentType)
	if len(c.Parts) == 1 {
		c = c.With("Content-ID", c.Parts[0].ID).With("Content-Disposition", c.Parts[0].Disposition)
	}
	for _, h := range c.Headers {
		m.AppendHeader(sip.NewHeader(h.Name, oneLine(h.Value)))
	}
	m.SetBody(body)
}
