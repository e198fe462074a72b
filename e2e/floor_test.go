package e2e

import (
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

func TestBusyFloorIsDenied(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{Tables: patientFloor})

	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	bob.StartCtl("press").WantExit(1, "denied")
	bob.WaitEvent(api.EventDenied)
	bob.StartSay(word).WantExit(1, "denied")
	alice.WaitFloor(api.FloorHasPermission)

	alice.Ctl("release")
	waitFloorFree(bob)
	if rtp := capture.Packets(lab.From(bob.Host.Ports[0]), lab.ToPort(lab.Fire.AudioPort)); len(rtp) > 0 {
		t.Errorf("bob sent %d packets of speech without the floor", len(rtp))
	}
	bob.Say(answer)
	alice.WaitHeard(answer)
}

func TestTalkTimeLimit(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	alice := lan.Radio("alice", lab.Config{Tables: "[timers.floor]\nt206 = \"300ms\"\nt207 = \"300ms\""})
	bob := lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	placeCall(alice, bob)

	alice.Ctl("press")
	alice.WaitEvent(api.EventTalkWarning)
	alice.WaitEvent(api.EventRevoked)
	waitFloorFree(alice, bob)
	alice.Ctl("release")

	// A recording that is cut short is a failure, and stops on the air too.
	alicesSpeech := []lab.Filter{lab.From(alice.Host.Ports[0]), lab.ToPort(lab.Fire.AudioPort)}
	alice.StartSay(lab.Speech).WantExit(1)
	waitFloorFree(alice, bob)
	bob.Ctl("press")
	alice.WaitTalker(bob.User)
	sent := len(capture.Packets(alicesSpeech...))
	capture.Wait(20, "bob's speech", lab.From(bob.Host.Ports[0]), lab.ToPort(lab.Fire.AudioPort))
	if now := len(capture.Packets(alicesSpeech...)); sent == 0 || now != sent {
		t.Errorf("alice sent %d packets with the floor and %d without", sent, now-sent)
	}
}

func TestFloorIsFreedWhenTheTalker(t *testing.T) {
	t.Parallel()
	for name, leave := range map[string]func(*lab.Radio){
		"releases":     func(r *lab.Radio) { r.Ctl("release") },
		"hangs up":     func(r *lab.Radio) { r.Ctl("hangup") },
		"gets SIGTERM": (*lab.Radio).Stop,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lan := lab.NewLAN(t)
			alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
			placeCall(alice, bob)
			alice.Ctl("press")
			bob.WaitTalker(alice.User)

			leave(alice)
			waitFloorFree(bob)
			bob.Ctl("press")
		})
	}
}

func TestVanishedTalkerTimesOut(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice := lan.Radio("alice", lab.Config{})
	bob := lan.Radio("bob", lab.Config{Tables: "[timers.floor]\nt203 = \"1s\""})
	placeCall(alice, bob)
	alice.Ctl("press")
	bob.WaitTalker(alice.User)

	alice.Kill()
	waitFloorFree(bob)
	bob.Ctl("press")
}

func TestHeldPressLastsAsLongAsItsRequest(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	hold := func() *lab.Process {
		client := alice.Host.Start("curl", "-sSf", "--unix-socket", alice.Socket, "http://monpd/v1/press", "-d", `{"hold": true}`)
		bob.WaitTalker(alice.User)
		if !client.Running() {
			t.Fatalf("the press was answered at the grant: %s", client.Stdout())
		}
		return client
	}
	hold().Signal(syscall.SIGKILL)
	waitFloorFree(alice, bob)

	client := hold()
	alice.Ctl("release")
	client.WantExit(0)
	waitFloorFree(alice, bob)
}

func TestAKilledSayFreesTheFloor(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	say := alice.StartSay(make(speech.Clip, 25*speech.Rate))
	bob.WaitTalker(alice.User)
	say.Signal(syscall.SIGKILL)
	waitFloorFree(alice, bob)
	if heard := bob.Heard().Duration(); heard > 10*time.Second {
		t.Errorf("the talk went on for %v", heard)
	}
}
