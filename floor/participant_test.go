package floor_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/testkit/rig"
)

func inEachKindOfCall(t *testing.T, test func(t *testing.T, name string, kind floor.Kind)) {
	for kind, name := range [...]string{floor.GroupCall: "group", floor.PrivateCall: "private", floor.BroadcastCall: "broadcast"} {
		t.Run(name, func(t *testing.T) { test(t, name, floor.Kind(kind)) })
	}
}

func TestParticipantPairs(t *testing.T) {
	inEachKindOfCall(t, func(t *testing.T, name string, kind floor.Kind) {
		rig.Pairs(t, "testdata/participant.txt", name, func(setup string) *floorRig { return newRadio(kind, setup).floorRig })
	})
}

func TestParticipantTimelines(t *testing.T) {
	const toCy = "Granted cy@0x9/p4 []"
	for _, c := range []struct{ name, setup, before, script, state, want string }{
		{"7.2.3 a free floor", "plain", "join", "press 1s", "H", "0 Request, 40 Request, 80 Request, 120 Taken, 120 !permitted"},
		{"7.2.3 a stronger request restarts the count", "plain", "press 100ms", "Request:cy 1s", "H", "140 Request, 180 Request, 220 Taken, 220 !permitted"},
		{"7.2.3 a weaker request does not", "plain", "press 100ms", "Request:bob 1s", "H", "120 Taken, 120 !permitted"},
		{"7.2.3 Taken restarts the count", "plain", "press 100ms", "Taken:bob 119ms", "P bob", "140 Request, 180 Request"},
		{"7.2.3 Granted restarts the count", "plain", "press 100ms", "Granted:bob>cy 119ms", "P cy", "140 Request, 180 Request"},
		{"7.2.3 speech restarts the count", "plain", "press 100ms", "RTP:bob 99ms", "P bob", "120 Request, 160 Request"},
		{"7.2.3 talk time", "plain", "originate", "31s", "S", "27000 !time-warning, 30000 Release, 30000 !time-up, 30040 Release, 30080 Release"},
		{"7.2.3 inactivity", "plain", "join", "11m", "O", "600000 !inactive"},
		{"7.2.3 C205", "plain", "originate Request:cy+high", "320ms", "S", "80 " + toCy + ", 160 " + toCy + ", 240 " + toCy},
		{"7.2.3 C204", "queueing", "press QPI:me", "ask 1s", "S", "0 QPR, 80 QPR, 160 QPR, 240 !unanswered"},
		{"7.2.3 an offer lapses", "queueing", "press QPI:me", "Granted:bob>me 80ms Granted:bob>me 3s accept", "S", "0 !offered, 3000 !unanswered"},
		{"7.2.3 a withdrawn request leaves the queue", "queueing", "originate Request:bob+q Release:bob", "release", "S", "0 Release"},
		{"an offer is void once another has the floor", "queueing", "press QPI:me Granted:bob>me", "Granted:bob>cy+me accept", "Q cy #1", "0 !in-queue 1"},
		{"a press ends the repeats of Release", "plain", "originate release 10ms", "press 79ms", "P", "10 Request, 50 Request"},
		{"a press during a hand-over waits", "plain", "originate Request:cy+high", "press 20ms RTP:cy", "P cy", "20 Request"},
		{"and is taken back", "plain", "originate Request:cy+high", "press release 20ms RTP:cy", "N cy", ""},
		{"and ends with the call", "plain", "originate Request:cy+high", "press stop join", "S", ""},
		{"a lost Release", "plain", "RTP:bob", "200ms RTP:cy", "N cy", ""},
		{"speech behind its Release", "plain", "RTP:bob Release:bob", "199ms RTP:bob Taken:bob", "S", ""},
		{"a new burst whose messages were lost", "plain", "RTP:bob Release:bob", "200ms RTP:bob", "N bob", ""},
		{"a quick second burst", "plain", "RTP:bob Release:bob", "Request:bob 120ms RTP:bob", "N bob", ""},
		{"one introduction every T201", "plain", "originate 1s", "introduce 39ms introduce 1ms introduce", "H", "1000 Taken, 1040 Taken"},
		{
			"a talker who never answers", "plain", "originate 1s", strings.Repeat("RTP:bob 20ms ", 9), "N bob",
			"1000 Claim, 1040 Claim, 1080 Claim, 1120 Claim, 1160 Release, 1160 !yielded",
		},
		{"a weaker talker who answers", "plain", "originate 1s", "Claim:bob 150ms RTP:bob 150ms RTP:bob", "H", "1000 Claim, 1150 Claim, 1300 Claim"},
		{"stray packets far apart", "plain", "originate 1s", "RTP:bob 200ms RTP:bob", "H", "1000 Claim, 1200 Claim"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRadio(floor.GroupCall, c.setup)
			r.Play(t, c.before)
			r.Expect(t, c.script, c.state, lines(c.want)...)
		})
	}
}

