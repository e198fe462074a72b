package server

import (
	"bufio"
	"fmt"
	"io"
	"net/textproto"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// message is a SIP message that a peer has received.
type message struct {
	t          testing.TB
	line, body string
	header     textproto.MIMEHeader
}

func readMessage(t testing.TB, r *bufio.Reader) (m *message, err error) {
	text := textproto.NewReader(r)
	m = &message{t: t}
	if m.line, err = text.ReadLine(); err != nil {
		return nil, err
	}
	if m.header, err = text.ReadMIMEHeader(); err != nil {
		return nil, err
	}
	length, err := strconv.Atoi(m.header.Get("Content-Length"))
	if err != nil {
		return nil, err
	}
	body := make([]byte, length)
	_, err = io.ReadFull(r, body)
	m.body = string(body)
	return m, err
}

func (m *message) String() string {
	var b strings.Builder
	fmt.Fprintln(&b, m.line)
	for name, values := range m.header {
		for _, value := range values {
			fmt.Fprintf(&b, "%s: %s\n", name, value)
		}
	}
	return b.String() + "\n" + m.body
}

// status is zero for a request.
func (m *message) status() int {
	status, _ := strconv.Atoi(strings.Fields(m.line)[1])
	return status
}

func (m *message) is(method string) bool { return strings.HasPrefix(m.line, method+" ") }

// want checks a response's status and, unless warning is zero, its warning code.
func (m *message) want(status, warning int) *message {
	m.t.Helper()
	if m.status() != status {
		m.t.Fatalf("want status %d, got:\n%v", status, m)
	}
	if warning != 0 {
		m.has(fmt.Sprintf(`Warning: 399 example.org "%d `, warning))
	}
	return m
}

// has checks that the message matches each regular expression, in any letter case.
func (m *message) has(patterns ...string) *message {
	m.t.Helper()
	for _, pattern := range patterns {
		m.find("(" + pattern + ")")
	}
	return m
}

func (m *message) matches(pattern string) bool {
	return regexp.MustCompile("(?i)" + pattern).MatchString(m.String())
}

func (m *message) lacks(pattern string) *message {
	m.t.Helper()
	if m.matches(pattern) {
		m.t.Fatalf("want no %q in:\n%v", pattern, m)
	}
	return m
}

// find returns what the first group of a regular expression matches.
func (m *message) find(pattern string) string {
	m.t.Helper()
	match := regexp.MustCompile("(?i)" + pattern).FindStringSubmatch(m.String())
	if match == nil {
		m.t.Fatalf("want %q in:\n%v", pattern, m)
	}
	return match[1]
}

func (m *message) contact() string {
	m.t.Helper()
	return m.find(`\nContact: <([^>]+)>`)
}

const (
	featureTags = `;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"`
	service     = "Accept-Contact: *;+g.3gpp.mcptt;require;explicit\n" +
		`Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit` + "\n" +
		"P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\n"
	forever           = "Expires: 4294967295\n"
	emergencyPriority = "Resource-Priority: mcpttp.15\n"
	psi               = "sip:mcptt@example.org"
	controlling       = "sip:mcptt-cf@example.org"
	terminating       = "sip:mcptt-term@example.org"
)

// A part is a body after its Content-Type line.
func part(mediaType, text string) string { return "Content-Type: " + mediaType + "\n\n" + text }

func info(params string) string {
	return part("application/vnd.3gpp.mcptt-info+xml",
		`<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>`+params+`</mcptt-Params></mcpttinfo>`)
}

func sessionType(kind string) string { return "<session-type>" + kind + "</session-type>" }

func uriParam(name, uri string) string {
	return fmt.Sprintf(`<%s type="Normal"><mcpttURI>%s</mcpttURI></%[1]s>`, name, uri)
}

func requestURI(uri string) string { return uriParam("mcptt-request-uri", uri) }

func flag(name string, on bool) string {
	return fmt.Sprintf(`<%s type="Normal"><mcpttBoolean>%t</mcpttBoolean></%[1]s>`, name, on)
}

func emergency(alert bool) string { return flag("emergency-ind", true) + flag("alert-ind", alert) }

func resourceList(uris ...string) string {
	return part("application/resource-lists+xml", `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list><entry uri="`+
		strings.Join(uris, `"/><entry uri="`)+`"/></list></resource-lists>`)
}

// wire returns a message as it is sent. head ends with a newline.
func wire(head string, parts ...string) []byte {
	body := ""
	switch len(parts) {
	case 0:
	case 1:
		contentType, text, _ := strings.Cut(parts[0], "\n\n")
		head, body = head+contentType+"\n", text
	default:
		head += "Content-Type: multipart/mixed;boundary=part\n"
		body = "--part\n" + strings.Join(parts, "\n--part\n") + "\n--part--\n"
	}
	body = strings.ReplaceAll(body, "\n", "\r\n")
	return fmt.Appendf(nil, "%sContent-Length: %d\r\n\r\n%s", strings.ReplaceAll(head, "\n", "\r\n"), len(body), body)
}
