package onnet

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func standing(server *lab.Server, name string, c lab.Config) *lab.Radio {
	r := server.Radio(name, c, "pre_established = true")
	waitStanding(r)
	return r
}

// standingPair is [pair] with pre-established sessions.
func standingPair(t *testing.T, settings string) (server *lab.Server, alice, bob *lab.Radio) {
	t.Helper()
	server = lab.NewLAN(t).Server(lab.Crew("alice", "bob", "carol") + settings)
	return server, standing(server, "alice", lab.Config{}), standing(server, "bob", lab.Config{})
}

func waitStanding(radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitStatus("a pre-established session", func(s api.Status) bool { return s.Server.PreEstablished })
	}
}

func TestCallsInAPreEstablishedSession(t *testing.T) {
	t.Parallel()
	_, alice, bob := standingPair(t, "")
	lab.Converse(alice, bob)
	waitParticipants(alice, alice, bob)
	alice.Ctl("upgrade", "--emergency")
	bob.WaitCall("the emergency", func(c api.Call) bool { return c.Type == api.TypeEmergency })
	alice.Ctl("downgrade")
	alice.Ctl("hangup")
	lab.WaitNoCall(alice, bob)

	bob.Say(answer, "alice")
	alice.WaitHeard(answer, answer)
	alice.Ctl("hangup")
	lab.WaitNoCall(alice, bob)

	ringing := alice.StartCtl("call", "bob", "--manual")
	bob.WaitState("S5")
	bob.Ctl("accept")
	ringing.WantExit(0)
	alice.Say(word)
	bob.WaitHeard(word, word)
	bob.Ctl("hangup")
	lab.WaitNoCall(alice, bob)

	alice.StartCtl("call", "nobody").WantExit(1, "404")
	for _, r := range []*lab.Radio{alice, bob} {
		if !r.Status().Server.PreEstablished {
			t.Errorf("%s has lost its session", r.User)
		}
	}
}

func TestUnansweredPreEstablishedSessionIsAskedForAgain(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture, server := lan.Capture(), lan.Server(lab.Crew("alice"))
	server.Host.Run("nft", "add table ip f; add chain ip f c { type filter hook input priority 0; }; add rule ip f c meta l4proto tcp reject with tcp reset; "+
		fmt.Sprintf("add rule ip f c meta l4proto udp @th,64,48 %#x drop", "INVITE"))
	alice := server.Radio("alice", lab.Config{}, "pre_established = true")
	// An INVITE is sent four times in the 4 s that it may take (RFC 3261 section 17.1.1.2).
	capture.Wait(5, "a second attempt", func(p lab.Packet) bool { return bytes.HasPrefix(p.Payload, []byte("INVITE ")) })
	server.Host.Run("nft", "delete table ip f")
	waitStanding(alice)
}
