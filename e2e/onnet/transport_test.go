package onnet

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestTCPAndIPv6RadiosShareACall(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture, server := lan.Capture(), lan.Server(lab.Crew("alice", "bob"))
	alice := server.Radio("alice", lab.Config{}, `transport = "tcp"`)
	bob := lan.Radio("bob", lab.Account(netip.AddrPortFrom(server.Host.Ports[0].IPv6, lab.SIPPort), lab.Password("bob"), lab.Config{}))
	bob.WaitRegistered()

	lab.Converse(alice, bob)

	if udp := capture.Packets(lab.From(alice.Host.Ports[0]), lab.ToPort(lab.SIPPort)); len(udp) > 0 {
		t.Errorf("alice sent SIP by UDP:\n%s", udp[0].Payload)
	}
	for _, p := range capture.Packets(lab.From(bob.Host.Ports[0])) {
		if !p.To.Addr().Is6() {
			t.Fatalf("bob sent to %v", p.To)
		}
	}
}

// RFC 3261 section 18.1.1.
func TestALargeRequestGoesByTCP(t *testing.T) {
	t.Parallel()
	lan, token := lab.NewLAN(t), fmt.Sprintf("token = %q\n", strings.Repeat("t", 2000))
	capture, server := lan.Capture(), lan.Server(lab.Users("alice")+token+lab.Members("fire", "alice"))
	alice := server.Radio("alice", lab.Config{}, token)

	for _, p := range capture.Wait(1, "SIP by UDP", lab.From(alice.Host.Ports[0]), lab.ToPort(lab.SIPPort)) {
		if len(p.Payload) > 1300 {
			t.Errorf("%d octets went by UDP:\n%s", len(p.Payload), p.Payload)
		}
	}
	if !bytes.Contains(capture.Pcap(), []byte("Via: SIP/2.0/TCP")) {
		t.Error("nothing went by TCP")
	}
}

// certificate writes a self-signed certificate for sip.example.org, and its key.
func certificate(t *testing.T, h *lab.Host, name string) (certificateFile, keyFile string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{DNSNames: []string{"sip.example.org"}, NotAfter: time.Now().Add(time.Hour)}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	secret, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	return h.WriteFile(name+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})),
		h.WriteFile(name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}))
}

func TestTLSVerifiesTheServer(t *testing.T) {
	t.Parallel()
	lan, files := lab.NewLAN(t), lab.NewHost(t, "authority")
	ours, key := certificate(t, files, "ours")
	other, _ := certificate(t, files, "other")
	capture := lan.Capture()
	server := lan.Server(fmt.Sprintf("[tls]\nlisten = \":5061\"\ncertificate = %q\nkey = %q\n", ours, key) + lab.Crew("alice", "bob", "carol"))
	radio := func(user, trusted, name string) *lab.Radio {
		keys := fmt.Sprintf("transport = \"tls\"\nca_file = %q\ntls_name = %q", trusted, name)
		return lan.Radio(user, lab.Account(netip.AddrPortFrom(server.Address.Addr(), 5061), lab.Password(user), lab.Config{}, keys))
	}

	for _, c := range []struct{ trusted, name, why string }{
		{other, "sip.example.org", "unknown authority"}, {ours, "sip.example.net", "not sip.example.net"},
	} {
		carol := radio("carol", c.trusted, c.name)
		waitProblem(carol, "server", c.why)
		carol.StartCtl("call").WantExit(1, c.why, "server.ca_file")
		carol.Stop()
	}

	alice, bob := radio("alice", ours, "sip.example.org"), radio("bob", ours, "sip.example.org")
	alice.WaitRegistered()
	bob.WaitRegistered()
	alice.Say(word)
	bob.WaitHeard(word)
	if bytes.Contains(capture.Pcap(), []byte("SIP/2.0")) {
		t.Error("SIP crossed the network in the clear")
	}
}

func TestRadioBehindNAT(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob"))
	alice, bob := server.Radio("alice", lab.Config{}), lan.HostBehindNAT("bob").Radio("bob", server.Account("bob", lab.Config{}))
	bob.WaitRegistered()

	// Bob is called, and must hear before he has said anything.
	lab.Converse(alice, bob)
	waitParticipants(bob, alice, bob)
	alice.Ctl("hangup")
	lab.WaitNoCall(bob)
}

func TestServerMarksSIPOnTheConnectionsThatItAccepts(t *testing.T) {
	t.Parallel()
	server, radio := overTLS(t, lab.NewLAN(t), lab.Crew("alice", "bob"))
	// A radio can then log on only if the answers have the default DSCP of signalling.
	server.Host.Run("nft", "add table ip f; add chain ip f c { type filter hook output priority 0; }; add rule ip f c tcp flags psh ip dscp != 40 drop")
	radio("alice", lab.Config{}).WaitRegistered()
	server.Radio("bob", lab.Config{}, `transport = "tcp"`).WaitRegistered()
}
