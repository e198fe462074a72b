package onnet

import (
	"bytes"
	"fmt"
	"os"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestSpeechThroughTheServerArrivesFromItsFirstWord(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture, server := lan.Capture(), lan.Server(lab.Crew("alice", "bob"))
	alice, bob := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})

	lab.Converse(alice, bob)

	waitParticipants(alice, alice, bob)
	waitParticipants(bob, alice, bob)
	wantWords(t, bob.Ctl("peers", "--json"), alice.User, `"found":"server"`, `"quality"`)
	if !bytes.Contains(capture.Pcap(), []byte("mc_implicit_request")) {
		t.Error("the INVITE did not ask for the floor")
	}
	for _, p := range capture.Packets() {
		if p.To.Addr() != server.Address.Addr() && p.From.Addr() != server.Address.Addr() {
			t.Fatalf("a packet went past the server, from %v to %v", p.From, p.To)
		}
	}
}

func TestChatCallInvitesNobody(t *testing.T) {
	t.Parallel()
	_, alice, bob := pair(t, chatGroup)

	alice.Ctl("call")
	waitParticipants(alice, alice)
	if calls := bob.Status().Calls; len(calls) > 0 {
		t.Errorf("bob did not join, but is in %+v", calls)
	}
	bob.Ctl("call")
	waitParticipants(alice, alice, bob)
	lab.Converse(alice, bob)
}

func TestLateEntryLeavingAndRejoiningThroughTheServer(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob", "carol"))
	alice, bob := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})
	alice.Ctl("call")
	waitActive(bob)

	// Her radio would choose another codec than the call has.
	carol := server.Radio("carol", lab.Config{Audio: lab.Audio{Codec: "pcmu"}})
	waitParticipants(alice, alice, bob, carol)
	carol.Ctl("hangup")
	waitParticipants(alice, alice, bob)
	alice.Say(word)
	bob.WaitHeard(word)
	carol.WantSilence()

	capture := lan.Capture()
	carol.Ctl("call")
	waitParticipants(carol, alice, bob, carol)
	if sent := capture.Pcap(); !bytes.Contains(sent, []byte("INVITE sip:")) || bytes.Contains(sent, []byte("INVITE sip:mcptt@")) {
		t.Error("carol did not rejoin by the session's identity")
	}
	carol.WaitFloor(api.FloorSilence)
	carol.Say(answer)
	alice.WaitHeard(answer)

	// The call that she could rejoin is over by then, so she starts another.
	carol.Ctl("hangup")
	bob.Ctl("hangup")
	lab.WaitNoCall(alice)
	carol.Ctl("call")
	waitParticipants(bob, alice, bob, carol)
}

func TestGroupCallAnsweredByHand(t *testing.T) {
	t.Parallel()
	server, byHand := lab.NewLAN(t).Server(lab.Crew("alice", "bob")), lab.Fire
	byHand.Answer = "manual"
	alice, bob := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{Groups: []lab.Group{byHand}})

	call := alice.StartCtl("call")
	bob.WaitEvent(api.EventIncoming)
	bob.Ctl("accept")
	call.WantExit(0)
	waitParticipants(bob, alice, bob)
}

func TestSessionTimerKeepsACallAndDropsAKilledTalker(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	server := lan.Server("session_interval = \"3s\"\nmin_session_interval = \"2s\"\n[timers.server]\nt1 = \"1s\"\n" + lab.Crew("alice", "bob", "carol"))
	alice, bob, carol := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{}), server.Radio("carol", lab.Config{})
	alice.Ctl("call")
	waitParticipants(alice, alice, bob, carol)
	before := bob.Status().Calls[0].ID

	carol.Ctl("press")
	bob.WaitTalker(carol.User)
	carol.Kill()
	bob.WaitFloor(api.FloorSilence)
	waitParticipants(bob, alice, bob)

	// Carol's session has run out, and the others are as old.
	refresh := func(p lab.Packet) bool {
		return bytes.Contains(p.Payload, []byte("Session-Expires")) && bytes.HasPrefix(p.Payload, []byte("UPDATE "))
	}
	capture.Wait(4, "the refreshes", refresh)
	alice.Say(word)
	bob.WaitHeard(word)
	if after := bob.Status().Calls[0].ID; after != before {
		t.Errorf("bob's call %d gave way to %d", before, after)
	}
}

