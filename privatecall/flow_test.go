package privatecall_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/monp"
)

type flow struct {
	name string
	// setUp, if there is one, must end in a call. end must bring both to rest.
	setUp, end string
	// a and b are the stories of the two users, and messages is all that is sent.
	a, b, messages string
	// ifRejectLost is a's story where no repeat can make up for a lost REJECT.
	ifRejectLost string
	bID          uint16
	bDecides     string
	never        bool
}

const hangUp = "a:release 2s"

var flows = []flow{
	{
		name: "automatic", setUp: "a:call 1s", end: hangUp, a: "up released", b: "up peer-released",
		messages: "SETUP ACCEPT ACCEPT-ACK RELEASE RELEASE-ACK",
	},
	{
		name: "manual, and the callee releases", setUp: "a:call-manual 2s b:accept 1s", end: "b:release 2s",
		a: "up peer-released", b: "up released",
		messages: "SETUP RINGING SETUP RINGING SETUP RINGING ACCEPT ACCEPT-ACK RELEASE RELEASE-ACK",
	},
	{
		name: "never automatic", never: true, setUp: "a:call 2s b:accept 1s", end: hangUp, a: "up released", b: "up peer-released",
		messages: "SETUP RINGING SETUP RINGING SETUP RINGING ACCEPT ACCEPT-ACK RELEASE RELEASE-ACK",
	},
	{
		name: "reject", end: "a:call-manual 2s b:reject 30s", a: "rejected", b: "refused", ifRejectLost: "no-answer",
		messages: "SETUP RINGING SETUP RINGING SETUP RINGING REJECT",
	},
	{
		name: "no answer", end: "a:call-manual 32s", a: "no-answer", b: "missed",
		messages: "SETUP RINGING SETUP RINGING SETUP RINGING REJECT",
	},
	{
		name: "cancel", end: "a:call-manual 2s " + hangUp, a: "released", b: "peer-released",
		messages: "SETUP RINGING SETUP RINGING SETUP RINGING RELEASE RELEASE-ACK",
	},
	{name: "busy", bDecides: "busy", end: "a:call 2s", a: "busy", b: "refused", messages: "SETUP REJECT"},
	{
		name: "both release", setUp: "a:call 1s", end: "b:release " + hangUp, a: "up released", b: "up released",
		messages: "SETUP ACCEPT ACCEPT-ACK RELEASE RELEASE RELEASE-ACK RELEASE-ACK",
	},
	{name: "T5", setUp: "a:call 1s", end: "256s", a: "up timed-out", b: "up timed-out", messages: "SETUP ACCEPT ACCEPT-ACK"},
	{
		name: "crossing", bID: 10, setUp: "a:call b:call 1s", end: hangUp, a: "up released", b: "up peer-released",
		messages: "SETUP SETUP ACCEPT ACCEPT-ACK RELEASE RELEASE-ACK",
	},
	{
		name: "crossing, manual, with one identifier", bID: 20, setUp: "a:call-manual b:call-manual 1s", end: hangUp,
		a: "up released", b: "up peer-released", messages: "SETUP SETUP ACCEPT ACCEPT-ACK RELEASE RELEASE-ACK",
	},
}

// run plays the flow without its message number lost, if that is not negative.
func (f flow) run(t *testing.T, wire monp.Wire, lost int) *pair {
	p := newPair(t, wire, [2]uint16{20, max(f.bID, 1)}, f.never)
	if f.bDecides != "" {
		p.decision[1] = f.bDecides
	}
	p.lose(lost)
	if p.play(f.setUp); f.setUp != "" && !p.inOneCall() {
		p.fail("they are not in one call")
	}
	p.play(f.end)
	p.wantRest()
	if lost >= 0 && f.ifRejectLost != "" && strings.HasPrefix(p.sent[lost], "REJECT") {
		f.a = f.ifRejectLost
	}
	if p.story(0) != f.a || p.story(1) != f.b {
		p.fail(fmt.Sprintf("want %q and %q", f.a, f.b))
	}
	return p
}

func TestFlowsWithEachMessageLost(t *testing.T) {
	onBothWires(t, func(t *testing.T, wire monp.Wire) {
		for _, f := range flows {
			t.Run(f.name, func(t *testing.T) {
				withEachMessageLost(t, f.messages, func(t *testing.T, lost int) *pair { return f.run(t, wire, lost) })
			})
		}
	})
}

// a still waits for an answer when b, who knows of no call, calls back.
func TestCallingBackAfterALostReject(t *testing.T) {
	onBothWires(t, func(t *testing.T, wire monp.Wire) {
		for _, id := range []uint16{10, 30} {
			p := newPair(t, wire, [2]uint16{20, id}, false)
			p.play("a:call-manual 2s b:reject")
			p.flying.StopIf(func(*flight) bool { return true })
			if p.play("2s b:call 1s"); !p.inOneCall() {
				p.fail(fmt.Sprint("call ", id, " did not get through"))
			}
		}
	})
}

func TestTwoMachinesOnABadNetwork(t *testing.T) {
	words := strings.Fields("a:call a:call-manual a:accept a:reject a:release b:call b:call-manual b:accept b:reject b:release " +
		"5ms 20ms 50ms 200ms 2s")
	onBothWires(t, func(t *testing.T, wire monp.Wire) {
		for seed := range uint64(200) {
			random := rand.New(rand.NewPCG(seed, 0))
			p := newPair(t, wire, [2]uint16{100, uint16(98 + random.IntN(5))}, seed%4 == 0)
			p.copies = func(int) (delays []time.Duration) {
				for range [...]int{0, 0, 0, 1, 1, 1, 1, 1, 1, 2}[random.IntN(10)] {
					delays = append(delays, time.Duration(1+random.IntN(60))*time.Millisecond)
				}
				return delays
			}
			for range 30 {
				p.play(words[random.IntN(len(words))])
			}
			// Whatever each is left believing, a hangs up and gets through to b.
			p.lose(-1)
			if p.play("2s a:release 2s a:call 1s b:accept 1s"); !p.inOneCall() {
				p.fail(fmt.Sprint("seed ", seed, ": a cannot call b on a mended network"))
			}
			p.play("256s")
			p.wantRest()
		}
	})
}
