package onnet

import (
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// restricted returns a server on which alice lacks some rights, with her radio and bob's.
func restricted(t *testing.T, rights ...string) (alice, bob *lab.Radio) {
	t.Helper()
	settings := lab.Users("alice")
	for _, right := range rights {
		settings += "rights." + right + " = false\n"
	}
	server := lab.NewLAN(t).Server(settings + lab.Users("bob") + lab.Members("fire", "alice", "bob"))
	return server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})
}

func wantRefused(t *testing.T, r *lab.Radio, words string, args ...string) {
	t.Helper()
	if p := r.StartCtl(args...); p.Wait() == 0 || !strings.Contains(p.Stderr(), words) {
		t.Errorf("%v was not refused with %q: %s%s", args, words, p.Stdout(), p.Stderr())
	}
}

// waitStates waits for MEG, MEGC, MIG, MIGC and MEA, in that order.
func waitStates(r *lab.Radio, want string) {
	r.WaitStatus("the states "+want, func(status api.Status) bool {
		s := status.Groups[0].States
		return strings.Join([]string{string(s.MEG), string(s.MEGC), string(s.MIG), string(s.MIGC), string(s.MEA)}, " ") == want
	})
}

const calm = "no-emergency capable no-imminent-peril capable no-alert"

func TestClientWalksTheMEGAndMIGAndMEAStates(t *testing.T) {
	t.Parallel()
	server, alice, bob := pair(t, "")
	waitStates(alice, calm)
	for _, step := range []struct{ command, pending, granted, others string }{
		{
			"call --imminent-peril", "no-emergency capable confirm-pending requested no-alert",
			"no-emergency capable in-progress granted no-alert", "no-emergency capable in-progress capable no-alert",
		},
		{"downgrade", "no-emergency capable cancel-pending granted no-alert", calm, calm},
		{
			"upgrade --emergency", "confirm-pending requested no-imminent-peril capable no-alert",
			"in-progress granted no-imminent-peril capable no-alert", "in-progress capable no-imminent-peril capable no-alert",
		},
		{"downgrade", "cancel-pending granted no-imminent-peril capable no-alert", calm, calm},
		{"alert", "no-emergency capable no-imminent-peril capable confirm-pending", "no-emergency capable no-imminent-peril capable initiated", calm},
		{"alert --cancel", "no-emergency capable no-imminent-peril capable cancel-pending", calm, calm},
	} {
		thaw := server.Freeze()
		command := alice.StartCtl(strings.Fields(step.command)...)
		waitStates(alice, step.pending)
		thaw()
		command.WantExit(0)
		waitStates(alice, step.granted)
		waitStates(bob, step.others)
	}
	text := alice.Ctl("status")
	if wantWords(t, alice.Ctl("status", "--json"), `"meg":"no-emergency"`, `"mea":"no-alert"`); strings.Contains(text, lab.Fire.Address.String()) {
		t.Errorf("status shows an address that is not used:\n%s", text)
	}
}

func TestRefusedEmergencyRequestsLeaveTheStatesAsTheyWere(t *testing.T) {
	t.Parallel()
	alice, bob := restricted(t, "emergency", "imminent_peril", "alert", "cancel_others")
	for _, command := range []string{"call --emergency", "call --imminent-peril", "alert"} {
		wantRefused(t, alice, "100", strings.Fields(command)...)
		waitStates(alice, calm)
	}
	// Her alert is still open here, and asks for an emergency that she may not have.
	alice.Say(word)
	bob.WaitHeard(word)
	wantRefused(t, alice, "100", "upgrade", "--emergency")
	waitStates(alice, calm)

	bob.Ctl("upgrade", "--emergency")
	waitOnlyCall(api.TypeEmergency, alice)
	wantRefused(t, alice, "100", "downgrade")
	waitStates(alice, "in-progress capable no-imminent-peril capable no-alert")
}

