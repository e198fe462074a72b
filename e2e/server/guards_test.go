package server

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"
)

func TestEveryRequestNeedsCredentials(t *testing.T) {
	s := newScene(t, plan{})
	ana := s.member("ana")
	ana.nonce = "" // even the connection that she registered on is not enough
	for _, method := range []string{"REGISTER", "PUBLISH", "SUBSCRIBE", "INVITE", "MESSAGE", "OPTIONS", "REFER"} {
		ana.dialog(psi).ask(method, service+"P-Asserted-Identity: <"+ana.id+">\n").want(401, 0).has(`WWW-Authenticate: Digest .*qop="auth"`)
	}
}

func TestWrongCredentialsAreRefused(t *testing.T) {
	s := newScene(t, plan{})
	ana, nobody := s.dial("ana"), s.dial("nobody")
	ana.password, nobody.password = "guess", ""
	ana.register().want(403, 0)
	nobody.register().want(403, 0)
	s.wantMetrics("mcptt_registered_users 0", "mcptt_login_failures_total 2")
}

func TestNoOneActsAsAnother(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben, cat := s.member("ana"), s.member("ben"), s.logOn("cat")

	ana.call("prearranged", `<mcptt-calling-user-id type="Normal"><mcpttURI>`+cat.id+`</mcpttURI></mcptt-calling-user-id>`,
		"P-Asserted-Identity: <"+cat.id+">\nP-Preferred-Identity: <"+cat.id+">\n")
	ben.answer().has("P-Asserted-Identity: <"+ana.id, "<mcptt-calling-user-id[^>]*><mcpttURI>"+ana.id).lacks("cat@")

	registration := ana.dialog("sip:example.org")
	registration.to = "<" + cat.id + ">"
	registration.ask("REGISTER", "").want(403, 0)
	ana.dialog(psi).ask("PUBLISH", "Event: presence\nExpires: 0\n", info(requestURI(ben.id))).want(403, 0)

	forger := s.dial("ana")
	forger.id = cat.id
	forger.register().want(403, 0)
	forger.ring("private", "", "ben").final().want(403, 0)
}

func TestNoOneEndsAnothersDialog(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	forged := *call
	forged.peer = s.logOn("dan").peer
	forged.id = call.id
	forged.ask("BYE", "").want(403, 0)
	forged.nonce = ""
	forged.ask("BYE", "").want(401, 0)
	ben.getsNo("BYE")
}

func TestReplayedCredentialsAreRefused(t *testing.T) {
	s := newScene(t, plan{})
	ana := s.dial("ana")
	ana.register().want(200, 0)
	ana.count--
	ana.register().want(401, 0).has("stale=true")

	elsewhere := &client{dial(t, s.lan.Host("elsewhere"), s.server, "ana"), s}
	elsewhere.nonce, elsewhere.count = ana.nonce, 10
	elsewhere.register().want(401, 0)
	ana.register().want(200, 0)
}

func TestFailedLoginsAreSlowed(t *testing.T) {
	s := newScene(t, plan{})
	ana, guesser := s.logOn("ana"), s.dial("ana")
	guesser.password = "guess"
	for range 3 {
		guesser.register().want(403, 0).lacks("Retry-After")
	}
	guesser.password = ana.password
	guesser.register().want(403, 0).has("Retry-After: 1\n")
	ana.register().want(200, 0)
	time.Sleep(time.Second)
	guesser.register().want(200, 0)
}

func TestInnerFunctionsAreClosedToClients(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.member("ana"), s.member("ben")
	for _, target := range []string{controlling, terminating} {
		ana.callAt(target, "prearranged", "", "P-Asserted-Identity: <"+ana.id+">\n").final().want(403, 100)
		ana.dialog(target).ask("MESSAGE", service, info(requestURI(ben.id)+flag("alert-ind", true))).want(403, 100)
	}
	ben.getsNo("INVITE")
	ben.getsNo("MESSAGE")
}

// receives returns the next datagram that fits, or nil if none comes in time.
func receives(c *net.UDPConn, within time.Duration, fits func([]byte) bool) []byte {
	_ = c.SetReadDeadline(time.Now().Add(within))
	for buffer := make([]byte, 1500); ; {
		n, err := c.Read(buffer)
		if err != nil {
			return nil
		}
		if fits(buffer[:n]) {
			return buffer[:n]
		}
	}
}

