package server

import (
	"bufio"
	"crypto/md5"
	"crypto/rand"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// peer is a SIP user agent on one TCP connection. It answers requests within dialogs
// with 200 by itself, and keeps every message for the test to take.
type peer struct {
	t    testing.TB
	conn net.Conn
	// id is who it says it is; login and password are its credentials.
	id, login, password string
	nonce               string
	count               int
	speech, floor       *net.UDPConn

	mu    sync.Mutex
	inbox []*message
}

func dial(t testing.TB, from *lab.Host, server *lab.Server, name string) *peer {
	t.Helper()
	p := &peer{t: t, id: lab.URI(name), login: name, password: lab.Password(name), speech: from.ListenUDP(), floor: from.ListenUDP()}
	from.Do("connect", func() (err error) {
		p.conn, err = net.Dial("tcp", server.Address.String())
		return err
	})
	t.Cleanup(func() { _ = p.conn.Close() })
	go p.read()
	return p
}

func (p *peer) read() {
	for r := bufio.NewReader(p.conn); ; {
		m, err := readMessage(p.t, r)
		if err != nil {
			return
		}
		switch {
		case m.status() != 0, m.is("ACK"):
		case !m.is("INVITE"):
			p.respond(m, 200, "")
		case strings.Contains(m.header.Get("To"), "tag="):
			p.accept(m, "")
		}
		p.mu.Lock()
		p.inbox = append(p.inbox, m)
		p.mu.Unlock()
	}
}

func (p *peer) poll(fits func(*message) bool) *message {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.inbox, fits)
	if i < 0 {
		return nil
	}
	m := p.inbox[i]
	p.inbox = slices.Delete(p.inbox, i, i+1)
	return m
}

// take waits for the first message that fits.
func (p *peer) take(what string, fits func(*message) bool) *message {
	p.t.Helper()
	for start := time.Now(); time.Since(start) < 10*time.Second; time.Sleep(2 * time.Millisecond) {
		if m := p.poll(fits); m != nil {
			return m
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.t.Fatalf("%s got no %s, only:\n%v", p.id, what, p.inbox)
	return nil
}

// gets waits for a request that matches the patterns.
func (p *peer) gets(method string, patterns ...string) *message {
	p.t.Helper()
	return p.take(fmt.Sprint(method, patterns), func(m *message) bool {
		return m.is(method) && !slices.ContainsFunc(patterns, func(pattern string) bool { return !m.matches(pattern) })
	})
}

// quiet is how long a peer listens for what must not come.
const quiet = 200 * time.Millisecond

func (p *peer) getsNo(method string) {
	p.t.Helper()
	time.Sleep(quiet)
	if m := p.poll(func(m *message) bool { return m.is(method) }); m != nil {
		p.t.Fatalf("%s got:\n%v", p.id, m)
	}
}

func (p *peer) write(head string, parts ...string) {
	_, _ = p.conn.Write(wire(head, parts...)) // a failure shows as a missing answer
}

func (p *peer) contact() string {
	return fmt.Sprintf("Contact: <sip:%s@%v;transport=tcp>%s\n", p.login, p.conn.LocalAddr(), featureTags)
}

func (p *peer) sdp() string {
	speech, _ := p.speech.LocalAddr().(*net.UDPAddr)
	floor, _ := p.floor.LocalAddr().(*net.UDPAddr)
	return part("application/sdp", fmt.Sprintf(`v=0
o=- 7 1 IN IP4 %v
s=-
c=IN IP4 %[1]v
t=0 0
m=audio %d RTP/AVP 97
i=speech
a=rtpmap:97 AMR-WB/16000
m=application %d udp MCPTT
a=fmtp:MCPTT mc_queueing;mc_priority=3
`, speech.IP, speech.Port, floor.Port))
}

func (p *peer) respond(to *message, status int, headers string, parts ...string) {
	h, tag := to.header, ";tag=callee"
	if strings.Contains(h.Get("To"), "tag=") {
		tag = ""
	}
	p.write(fmt.Sprintf("SIP/2.0 %d Reason\nVia: %s\nFrom: %s\nTo: %s%s\nCall-ID: %s\nCSeq: %s\n%s%s",
		status, h.Get("Via"), h.Get("From"), h.Get("To"), tag, h.Get("Call-ID"), h.Get("CSeq"), p.contact(), headers), parts...)
}

func (p *peer) accept(invite *message, headers string) { p.respond(invite, 200, headers, p.sdp()) }

// authorization returns fresh credentials (RFC 2617 section 3.2.2), once it has a nonce.
func (p *peer) authorization(method, uri string) string {
	if p.nonce == "" {
		return ""
	}
	hash := func(words ...string) string { return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(words, ":")))) }
	p.count++
	count := fmt.Sprintf("%08x", p.count)
	response := hash(hash(p.login, "example.org", p.password), p.nonce, count, "0a4f113b", "auth", hash(method, uri))
	return fmt.Sprintf(`Authorization: Digest username=%q, realm="example.org", nonce=%q, uri=%q, qop=auth, nc=%s, cnonce="0a4f113b", response=%q`+"\n",
		p.login, p.nonce, uri, count, response)
}

