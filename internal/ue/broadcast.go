package ue

import (
	"net/netip"
	"slices"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// broadcastCall runs one group's broadcast call control.
type broadcastCall struct {
	callBase
	group   *groupCall
	machine *callctl.Broadcast
}

func newBroadcastCall(g *groupCall, cfg callctl.Config) *broadcastCall {
	b := &broadcastCall{group: g, machine: callctl.NewBroadcast(cfg)}
	b.callBase = callBase{r: g.r, self: b, target: g.target, name: g.name, shown: callctl.B1.String()}
	b.line = &line{r: g.r, call: &b.callBase, onEarlyMedia: func() {}, ownsFloor: b.ownsFloor, ownsSpeech: b.ownsSpeech}
	b.line.onPress = func() { b.step(b.machine.Talk()) }
	return b
}

func (b *broadcastCall) inProgress() string {
	return b.r.nameOf(b.machine.Stored().Originator) + " is broadcasting to " + b.name
}

func (b *broadcastCall) phase() phase {
	return [...]phase{callctl.B1: idle, callctl.B2: active, callctl.B3: ringing, callctl.B4: over}[b.machine.State()]
}

func (b *broadcastCall) describe() api.Call {
	stored := b.machine.Stored()
	return api.Call{
		Kind: api.KindBroadcast, State: b.machine.State().String(), ID: stored.ID, Type: api.TypeNormal,
		Originator: stored.Originator,
	}
}

func (b *broadcastCall) start(api.Command) {
	if b.phase() == ringing {
		b.step(b.machine.Accept())
		return
	}
	sdp, err := b.group.offer()
	if err != nil {
		b.settle(b.unsent(err))
		return
	}
	b.step(b.machine.Call(sdp))
}

func (b *broadcastCall) unsent(err error) *api.Error {
	return failure(api.CodeNetwork, "cannot broadcast to %s: %v", b.name, err)
}

func (b *broadcastCall) reject() { b.step(b.machine.Reject()) }
func (b *broadcastCall) hangup() { b.step(b.machine.Release()) }

func (b *broadcastCall) expire(name timers.Name) {
	b.step(b.machine.Expire(name))
	b.line.introduce() // with each repeat, for a radio that has missed who is talking
}

func (b *broadcastCall) receive(m *monp.Message, from netip.AddrPort) {
	if m.Type != monp.GroupCallProbe {
		b.r.heardFrom(m.Originator, from)
	}
	if m.Type == monp.GroupCallBroadcast && m.SDP != b.machine.Stored().SDP {
		if _, err := b.group.check(m.SDP); err != nil {
			return
		}
	}
	// A user has one broadcast at a time. A new one means that we missed the END of
	// the last, or that the radio has restarted.
	if last := b.machine.Stored(); m.Type == monp.GroupCallBroadcast && m.Originator == last.Originator && m.CallID != last.ID {
		b.step(b.machine.Receive(monp.Message{Type: monp.GroupCallBroadcastEnd, Group: m.Group, Originator: last.Originator, CallID: last.ID}))
	}
	b.step(b.machine.Receive(*m))
}

// step does the work that the machine has returned.
func (b *broadcastCall) step(out callctl.Output) {
	if !out.Handled {
		return
	}
	b.r.setTimers(b, out.Timers)
	err := b.send(out.Send, b.group.address())
	for _, n := range slices.Clone(out.Notices) {
		if n.Kind == callctl.Originated && err != nil {
			b.abandon(b.unsent(err))
			return
		}
		b.notice(n)
	}
}

func (b *broadcastCall) notice(n callctl.Notice) {
	originator := b.machine.Stored().Originator
	switch n.Kind {
	case callctl.Originated:
		b.open("started a broadcast to " + b.name)
	case callctl.Joined:
		b.open("listening to the broadcast of " + b.r.nameOf(originator) + " to " + b.name)
	case callctl.Incoming:
		b.ring(originator, b.inProgress())
	case callctl.Missed:
		b.close("missed the broadcast to " + b.name)
	case callctl.Left:
		b.close("left the broadcast to " + b.name)
	case callctl.TimedOut:
		b.close("the broadcast to " + b.name + " reached its maximum duration")
	default:
		b.close("the broadcast to " + b.name + " is over")
	}
}

func (b *broadcastCall) open(message string) {
	own := b.machine.Originated()
	p, _, err := b.group.lastRead.groupPlan(b.machine.Stored().SDP)
	if err == nil {
		err = b.line.tune(p.route)
	}
	if err == nil {
		err = b.line.start(p, floor.Config{Kind: floor.BroadcastCall, ReceiveOnly: !own}, earlyWindow)
	}
	if err != nil {
		b.abandon(mediaFailure(b.name, err))
		return
	}
	b.r.rank()
	b.showState(message)
	b.line.begin(own)
	b.settle(nil)
}

func (b *broadcastCall) close(message string) {
	b.settle(failure(api.CodeCancelled, "%s", message))
	b.line.close()
	b.showState(message)
}
