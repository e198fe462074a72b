package privatecall_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/rig"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/privatecall"
)

func TestPrivateTypePairs(t *testing.T) {
	rig.Pairs(t, "testdata/type.txt", "standard", func(setup string) *callRig { return ours(t, monp.Standard, setup).typed().callRig })
}

func newTypedPair(t *testing.T) *pair {
	p := newPair(t, monp.Standard, [2]uint16{20, 10}, false)
	p.radios[0].typed()
	p.radios[1].typed()
	return p
}

func (p *pair) wantType(when string, want privatecall.TypeState) {
	p.t.Helper()
	for _, r := range p.radios {
		if !p.inOneCall() || r.call.TypeState() != want || r.call.Changing() || r.call.Stored().Emergency != (want == privatecall.Q2) {
			p.fail(fmt.Sprintf("%s: %s is in %s, want one call in %v", when, r.cfg.User, r.State(), want))
		}
	}
}

func TestTypeFlowsWithEachMessageLost(t *testing.T) {
	const q1, q2 = privatecall.Q1, privatecall.Q2
	for _, f := range []struct {
		name, given, script, bDecides string
		want                          privatecall.TypeState
		messages                      string
	}{
		{"an emergency call", "", "a:call-emergency", "take", q2, "SETUP ACCEPT ACCEPT-ACK"},
		{"it crosses an ordinary one", "", "a:call-emergency b:call", "take", q2, "SETUP SETUP ACCEPT ACCEPT-ACK"},
		{"the caller upgrades", "a:call 2s", "a:upgrade", "take", q2, "UPGRADE ACCEPT ACCEPT-ACK"},
		{"the callee upgrades", "a:call 2s", "b:upgrade", "take", q2, "UPGRADE ACCEPT ACCEPT-ACK"},
		{"both upgrade", "a:call 2s", "a:upgrade b:upgrade", "take", q2, "UPGRADE UPGRADE ACCEPT ACCEPT ACCEPT-ACK ACCEPT-ACK"},
		{"an upgrade is refused", "a:call 2s", "a:upgrade", "unusable", q1, "UPGRADE REJECT"},
		{"the raiser cancels", "a:call 2s b:upgrade 1s", "b:downgrade", "take", q1, "EMERGENCY-CANCEL CANCEL-ACK"},
		{"the other cancels", "a:call-emergency 2s", "b:downgrade", "take", q1, "EMERGENCY-CANCEL CANCEL-ACK"},
		{"both cancel", "a:call-emergency 2s", "a:downgrade b:downgrade", "take", q1, "EMERGENCY-CANCEL EMERGENCY-CANCEL CANCEL-ACK CANCEL-ACK"},
		{"cancelled at once", "a:call 2s", "a:upgrade 1ms a:downgrade", "take", q1, "UPGRADE EMERGENCY-CANCEL ACCEPT CANCEL-ACK ACCEPT-ACK"},
		{"raised again at once", "a:call-emergency 2s", "a:downgrade 1ms a:upgrade", "take", q2, "EMERGENCY-CANCEL UPGRADE CANCEL-ACK ACCEPT ACCEPT-ACK"},
		{"TFP8", "a:call-emergency 2s", "180s", "take", q1, ""},
	} {
		run := func(t *testing.T, lost int) *pair {
			p := newTypedPair(t)
			p.play(f.given)
			p.sent, p.decision[1] = nil, f.bDecides
			p.lose(lost)
			p.play(f.script + " 1s")
			p.wantType("after "+f.script, f.want)
			return p
		}
		t.Run(f.name, func(t *testing.T) { withEachMessageLost(t, f.messages, run) })
	}
}

// The callee is still in S5 when the upgrade comes, and repeats its first ACCEPT.
func TestUpgradeAfterALostAcceptAck(t *testing.T) {
	p := newTypedPair(t)
	p.lose(2)
	p.play("a:call 20ms a:upgrade 1s")
	p.wantType("after the upgrade", privatecall.Q2)
}

func TestPrivateEmergencyGetsItsWholeTime(t *testing.T) {
	for _, date := range []time.Time{time.Unix(0, 0), time.Unix(1_800_000_000, 0), time.Unix(2_200_000_000, 0)} {
		p := newTypedPair(t)
		p.play("a:call-emergency 60s a:downgrade")
		p.flying.StopIf(func(*flight) bool { return true })
		p.play("a:upgrade 1s")
		p.clock.SetWall(date)
		p.play("179s")
		p.wantType("before TFP8", privatecall.Q2)
		p.play("10ms")
		p.wantType("after TFP8", privatecall.Q1)
	}
}

func TestTheDraftWireHasNoEmergencyPrivateCall(t *testing.T) {
	r := ours(t, monp.Draft, "auto")
	r.Apply(r.call.Place(privatecall.Setup{Offer: "offer of ours", Emergency: true, Location: "here"}))
	r.Expect(t, "T1 ACCEPT", "S4 out20", "0 SETUP:out20", "0 ACCEPT-ACK:out20", "0 !established")
	if r.call.Upgrade("offer", "here").Handled || r.call.TypeState() != privatecall.Q1 {
		t.Errorf("the call is in %v", r.call.TypeState())
	}
}

func TestPrivateTypeRandomEvents(t *testing.T) {
	for _, start := range []string{"call ACCEPT", "call ACCEPT 2s upgrade", "UPGRADE take media"} {
		rig.Wander(t, 15, "10ms 50ms 1s 179s", func() *callRig {
			r := ours(t, monp.Standard, "auto").typed()
			r.Play(t, start)
			return r.callRig
		}, func(r *callRig) error {
			if r.Run(5 * time.Minute); r.State() != "S0 Q0 private -" || len(r.Running()) > 0 {
				return fmt.Errorf("left alone, it stays in %s with %v", r.State(), r.Running())
			}
			return nil
		})
	}
}

// Answers carry no sequence number, so one user's changes are a round trip apart here.
func TestBothEndsAgreeOnTheType(t *testing.T) {
	first, second := []string{"a:upgrade", "a:downgrade", ""}, []string{"b:upgrade", "b:downgrade", ""}
	gaps, pauses := []string{"0s", "1ms", "6ms"}, []string{"11ms", "30ms", "200ms"}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := newTypedPair(t)
		p.play("a:call 2s")
		lost := len(p.sent) + random.IntN(12)
		p.lose(lost)
		for range 6 {
			for _, words := range [][]string{first, gaps, second, pauses} {
				p.play(words[random.IntN(len(words))])
			}
		}
		p.play("1s")
		p.wantType(fmt.Sprint("seed ", seed), p.radios[0].call.TypeState())
	}
}
