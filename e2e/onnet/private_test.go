package onnet

import (
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestPrivateCallThroughTheServer(t *testing.T) {
	t.Parallel()
	server, alice, bob := pair(t, "")
	alice.StartCtl("call", "carol").WantExit(1, "carol")
	carol := server.Radio("carol", lab.Config{})

	alice.Ctl("call", "bob")
	if call := bob.WaitState("S4"); call.Kind != api.KindPrivate || call.Target != alice.User || call.Duplex {
		t.Errorf("bob is in %+v", call)
	}
	carol.StartCtl("call", "bob").WantExit(1, "busy")
	wantWords(t, bob.WaitEvent(api.EventMissed).Message, "carol")
	lab.Converse(alice, bob)
	carol.WantSilence()
	bob.Ctl("hangup")
	lab.WaitNoCall(alice, bob)
}

func TestManualPrivateCallIsRejectedCancelledAndTaken(t *testing.T) {
	t.Parallel()
	_, alice, bob := pair(t, "")
	ring := func(flags ...string) *lab.Process {
		call := alice.StartCtl(append([]string{"call", "bob", "--manual"}, flags...)...)
		bob.WaitEvent(api.EventIncoming)
		alice.WaitEvent(api.EventRinging)
		return call
	}

	call := ring()
	bob.Ctl("reject")
	call.WantExit(1, "rejected", "110: ")
	lab.WaitNoCall(alice, bob)

	call = ring()
	alice.Ctl("hangup")
	call.WantExit(1)
	bob.WaitEvent(api.EventMissed)
	lab.WaitNoCall(alice, bob)

	call = ring("--no-floor")
	bob.Ctl("accept")
	call.WantExit(0)
	for _, r := range []*lab.Radio{alice, bob} {
		r.WaitCall("full duplex", func(c api.Call) bool { return c.Active && c.Duplex })
	}
	both := []*lab.Process{alice.StartSay(word), bob.StartSay(answer)}
	bob.WaitHeard(word)
	alice.WaitHeard(answer)
	for _, say := range both {
		say.WantExit(0)
	}
}

// cross has two radios call at once, and checks that they end in one call.
func cross(server *lab.Server, alice, bob *lab.Radio, aliceCalls, bobCalls string) {
	// Both requests wait at the server, so neither radio has heard of the other's.
	thaw := server.Freeze()
	calls := []*lab.Process{alice.StartCtl("call", aliceCalls), bob.StartCtl("call", bobCalls)}
	alice.WaitState("S2")
	bob.WaitState("S2")
	thaw()
	for _, call := range calls {
		call.WantExit(0)
	}
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	alice.Ctl("hangup")
	lab.WaitNoCall(alice, bob)
}

func TestCrossingPrivateCallsBecomeOne(t *testing.T) {
	t.Parallel()
	server, alice, bob := pair(t, "")
	for range 8 {
		cross(server, alice, bob, "bob", "alice")
	}
	if missed := append(alice.Events(api.EventMissed), bob.Events(api.EventMissed)...); len(missed) > 0 {
		t.Errorf("no call was missed, but: %+v", missed)
	}
}

func TestPrivacyHidesAParticipant(t *testing.T) {
	t.Parallel()
	server := lab.NewLAN(t).Server(lab.Crew("alice", "bob"))
	alice, bob := server.Radio("alice", lab.Config{}, "privacy = true"), server.Radio("bob", lab.Config{})

	alice.Say(word)
	bob.WaitHeard(word)
	call := bob.WaitCall("two participants", func(c api.Call) bool { return len(c.Participants) == 2 })
	if slices.Contains(call.Participants, alice.User) || call.Originator == alice.User {
		t.Errorf("bob sees %+v", call)
	}
	if peers := bob.Ctl("peers"); strings.Contains(peers, "anonymous") {
		t.Errorf("an alias cannot be called, but is listed:\n%s", peers)
	}
	alice.Ctl("hangup")
	lab.WaitNoCall(bob)
	alice.Ctl("call", "bob")
	waitActive(bob)
	if seen := bob.Ctl("status") + bob.Ctl("history") + bob.Ctl("peers"); strings.Contains(seen, "alice") {
		t.Errorf("bob sees:\n%s", seen)
	}
}