func TestEmergencyPreemptsTheTalkerAndBringsBackAMemberWhoLeft(t *testing.T) {
	t.Parallel()
	for name, kind := range map[string]string{"prearranged": "", "chat": chatGroup} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, alice, bob := pair(t, kind)
			carol := server.Radio("carol", lab.Config{})
			bob.Ctl("call")
			alice.Ctl("call")
			carol.Ctl("call")
			carol.Ctl("hangup")
			waitParticipants(bob, alice, bob)
			bob.Ctl("press")

			alice.Ctl("upgrade", "--emergency")
			waitOnlyCall(api.TypeEmergency, bob, carol)
			alice.Say(word)
			bob.WaitEvent(api.EventRevoked)
			carol.WaitHeard(word)
			alice.Ctl("downgrade")
			waitOnlyCall(api.TypeNormal, bob, carol)
			bob.Ctl("upgrade", "--imminent-peril")
			waitOnlyCall(api.TypeImminentPeril, alice, carol)
		})
	}
}

func TestEmergencyPrivateCallThroughTheServerCarriesTheLocation(t *testing.T) {
	t.Parallel()
	_, alice, bob := pair(t, "")
	alice.Ctl("location", "46.55", "7.98")
	alice.Ctl("call", "--emergency", "bob")
	bob.WaitCall("an emergency with a place", func(c api.Call) bool {
		return c.Type == api.TypeEmergency && strings.HasPrefix(c.Location, "geo:46.5")
	})
	alice.Ctl("downgrade")
	waitOnlyCall(api.TypeNormal, alice, bob)
	bob.Ctl("upgrade", "--emergency")
	waitOnlyCall(api.TypeEmergency, alice, bob)
}

func TestWarning149AndItsInfoTellOfARefusedAlert(t *testing.T) {
	t.Parallel()
	alice, bob := restricted(t, "alert")
	wantRefused(t, alice, "NOBODY", "alert")
	wantWords(t, alice.Ctl("call"), "EMERGENCY")
	wantWords(t, alice.WaitEvent(api.EventNotice).Message, "149", "refused the alert")
	waitOnlyCall(api.TypeEmergency, bob)
	waitStates(alice, "in-progress granted no-imminent-peril capable no-alert")
}

func TestTNG2EndsAnEmergencyInAndOutsideTheCall(t *testing.T) {
	t.Parallel()
	server := lab.NewLAN(t).Server("emergency_limit = \"3s\"\n" + lab.Crew("alice", "bob"))
	alice, bob := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})
	alice.Ctl("call", "--emergency")
	waitActive(bob)
	bob.Ctl("hangup")
	waitStates(bob, "in-progress capable no-imminent-peril capable no-alert")
	waitStates(alice, calm)
	waitStates(bob, calm)
}

func TestAlertThroughTheServerReachesLateMembersAndOutlivesARestart(t *testing.T) {
	t.Parallel()
	server, alice, bob := pair(t, "")
	alice.Ctl("location", "46.55", "7.98")
	alice.Ctl("alert")
	wantWords(t, bob.WaitEvent(api.EventAlert).Message, "alice", "geo:46.5")
	wantWords(t, alice.WaitEvent(api.EventAlertAcknowledged).Message, "the server has received")

	server.Kill()
	server.Start()
	carol := server.Radio("carol", lab.Config{})
	alice.StartCtl("press").Wait() // so that the two need not wait for an idle check
	bob.StartCtl("call").Wait()
	waitAlerts(1, carol)
	bob.WaitRegistered()
	alice.Ctl("alert", "--cancel")
	waitAlerts(0, bob, carol)
	wantEvents(t, bob, api.EventAlert, 1)
}

func TestDowngradeEndsAGroupStateThatHasOutlivedItsCall(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--emergency", "--imminent-peril"} {
		t.Run(flag[2:], func(t *testing.T) {
			t.Parallel()
			_, alice, bob := pair(t, "")
			alice.Ctl("call", flag)
			waitActive(bob)
			bob.Ctl("hangup")
			lab.WaitNoCall(alice)
			alice.Ctl("downgrade")
			waitStates(alice, calm)
			waitStates(bob, calm)
			bob.Ctl("call")
			waitOnlyCall(api.TypeNormal, alice, bob)
		})
	}
}