// dialog is the requests of one Call-ID.
type dialog struct {
	*peer
	target, to, callID string
	sequence           int
}

func (p *peer) dialog(target string) *dialog {
	return &dialog{peer: p, target: target, to: "<" + p.id + ">", callID: rand.Text()}
}

func (d *dialog) head(method, branch string, sequence int) string {
	return fmt.Sprintf("%s %s SIP/2.0\nVia: SIP/2.0/TCP %v;branch=z9hG4bK%s\nMax-Forwards: 70\nFrom: <%s>;tag=caller\nTo: %s\nCall-ID: %s\nCSeq: %d %[1]s\n",
		method, d.target, d.conn.LocalAddr(), branch, d.id, d.to, d.callID, sequence)
}

// transaction is a request that has been sent.
type transaction struct {
	*dialog
	method, branch string
	sequence       int
}

func (d *dialog) send(method, headers string, parts ...string) transaction {
	d.sequence++
	x := transaction{d, method, rand.Text(), d.sequence}
	if !strings.Contains(headers, "\nContact:") {
		headers += d.contact()
	}
	d.write(d.head(method, x.branch, x.sequence)+d.authorization(method, d.target)+headers, parts...)
	return x
}

func (x transaction) response(least, most int) func(*message) bool {
	return func(m *message) bool {
		return m.status() >= least && m.status() <= most && m.header.Get("Call-ID") == x.callID &&
			m.header.Get("CSeq") == fmt.Sprint(x.sequence, " ", x.method)
	}
}

func (x transaction) enter(m *message) {
	x.t.Helper()
	x.to, x.target = m.header.Get("To"), m.contact()
}

func (x transaction) provisional(status int) *message {
	x.t.Helper()
	m := x.take(fmt.Sprint("response ", status), x.response(status, status))
	x.enter(m)
	return m
}

// final waits for the final response, and acknowledges a 200 to an INVITE.
func (x transaction) final() *message {
	x.t.Helper()
	m := x.take("answer to "+x.method, x.response(200, 699))
	if x.method == "INVITE" && m.status() == 200 {
		x.enter(m)
		x.write(x.head("ACK", rand.Text(), x.sequence))
	}
	return m
}

func (x transaction) stillOpen() {
	x.t.Helper()
	time.Sleep(quiet)
	if m := x.poll(x.response(200, 699)); m != nil {
		x.t.Fatalf("answered too soon:\n%v", m)
	}
}

func (d *dialog) ask(method, headers string, parts ...string) *message {
	d.t.Helper()
	return d.send(method, headers, parts...).final()
}
