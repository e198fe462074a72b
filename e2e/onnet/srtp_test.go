package onnet

import (
	"bytes"
	"fmt"
	"net/netip"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// overTLS returns a server, and a way to start radios that reach it by TLS.
func overTLS(t *testing.T, lan *lab.LAN, settings string) (*lab.Server, func(string, lab.Config) *lab.Radio) {
	trusted, key := certificate(t, lab.NewHost(t, "authority"), "ours")
	server := lan.Server(fmt.Sprintf("[tls]\ncertificate = %q\nkey = %q\n", trusted, key) + settings)
	return server, func(user string, c lab.Config) *lab.Radio {
		account := fmt.Sprintf("transport = \"tls\"\nca_file = %q\ntls_name = \"sip.example.org\"", trusted)
		r := lan.Radio(user, lab.Account(netip.AddrPortFrom(server.Address.Addr(), 5061), lab.Password(user), c, account))
		r.WaitRegistered()
		return r
	}
}

// wantNothingInClear looks for floor control by its name, which SRTCP hides, and for L16
// by its size, to which SRTP adds.
func wantNothingInClear(t *testing.T, capture *lab.Capture, filters ...lab.Filter) {
	t.Helper()
	const clearSpeech = 12 + 640
	protected := 0
	for _, p := range capture.Packets(filters...) {
		if len(p.Payload) == clearSpeech || len(p.Payload) >= 12 && bytes.Equal(p.Payload[8:12], []byte("MCPT")) {
			t.Fatalf("in clear from %v: %x", p.From, p.Payload)
		}
		if len(p.Payload) > clearSpeech {
			protected++
		}
	}
	if protected == 0 {
		t.Error("no protected speech was captured")
	}
}

func TestKeyedGroupIsNeverInClearOnEitherPath(t *testing.T) {
	t.Parallel()
	lan, files := lab.NewLAN(t), lab.NewHost(t, "files")
	capture := lan.Capture()
	server, radio := overTLS(t, lan, lab.Crew("alice", "bob", "carol")+"require_srtp = true\n")
	g := lab.Fire
	g.KeyFile = files.Path("fire.key")
	files.Run("monpctl", "keygen", g.KeyFile)
	c := lab.Config{Network: "auto", Groups: []lab.Group{g}}
	alice, bob, carol := radio("alice", c), radio("bob", c), server.Radio("carol", lab.Config{})

	lab.Converse(alice, bob)
	alice.WaitCall("a protected call", func(c api.Call) bool { return c.Served && c.Protected && c.Floor == api.FloorSilence })
	carol.StartCtl("call").WantExit(1, "488")
	server.Host.Ports[0].Partition()
	alice.Say(answer)

	bob.WaitHeard(word, answer)
	carol.WantSilence()
	wantNothingInClear(t, capture)
}

func TestProtectedAndClearLegsShareACall(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	server, radio := overTLS(t, lan, lab.Crew("alice", "bob"))
	alice, bob := radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})

	lab.Converse(bob, alice)

	port := alice.Host.Ports[0]
	wantNothingInClear(t, capture, func(p lab.Packet) bool { return port.Owns(p.From.Addr()) || port.Owns(p.To.Addr()) })
	alice.StartCtl("call", "bob").WantExit(1, "488") // a private call is protected at both ends
}

func TestKeyedGroupRefusesAServerWithoutTLS(t *testing.T) {
	t.Parallel()
	h := lab.NewHost(t, "alice")
	h.Run("monpctl", "keygen", h.Path("fire.key"))
	file := h.WriteFile("a.toml", []byte("network = 'auto'\nserver.address = '192.0.2.1'\n[[group]]\nid = 'fire'\nkey_file = 'fire.key'\n"))

	h.Start("monpd", "--check", "--config", file).WantExit(2, "a.toml:1", `server.transport = "tls"`)
}
