package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

func fireWith(answer string, confirm bool) []lab.Group {
	g := lab.Fire
	g.Answer, g.Confirm = answer, confirm
	return []lab.Group{g}
}

func TestCallProbesThenAnnounces(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan := lab.NewLAN(t)
		capture := lan.Capture()
		alice, bob := lan.Radio("alice", lab.Config{Wire: wire}), lan.Radio("bob", lab.Config{Wire: wire})

		placeCall(alice, bob)

		capture.Wait(1, "an announcement", lab.ToPort(lab.MONPPort), lab.FirstOctet(monpAnnouncement))
		const probe = "\x01\x00\x14sip:fire@example.org"
		if first := capture.Packets(lab.ToPort(lab.MONPPort))[0]; string(first.Payload) != probe {
			t.Errorf("the first message is %q, want %q", first.Payload, probe)
		}
		if a, b := alice.WaitState("S3"), bob.WaitState("S3"); a.ID != b.ID || b.Originator != alice.User {
			t.Errorf("alice is in %+v, bob in %+v", a, b)
		}
	})
}

func TestConfirmMode(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan := lab.NewLAN(t)
		capture := lan.Capture()
		alice := lan.Radio("alice", lab.Config{Wire: wire, Groups: fireWith("auto", true)})
		bob := lan.Radio("bob", lab.Config{Wire: wire})
		carol := lan.Radio("carol", lab.Config{Wire: wire, Groups: fireWith("manual", false)})
		acceptedBy := func(users ...string) {
			t.Helper()
			alice.WaitCall("who accepted", func(c api.Call) bool { return slices.Equal(c.Accepted, users) })
		}

		alice.Ctl("call", "fire")
		carol.WaitState("S5")
		acceptedBy(bob.User)

		carol.Ctl("accept")
		acceptedBy(bob.User, carol.User)
		capture.Wait(1, "carol's ACCEPT", lab.From(carol.Host.Ports[0]), lab.ToPort(lab.MONPPort), lab.FirstOctet(monpAccept))
	})
}

func TestManualAnswer(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	manual := lab.Config{Groups: fireWith("manual", false)}
	alice, auto := lan.Radio("alice", lab.Config{}), lan.Radio("dave", lab.Config{})
	bob, carol := lan.Radio("bob", manual), lan.Radio("carol", manual)

	alice.Say(word)
	auto.WaitHeard(word)
	for _, r := range []*lab.Radio{bob, carol} {
		r.WaitEvent(api.EventIncoming)
		if call := r.WaitState("S4"); !call.Ringing || call.Active {
			t.Errorf("%s has %+v, want it ringing and not active", r.User, call)
		}
		r.WantSilence()
	}

	bob.Ctl("accept")
	carol.Ctl("reject")
	carol.WaitState("S6")
	alice.Say(answer)
	bob.WaitHeard(answer)
	carol.WantSilence()
}

func TestUnansweredCallIsForgotten(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice := lan.Radio("alice", lab.Config{Tables: "[timers.group]\nt3 = \"60s\""})
	bob := lan.Radio("bob", lab.Config{Groups: fireWith("manual", false), Tables: "[timers.group]\nty = \"200ms\"\ntz = \"200ms\""})

	alice.Ctl("call", "fire")
	bob.WaitEvent(api.EventIncoming)
	bob.WaitStatus("no call", func(s api.Status) bool { return len(s.Calls) == 0 })
	bob.StartCtl("accept").WantExit(1)
}