func TestStrangersMediaIsNotRelayed(t *testing.T) {
	s := newScene(t, plan{group: chat})
	ana, ben := s.logOn("ana"), s.logOn("ben")
	answer := ana.call("chat", "", "").final().want(200, 0)
	ben.call("chat", "", "").final().want(200, 0)
	port := func(kind string) netip.AddrPort {
		return netip.MustParseAddrPort(answer.find(`c=IN IP4 (\S+)`) + ":" + answer.find("m="+kind+` (\d+)`))
	}
	send := func(from *net.UDPConn, kind string, packet []byte) {
		if _, err := from.WriteToUDPAddrPort(packet, port(kind)); err != nil {
			t.Fatal(err)
		}
	}
	// TS 24.380 clause 8.2: RTCP APP packets, whose subtype is the message.
	floorRequest := []byte("\x80\xcc\x00\x02\x00\x00\x00\x07MCPT")
	floorRelease := []byte("\x84\xcc\x00\x02\x00\x00\x00\x07MCPT")
	isGranted := func(p []byte) bool { return p[0]&0x0f == 1 }
	isTaken := func(p []byte) bool { return p[0]&0x0f == 2 }
	rtp := func(sequence byte, text string) []byte {
		return append([]byte{0x80, 97, 0, sequence, 0, 0, sequence, 0, 0, 0, 0, 7}, text...)
	}

	stranger := s.lan.Host("stranger").ListenUDP()
	send(stranger, "application", floorRequest)
	if receives(ben.floor, quiet, isTaken) != nil {
		t.Fatal("a stranger took the floor")
	}
	send(ana.floor, "application", floorRequest)
	if receives(ana.floor, 10*time.Second, isGranted) == nil || receives(ben.floor, 10*time.Second, isTaken) == nil {
		t.Fatal("ana did not get the floor")
	}
	send(stranger, "application", floorRelease)
	send(stranger, "audio", rtp(1, "stranger"))
	s.wantMetrics(`mcptt_dropped_packets_total{cause="foreign"} 3`)
	send(ana.speech, "audio", rtp(2, "talker"))
	if heard := receives(ben.speech, 10*time.Second, func([]byte) bool { return true }); !bytes.HasSuffix(heard, []byte("talker")) {
		t.Errorf("ben first heard %q, want the talker", heard)
	}
}

func TestBadBodiesAreRefused(t *testing.T) {
	ana := newScene(t, plan{}).member("ana")
	const infoType = "application/vnd.3gpp.mcptt-info+xml"
	for _, body := range []string{
		part(infoType, "<mcpttinfo><mcptt-Params>"),
		part(infoType, "</a>"),
		part(infoType, "no XML"),
		part(infoType, strings.Repeat("<a>", 5000)+strings.Repeat("</a>", 5000)),
		info(strings.Repeat("<a/>", 10000)),
		part(infoType, `<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`),
		part("multipart/mixed;boundary=x", "--x\nContent-Type: text/plain\n\nno end"),
		part("multipart/mixed", "--\n\n"),
		part("/", "x"),
	} {
		ana.dialog(psi).ask("INVITE", service, body).want(400, 0).has("Warning: 399 .*bad ")
	}
}

func TestOversizedMessageClosesItsConnection(t *testing.T) {
	s := newScene(t, plan{})
	for _, text := range []string{"OPTIONS sip:a SIP/2.0\r\nContent-Length: 999999999\r\n\r\n", "OPTIONS sip:a SIP/2.0\r\nX: " + strings.Repeat("x", 70000)} {
		var conn net.Conn
		s.clients.Do("connect", func() (err error) {
			conn, err = net.Dial("tcp", s.server.Address.String())
			return err
		})
		_ = conn.SetDeadline(time.Now().Add(5 * time.Second))
		_, _ = conn.Write([]byte(text)) // the server may close it first
		if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("after %.50q the connection stayed open: %v", text, err)
		}
		_ = conn.Close()
	}
	s.logOn("ana")
}

// The damaged requests come from the trusted host, so that they get past authentication.
func TestDamagedRequestsDoNotStopTheServer(t *testing.T) {
	s := newScene(t, plan{group: chat})
	ana, core := s.member("ana"), s.core.ListenUDP()
	random := rand.New(rand.NewPCG(1, 2))
	methods := []string{"INVITE", "INVITE", "REGISTER", "PUBLISH", "SUBSCRIBE", "MESSAGE", "CANCEL", "ACK", "BYE"}
	targets := []string{psi, psi, controlling, terminating}
	for i := range 1500 {
		head := ana.dialog(targets[random.IntN(len(targets))]).head(methods[random.IntN(len(methods))], "x", 1)
		head += service + ana.contact() + forever + "Event: presence\nSession-Expires: 90\nP-Asserted-Identity: <" + ana.id + ">\n"
		lines := strings.Split(head, "\n")
		damage := func(text string) string {
			at := random.IntN(len(text) + 1)
			return text[:at] + []string{"", ";", "<", `"`, ":", " ", "\x00", ",", "@", "99999999999"}[random.IntN(10)] + text[min(len(text), at+random.IntN(2)*random.IntN(80)):]
		}
		parts := []string{ana.sdp(), info(sessionType("chat") + requestURI(s.uri("crew")) + emergency(true))}
		if n := random.IntN(len(lines) + 3); n < len(lines)-1 {
			lines[n] = damage(lines[n])
		} else {
			parts[n%2] = damage(parts[n%2])
		}
		if _, err := core.WriteToUDPAddrPort(wire(strings.Join(lines, "\n"), parts...), s.server.Address); err != nil {
			t.Fatal(err)
		}
		if i%25 == 0 {
			s.dial("ben") // so that the socket's buffer does not overflow
			ana.register().want(200, 0)
			ana.settings("").want(200, 0)
		}
	}
	s.logOn("ben").call("chat", "", "").final().want(200, 0)
}