func TestRefusalsShowTheirCodeAndMeaning(t *testing.T) {
	t.Parallel()
	limited := lab.Users("alice") + "max_affiliations = 1\n[user.rights]\nprivate = false\n" + lab.Users("bob")
	server := lab.NewLAN(t).Server(limited + lab.Members("fire", "alice", "bob") + lab.Members("medic", "alice", "bob") + lab.Members("police", "bob"))
	groups := []lab.Group{lab.Fire, lab.NewGroup("medic", "239.10.0.2"), lab.NewGroup("police", "239.10.0.3"), lab.NewGroup("navy", "239.10.0.4")}
	alice := server.Radio("alice", lab.Config{Groups: groups})

	waitProblem(alice, "affiliation", "not affiliated to medic")
	alice.StartCtl("call", "medic").WantExit(1, "120: not affiliated to this group")
	alice.StartCtl("press", "police").WantExit(1, "116: ", "member")
	alice.StartCtl("call", "navy").WantExit(1, "113: ")
	alice.StartCtl("call", "bob").WantExit(1, "107: ", "private")
	alice.StartCtl("call", "fire").WantExit(1, "logged on")
	lab.WaitNoCall(alice)

	report := alice.StartCtl("doctor").WantExit(1).Stdout()
	wantWords(t, report, "logged on to "+server.Address.String(), "not affiliated to medic")
}

func TestReloadAffiliatesANewGroup(t *testing.T) {
	t.Parallel()
	server := lab.NewLAN(t).Server(lab.Crew("alice", "bob") + lab.Members("medic", "alice", "bob"))
	alice := server.Radio("alice", lab.Config{Groups: []lab.Group{lab.NewGroup("medic", "239.10.0.2")}})
	bob := server.Radio("bob", lab.Config{})

	file, err := os.ReadFile(bob.Host.Path("bob.toml"))
	if err != nil {
		t.Fatal(err)
	}
	bob.Host.WriteFile("bob.toml", fmt.Appendf(file, "[[group]]\nid = %q\n", lab.URI("medic")))
	bob.Signal(syscall.SIGHUP)
	bob.WaitStatus("both groups affiliated", func(s api.Status) bool {
		return len(s.Groups) == 2 && s.Groups[0].Affiliated && s.Groups[1].Affiliated
	})
	alice.Ctl("call")
	waitActive(bob)

	bob.Host.WriteFile("bob.toml", file)
	bob.Signal(syscall.SIGHUP)
	lab.WaitNoCall(bob, alice)
	if problems := bob.Events(api.EventProblem); len(problems) > 0 {
		t.Errorf("bob was told of %+v", problems)
	}
}

func TestCallerIsToldWhichRequiredMemberIsMissing(t *testing.T) {
	t.Parallel()
	server, alice, _ := pair(t, "required = ['bob', 'carol']\nack_timeout = '1s'\nreport_missing = true\n")
	manual := lab.Fire
	manual.Answer = "manual"
	server.Radio("carol", lab.Config{Groups: []lab.Group{manual}})

	wantWords(t, alice.Ctl("call"), "111")

	if e := alice.WaitEvent(api.EventText); e.Text != "the call went ahead without sip:carol@example.org" {
		t.Errorf("the text is %q", e.Text)
	}
}

func TestChangeOfTypeReachesAMemberWhoIsStillBeingInvited(t *testing.T) {
	t.Parallel()
	server, alice, _ := pair(t, "")
	manual := lab.Fire
	manual.Answer = "manual"
	carol := server.Radio("carol", lab.Config{Groups: []lab.Group{manual}})
	alice.Ctl("call")
	carol.WaitState("S4")

	alice.Ctl("upgrade", "--imminent-peril")
	carol.Ctl("accept")

	waitOnlyCall(api.TypeImminentPeril, carol)
}
