package onnet

import (
	"bytes"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestPreEstablishedCallGoesByREFERAndConnect(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob"))
	alice, bob := standing(server, "alice", lab.Config{}), standing(server, "bob", lab.Config{})
	capture := lan.Capture()
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	alice.Ctl("hangup")
	lab.WaitNoCall(alice, bob)

	for _, r := range []*lab.Radio{alice, bob} {
		for _, first := range []byte{0x90, 0x91} { // Connect and Disconnect
			capture.Wait(1, "call control for "+r.User, lab.FirstOctet(first), func(p lab.Packet) bool {
				return r.Host.Ports[0].Owns(p.To.Addr()) && bytes.Contains(p.Payload, []byte("MCPC"))
			})
		}
	}
	frames := capture.Pcap() // a large request goes by TCP
	for text, want := range map[string]bool{"REFER sip:pre-": true, "Refer-To: <cid:": true, ";method=BYE>": true, "INVITE sip:": false, "BYE sip:": false} {
		if bytes.Contains(frames, []byte(text)) != want {
			t.Errorf("that %q crossed the LAN should be %t", text, want)
		}
	}
}

func TestPreEstablishedChatAndASecondCall(t *testing.T) {
	t.Parallel()
	server, alice, bob := standingPair(t, chatGroup)
	carol := server.Radio("carol", lab.Config{})
	carol.Ctl("call")
	alice.Ctl("press")
	bob.Ctl("call")
	bob.WaitTalker(alice.User) // only the call's first floor message tells him
	alice.Ctl("release")
	waitParticipants(alice, alice, bob, carol)

	alice.Ctl("call", "bob")
	bob.WaitStatus("two calls", func(s api.Status) bool { return len(s.Calls) == 2 })
	alice.Ctl("press", "bob")
	bob.WaitTalker(alice.User)
	alice.Ctl("hangup", "bob")
	bob.WaitStatus("the chat alone", func(s api.Status) bool { return len(s.Calls) == 1 && s.Calls[0].Kind == api.KindGroup })
	bob.Ctl("press", "fire")
	alice.WaitTalker(bob.User)
}

func TestPreEstablishedRadioJoinsACallInAnotherCodec(t *testing.T) {
	t.Parallel()
	server := lab.NewLAN(t).Server(lab.Crew("alice", "bob") + chatGroup)
	alice, bob := standing(server, "alice", lab.Config{}), standing(server, "bob", lab.Config{Audio: lab.Audio{Codec: "pcmu"}})
	alice.Ctl("call")
	bob.Say(word)
	alice.WaitHeard(word)
	bob.Ctl("hangup")
	alice.Ctl("hangup")
	waitStanding(alice, bob)
	alice.Ctl("press", "bob")
	bob.WaitTalker(alice.User)
}

func TestPreEstablishedCallsAreRefusedRejectedAndCancelled(t *testing.T) {
	t.Parallel()
	server, alice, bob := standingPair(t, lab.Users("dan")+"rights.private = false\n")
	dan := standing(server, "dan", lab.Config{})
	dan.StartCtl("call", "fire").WantExit(1, "116: ")
	dan.StartCtl("call", "bob").WantExit(1, "107: ")

	carol := standing(server, "carol", lab.Config{Tables: "[private]\nanswer = \"manual\"\n"})
	for _, c := range []struct {
		callee *lab.Radio
		args   []string
	}{{bob, []string{"call", "bob", "--manual"}}, {carol, []string{"call", "carol"}}} {
		call := alice.StartCtl(c.args...)
		c.callee.WaitState("S5")
		c.callee.Ctl("reject")
		call.WantExit(1, "110: ")
		lab.WaitNoCall(alice, c.callee)

		call = alice.StartCtl(c.args...)
		c.callee.WaitState("S5")
		alice.Ctl("hangup")
		call.WantExit(1)
		c.callee.WaitEvent(api.EventMissed)
		lab.WaitNoCall(alice, c.callee)
	}
	alice.Ctl("press", "bob")
	bob.WaitTalker(alice.User)
}

func TestPreEstablishedRadioRejoinsAnEmergencyAndABroadcast(t *testing.T) {
	for flag, fits := range map[string]func(api.Call) bool{
		"--emergency": func(c api.Call) bool { return c.Active && c.Type == api.TypeEmergency },
		"--broadcast": func(c api.Call) bool { return c.Active && c.Kind == api.KindBroadcast },
	} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			server, alice, bob := standingPair(t, "")
			carol := standing(server, "carol", lab.Config{})
			alice.Ctl("call", flag)
			carol.WaitCall("the invitation", fits)
			bob.WaitCall("the invitation", fits)
			bob.Ctl("hangup")
			bob.Ctl("call")
			bob.WaitCall("the call again", fits)
			alice.Say(word)
			bob.WaitHeard(word)
		})
	}
}

func TestCrossingPreEstablishedCallsBecomeOne(t *testing.T) {
	t.Parallel()
	server, alice, bob := standingPair(t, "")
	for _, c := range [][2]string{{"bob", "alice"}, {"fire", "fire"}, {"bob", "alice"}} {
		waitStanding(alice, bob)
		cross(server, alice, bob, c[0], c[1])
	}
}

func TestPreEstablishedSessionReturnsAfterAServerRestart(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob"))
	radios := map[string]*lab.Radio{}
	for _, name := range []string{"alice", "bob"} { // with TCP, an idle radio notices at once
		radios[name] = server.Radio(name, lab.Config{}, "pre_established = true", `transport = "tcp"`)
	}
	alice, bob := radios["alice"], radios["bob"]
	waitStanding(alice, bob)
	alice.Ctl("call")
	server.Kill()
	for _, r := range radios {
		r.WaitStatus("no session and no call", func(s api.Status) bool { return !s.Server.PreEstablished && len(s.Calls) == 0 })
	}
	server.Start()
	waitStanding(alice, bob)
	alice.Say(word)
	bob.WaitHeard(word)
}

func TestEmergencyAndImplicitRequestGoByREFER(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob"))
	alice, bob := standing(server, "alice", lab.Config{}), server.Radio("bob", lab.Config{})
	alice.Ctl("alert")
	capture := lan.Capture()

	alice.Say(word) // an open alert makes it an emergency call

	bob.WaitHeard(word)
	waitOnlyCall(api.TypeEmergency, alice, bob)
	for _, text := range []string{"REFER sip:pre-", "Resource-Priority=mcpttp.15", "emergency-ind%20", "%3Bmc_implicit_request"} {
		if !bytes.Contains(capture.Pcap(), []byte(text)) {
			t.Errorf("%q did not cross the LAN", text)
		}
	}
}
