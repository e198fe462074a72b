package core

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

const overTCP = `transport = "tcp"`

func TestUsersOfTwoServersShareACall(t *testing.T) {
	s := newSite(t)
	near := s.user(firstUser, firstGroup, first, overTCP)
	far := s.radio(s.lan.HostBehindNAT(secondUser), secondUser, firstGroup, second)

	lab.Converse(far, near)
	for _, r := range []*lab.Radio{near, far} {
		r.WaitCall("both participants", func(c api.Call) bool {
			return len(c.Participants) == 2 && slices.Contains(c.Participants, near.User) && slices.Contains(c.Participants, far.User)
		})
	}

	near.Ctl("press")
	far.WaitTalker(near.User)
	waiting := far.StartCtl("press")
	far.WaitFloor(api.FloorQueued)
	near.Ctl("release")
	waiting.WantExit(0)
	near.WaitTalker(far.User)

	far.Ctl("hangup")
	lab.WaitNoCall(near, far)
}

func TestPrivateCallAcrossTwoServers(t *testing.T) {
	s := newSite(t)
	caller, callee := s.user(firstUser, firstGroup, first), s.user(secondUser, secondGroup, second)

	cancelled := caller.StartCtl("call", secondUser, "--manual")
	caller.WaitEvent(api.EventRinging)
	caller.Ctl("hangup")
	cancelled.WantExit(1)
	callee.WaitEvent(api.EventMissed)
	lab.WaitNoCall(caller, callee)

	caller.Ctl("call", secondUser)
	callee.WaitCall("the private call", func(c api.Call) bool { return c.Active && c.Kind == api.KindPrivate && c.Target == caller.User })
	lab.Converse(caller, callee)
	callee.Ctl("hangup")
	lab.WaitNoCall(caller, callee)
}

func TestKillingOneServerLeavesTheOthersCall(t *testing.T) {
	s := newSite(t)
	talker, listener := s.user(secondUser, secondGroup, second), s.user(secondMate, secondGroup, second)
	lost := s.user(firstUser, secondGroup, first)

	long := lab.Speech.Head(2 * time.Second)
	talk := talker.StartSay(long)
	listener.WaitTalker(talker.User)
	lost.WaitTalker(talker.User)
	s.servers[first].Kill()
	talk.WantExit(0)
	listener.WaitHeard(long)
	listener.WaitFloor(api.FloorSilence)
	listener.Say(lab.Answer)
	talker.WaitHeard(lab.Answer)
	if log := s.servers[second].Stderr(); strings.Count(log, "call started") != 1 || strings.Count(log, "call released") != 0 {
		t.Errorf("want one call that goes on:\n%s", log)
	}
}

func TestRadiosAreReachedAfterTheCoreRestarts(t *testing.T) {
	s := newSite(t)
	caller := s.user(firstUser, firstGroup, first)
	overUDP, reconnected := s.user(secondUser, firstGroup, second), s.user(firstMate, firstGroup, first, overTCP)

	s.kamailio.Signal(syscall.SIGTERM)
	s.kamailio.Wait()
	s.startCore()
	caller.Ctl("press")
	overUDP.WaitTalker(caller.User)
	reconnected.WaitTalker(caller.User)
}
