package sipua

import (
	"strconv"
	"strings"
	"time"
)

// This file reads and writes the values of header fields.

// split cuts at each separator that is outside quotes and angle brackets.
func split(value string, separator byte) (parts []string) {
	quoted, bracketed, start := false, false, 0
	for i := 0; i <= len(value); i++ {
		switch {
		case i == len(value) || value[i] == separator && !quoted && !bracketed:
			if part := strings.TrimSpace(value[start:i]); part != "" {
				parts = append(parts, part)
			}
			start = i + 1
		case quoted && value[i] == '\\' && i+1 < len(value):
			i++
		case value[i] == '"':
			quoted = !quoted
		case !quoted && (value[i] == '<' || value[i] == '>'):
			bracketed = value[i] == '<'
		}
	}
	return parts
}

// Bare returns a header field's value without its parameters.
func Bare(value string) string {
	if parts := split(value, ';'); len(parts) > 0 {
		return parts[0]
	}
	return ""
}

// Param returns a parameter of a header field's value or of a URI, without quotes.
func Param(value, name string) (string, bool) {
	parts := split(value, ';')
	for i := 1; i < len(parts); i++ {
		if key, text, _ := strings.Cut(parts[i], "="); strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.Trim(strings.TrimSpace(text), `"`), true
		}
	}
	return "", false
}

// URI returns the URI in the value of a field such as From or Contact.
func URI(value string) string {
	address := Bare(value)
	if i := strings.LastIndexByte(address, '<'); i >= 0 {
		return strings.TrimSpace(strings.TrimSuffix(address[i+1:], ">"))
	}
	return address
}

// Identity returns a URI in the form in which identities are compared: without
// parameters, and with scheme and host in lower case.
func Identity(uri string) string {
	scheme, rest, ok := strings.Cut(strings.TrimSpace(uri), ":")
	if !ok {
		return scheme
	}
	rest, _, _ = strings.Cut(rest, "?")
	at := strings.LastIndexByte(rest, '@') + 1
	host, _, _ := strings.Cut(rest[at:], ";")
	return strings.ToLower(scheme) + ":" + rest[:at] + strings.ToLower(host)
}

// UserOf returns the user part of a URI, or "" if it has none.
func UserOf(uri string) string {
	_, rest, _ := strings.Cut(Identity(uri), ":")
	return rest[:max(0, strings.LastIndexByte(rest, '@'))]
}

// HostOf returns the host of a URI, with its port if it has one.
func HostOf(uri string) string {
	_, rest, _ := strings.Cut(Identity(uri), ":")
	return rest[strings.LastIndexByte(rest, '@')+1:]
}

// Safe reports whether a URI can stand in a header field as it is.
func Safe(uri string) bool {
	const longest = 512
	return len(uri) <= longest && strings.Contains(uri, ":") &&
		!strings.ContainsFunc(uri, func(r rune) bool { return r <= ' ' || r == 0x7f || strings.ContainsRune(`<>"\`, r) })
}

// Quote returns text as a quoted string, with control characters as spaces.
func Quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(oneLine(text)) + `"`
}

// oneLine keeps any text from ending the header field that it is put in.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7f {
			return ' '
		}
		return r
	}, text)
}

// Seconds returns a duration as SIP writes it.
func Seconds(d time.Duration) string { return strconv.FormatInt(int64(d/time.Second), 10) }

// ParseSeconds reads a value such as that of Expires, with any parameters.
func ParseSeconds(value string) (time.Duration, bool) {
	n, err := strconv.ParseUint(Bare(value), 10, 32)
	return time.Duration(n) * time.Second, err == nil
}