func TestLateEntry(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		t.Run("by probing", func(t *testing.T) {
			lan := lab.NewLAN(t)
			// The next periodic announcement is 40 s away or more.
			alice := lan.Radio("alice", lab.Config{Wire: wire, Tables: "[timers.group]\nt3 = \"60s\""})
			placeCall(alice)

			bob := lan.Radio("bob", lab.Config{Wire: wire, Tables: patientProbe})
			bob.Say(word)
			alice.WaitHeard(word)
			if a, b := alice.WaitState("S3"), bob.WaitState("S3"); a.ID != b.ID || a.Originator != alice.User {
				t.Errorf("alice is in %+v, bob in %+v", a, b)
			}
		})
		t.Run("by the periodic announcement", func(t *testing.T) {
			lan := lab.NewLAN(t)
			capture := lan.Capture()
			alice := lan.Radio("alice", lab.Config{Wire: wire, Tables: quickToAnnounce})
			placeCall(alice)

			bob := lan.Radio("bob", lab.Config{Wire: wire})
			bob.WaitState("S3")
			alice.Say(word)
			bob.WaitHeard(word)
			if probes := capture.Packets(lab.From(bob.Host.Ports[0]), lab.FirstOctet(monpProbe)); len(probes) > 0 {
				t.Errorf("bob sent %d probes, though his user did nothing", len(probes))
			}
		})
	})
}

func TestJoiningInMidBurst(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{Groups: fireWith("manual", false)})

	alice.StartSay(slices.Concat(lab.Speech, lab.Reply))
	capture.Wait(5, "alice's speech", lab.ToPort(lab.Fire.AudioPort))
	bob.Ctl("accept")
	lab.WaitSound(t, "bob", bob.Heard, func(heard speech.Clip) error { return speech.Contains(heard, lab.Reply.Tail(time.Second)) })
}

func TestLeaveAndRejoin(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	c := lab.Config{Tables: quickToAnnounce}
	alice, bob, carol := lan.Radio("alice", c), lan.Radio("bob", c), lan.Radio("carol", c)
	placeCall(alice, bob, carol)
	id := alice.WaitState("S3").ID

	// The call outlives its originator's leaving, and announcements do not pull her back.
	alice.Ctl("hangup")
	announcements := []lab.Filter{lab.ToPort(lab.MONPPort), lab.FirstOctet(monpAnnouncement)}
	capture.Wait(len(capture.Packets(announcements...))+2, "more announcements", announcements...)
	bob.Say(word)
	carol.WaitHeard(word)
	alice.WaitState("S6")
	alice.WantSilence()

	alice.Ctl("call", "fire")
	if got := alice.WaitState("S3").ID; got != id {
		t.Errorf("alice is back in call %d, want %d", got, id)
	}
	bob.Say(answer)
	alice.WaitHeard(answer)

	// The talk key alone rejoins too.
	waitFloorFree(carol)
	carol.Ctl("hangup")
	carol.Say(word)
	bob.WaitHeard(word)
}

func TestCallsMergeAfterAPartition(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan := lab.NewLAN(t)
		c := lab.Config{Wire: wire, Tables: quickToAnnounce}
		alice, bob := lan.Radio("alice", c), lan.Radio("bob", c)
		bob.Host.Ports[0].Partition()
		placeCall(alice)
		placeCall(bob)
		a, b := alice.WaitState("S3"), bob.WaitState("S3")
		if a.Originator == b.Originator {
			t.Fatalf("one call, of %s, across the partition", a.Originator)
		}

		bob.Host.Ports[0].Heal()
		merged := alice.WaitCall("the same call as bob", func(c api.Call) bool {
			other := bob.WaitState("S3")
			return c.ID == other.ID && c.Originator == other.Originator
		})
		if lower := min(a.ID, b.ID); wire == "draft" && merged.ID != lower {
			t.Errorf("call %d won, want the lower identifier, %d", merged.ID, lower)
		}
		alice.Say(word)
		bob.WaitHeard(word)
	})
}

func TestMaximumCallDuration(t *testing.T) {
	t.Parallel()
	alice := lab.NewLAN(t).Radio("alice", lab.Config{Tables: "[timers.group]\ntfg6 = \"2s\""})
	alice.Ctl("press")
	if call := alice.WaitState("S6"); call.Active {
		t.Errorf("the ended call is still active: %+v", call)
	}
}