func lines(transcript string) []string {
	if transcript == "" {
		return nil
	}
	return strings.Split(transcript, ", ")
}

func TestRequestToADeafTalkerEnds(t *testing.T) {
	r := newRadio(floor.GroupCall, "plain")
	r.Play(t, "RTP:bob press "+strings.Repeat("20ms RTP:bob ", 55))
	r.Expect(t, "20ms", "N bob", "1120 Release", "1120 !unanswered")
}

func TestPreemption(t *testing.T) {
	for _, c := range []struct {
		name    string
		ours    floor.Level
		request floor.Message
		want    floor.State
	}{
		{"a tie", floor.Normal, cy.requests(3, normal), floor.HasPermission},
		{"higher priority", floor.Normal, bob.requests(4, normal), floor.PendingGranted},
		{"imminent peril over any priority", floor.Normal, bob.requests(0, peril), floor.PendingGranted},
		{"emergency over imminent peril", floor.ImminentPeril, bob.requests(0, emergency), floor.PendingGranted},
		{"no priority over imminent peril", floor.ImminentPeril, cy.requests(255, normal), floor.HasPermission},
		{"no imminent peril over emergency", floor.Emergency, cy.requests(255, peril), floor.HasPermission},
		{"priority among emergencies", floor.Emergency, bob.requests(4, emergency), floor.PendingGranted},
	} {
		r := newRadio(floor.GroupCall, "plain")
		r.Play(t, "originate")
		r.floor.SetRank(c.ours, 3)
		if r.receive(c.request); r.floor.State() != c.want {
			t.Errorf("%s: the talker is in %v, want %v", c.name, r.floor.State(), c.want)
		}
	}
}

func TestTalkerKeepsItsName(t *testing.T) {
	r := newRadio(floor.GroupCall, "plain")
	r.receive(bob.requests(3, normal), floor.Message{Type: floor.Taken, SSRC: uint32(bob)})
	if ssrc, name, ok := r.floor.Talker(); user(ssrc) != bob || name != "bob" || !ok {
		t.Errorf("after a Floor Taken with no User ID the talker is %d %q (%t), want bob", ssrc, name, ok)
	}
}

func TestParticipantRandomEvents(t *testing.T) {
	inEachKindOfCall(t, func(t *testing.T, _ string, kind floor.Kind) {
		for _, setup := range []string{"plain", "queueing"} {
			build := func() *floorRig { return newRadio(kind, setup).floorRig }
			rig.Wander(t, 60, "10ms 40ms 120ms 330ms 3.9s 28s press release QPI:me", build, func(r *floorRig) error {
				// Even a key that stays down must not keep the machine going.
				if r.Play(t, "15m"); r.State() != "O" || len(r.Running()) > 0 {
					return fmt.Errorf("left alone, it stays in %s with timers %v", r.State(), r.Running())
				}
				return nil
			})
		}
	})
}
