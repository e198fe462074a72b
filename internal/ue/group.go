package ue

import (
	"net/netip"
	"slices"
	"time"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// mostAccepted bounds the list of members who confirmed a call.
const mostAccepted = 256

// groupCall runs one group's call control. Between calls its line stays on the
// group's configured ports, to catch speech that comes before its announcement.
type groupCall struct {
	callBase
	cfg       config.Group
	machine   *callctl.Group
	broadcast *broadcastCall
	alerts    *groupAlerts
	// served is the group's call through the server, and nil if none is configured.
	served     *servedCall
	affiliated bool
	// known is the group's type on the server, which outlives a call, and who raised it.
	known Situation
	// ending holds the commands that cancel it from outside the call.
	ending requests
	carry  carriedType
	reply  directReply
	plan   plan // of the call we are in
	// contested is set when another radio probes while we do. Both may then start
	// a call, so neither takes the floor without asking.
	contested bool
	// drafted is set while the user is in the call only because it is an emergency.
	drafted  bool
	accepted []string
	stray    straySpeech
	senders  senders
	lastRead reading
	// foreign holds the keys that others use for the group, if we have none.
	foreign media.Unkeyed
}

func newGroupCall(r *Radio, cfg config.Group) (*groupCall, error) {
	control := callctl.Config{
		User: r.cfg.User, Group: cfg.ID, Wire: r.cfg.Wire, ManualAnswer: cfg.ManualAnswer, Confirm: cfg.Confirm,
		Organization: r.cfg.Organization, Timers: &r.cfg.Timers, Clock: r.env.Clock, Rand: r.env.Rand,
	}
	g := &groupCall{cfg: cfg, machine: callctl.NewGroup(control)}
	g.callBase = callBase{r: r, self: g, target: cfg.ID, name: cfg.Name, shown: callctl.S1.String()}
	g.broadcast = newBroadcastCall(g, control)
	g.alerts = &groupAlerts{r: r, group: g, machine: callctl.NewAlerts(control)}
	g.line = &line{
		r: r, call: &g.callBase, onEarlyMedia: g.heardStraySpeech, ownsSpeech: g.ownsSpeech,
		ownsFloor: g.ownsFloor,
	}
	if r.env.Server != nil {
		g.served = newServedCall(r, g, cfg.ID, cfg.Name)
	}
	if !r.direct() {
		return g, nil
	}
	return g, g.line.tune(g.home())
}

// address is where the group's call control goes.
func (g *groupCall) address() netip.AddrPort { return netip.AddrPortFrom(g.cfg.Address, monp.Port) }

// offer returns the SDP of a call or a broadcast that we start.
func (g *groupCall) offer() (string, error) {
	return g.r.describeMedia(g.target, g.cfg.Address, g.home(), []media.Format{g.r.format()}, g.cfg.Queueing)
}

// home is the group's configured route.
func (g *groupCall) home() Route { return homeOf(g.cfg) }

func homeOf(cfg config.Group) Route { return routeAt(cfg.Address, cfg.AudioPort, cfg.FloorPort) }

func (g *groupCall) phase() phase {
	switch g.machine.State() {
	case callctl.S1:
		return idle
	case callctl.S2:
		return connecting
	case callctl.S3:
		return active
	case callctl.S4, callctl.S5:
		return ringing
	default:
		return over
	}
}

func (g *groupCall) describe() api.Call {
	stored := g.machine.Stored()
	return api.Call{
		Kind: api.KindGroup, State: g.machine.State().String(), ID: stored.ID, Type: g.callType(),
		Originator: stored.Originator, Accepted: slices.Clone(g.accepted),
	}
}

func (g *groupCall) start(command api.Command) {
	g.drafted = false
	want := g.r.typeToCall(command, g.alerts.own() && !g.cfg.ReceiveOnly)
	if g.phase() == ringing {
		// Whoever waits for an urgent call is answered by the upgrade.
		var waiting requests
		if want != api.TypeNormal {
			waiting = g.waiting.take()
		}
		g.apply(g.machine.Accept())
		if g.waiting = waiting; want != api.TypeNormal {
			g.upgrade(want)
		}
		return
	}
	sdp, err := g.offer()
	if err != nil {
		g.settle(failure(api.CodeNetwork, "cannot call %s: %v", g.name, err))
		return
	}
	g.contested = g.contested && g.phase() == connecting
	g.apply(g.machine.CallAs(sdp, groupType(want)))
}

func (g *groupCall) reject()                 { g.apply(g.machine.Reject()) }
func (g *groupCall) hangup()                 { g.apply(g.machine.Release()) }
func (g *groupCall) expire(name timers.Name) { g.apply(g.machine.Expire(name)) }

// receive passes a message to those of the group's machines that it is for.
func (g *groupCall) receive(m *monp.Message, from netip.AddrPort) {
	switch m.Type {
	case monp.GroupCallProbe:
		g.contested = true
		g.line.introduce()
		g.broadcast.receive(m, from)
		g.broadcast.line.introduce()
	case monp.GroupCallAnnouncement:
		if !g.usable(m, from) {
			return
		}
		if _, ranOut := g.machine.Overdue(); g.phase() != active && g.phase() != connecting {
			g.drafted = m.CallType == monp.EmergencyGroup && (g.cfg.ManualAnswer || g.phase() != idle && !ranOut)
		}
	case monp.GroupCallAccept:
		g.r.heardFrom(m.Sender, from)
	case monp.GroupCallEmergencyEnd, monp.GroupCallImminentPerilEnd:
		g.carry.endHeard = true
	case monp.GroupCallBroadcast, monp.GroupCallBroadcastEnd:
		g.broadcast.receive(m, from)
		return
	default:
		g.alerts.receive(m, from)
		return
	}
	_ = g.step(g.machine.Receive(*m), earlyWindow) // reported
	if g.phase() == ringing {
		g.joinBothPaths()
	}
}

// usable checks an announcement. A call that we could not hear is kept from the
// machine, and the user is told.
func (g *groupCall) usable(m *monp.Message, from netip.AddrPort) bool {
	stored := g.machine.Stored()
	if m.SDP == stored.SDP && m.Originator == stored.Originator {
		return true
	}
	origin, err := g.check(m.SDP)
	if err != nil && g.phase() == connecting {
		g.abandon(failure(api.CodeMedia, "%v", err))
	}
	// Any member may repeat an announcement; this one comes from where it began.
	if err == nil && origin == from.Addr() && !m.ProbeResponse {
		g.r.mayBeAt(m.Originator, from)
	}
	return err == nil
}

// check returns the origin of an SDP, or reports and returns why it cannot be used.
func (g *groupCall) check(sdp string) (netip.Addr, error) {
	_, origin, err := g.lastRead.groupPlan(sdp)
	if err = unusable(g.name, err); err != nil {
		g.r.discards[api.DiscardSDP]++
	}
	g.r.report(PartCall, g.target, err)
	return origin, err
}

// apply is step for an event that plays no earlier speech. A failure to send has
// been reported.
func (g *groupCall) apply(out callctl.Output) { _ = g.step(out, 0) }

// step does the work that the machine has returned. If it opens media, speech
// from up to backlog ago is still played. It returns a failure to send.
func (g *groupCall) step(out callctl.Output, backlog time.Duration) error {
	if !out.Handled {
		return nil
	}
	g.r.setTimers(g, out.Timers)
	err := g.send(out.Send, g.address())
	if err != nil && g.phase() == connecting {
		g.abandon(failure(api.CodeNetwork, "cannot call %s: %v", g.name, err))
		return err
	}
	for _, n := range slices.Clone(out.Notices) {
		g.notice(n, backlog)
	}
	g.dropUnsentCarry()
	switch g.phase() {
	case idle:
		g.showState("no call on " + g.name)
	case connecting:
		g.showState("calling " + g.name)
	default:
		g.showState("not in the call on " + g.name)
	}
	return err
}

func (g *groupCall) notice(n callctl.Notice, backlog time.Duration) {
	originator := g.machine.Stored().Originator
	switch n.Kind {
	case callctl.Originated:
		if g.open(0) {
			g.begin("started a call on "+g.name, !g.contested)
		}
	case callctl.Joined:
		if g.open(backlog) {
			g.begin("joined the call of "+g.r.nameOf(originator)+" on "+g.name, false)
		}
	case callctl.Merged:
		g.merge()
	case callctl.Left:
		g.close("left the call on " + g.name)
	case callctl.TimedOut:
		message := "the call on " + g.name + " reached its maximum duration"
		g.settle(failure(api.CodeRevoked, "%s; press again to start a new one", message))
		g.close(message)
	case callctl.Incoming:
		g.ring(originator, g.r.nameOf(originator)+" is calling "+g.name)
	case callctl.Missed:
		g.showState("missed the call on " + g.name)
	case callctl.Retyped:
		g.retyped()
	case callctl.Accepted:
		if !slices.Contains(g.accepted, n.User) && len(g.accepted) < mostAccepted {
			g.accepted = append(g.accepted, n.User)
			g.emit(api.EventAccepted, n.User, g.r.nameOf(n.User)+" accepted the call on "+g.name)
		}
	default:
	}
}

// open starts media as the stored SDP says. If it cannot, the call is left.
func (g *groupCall) open(backlog time.Duration) bool {
	p, _, err := g.lastRead.groupPlan(g.machine.Stored().SDP)
	if err == nil {
		err = g.line.tune(p.route)
	}
	if err == nil {
		err = g.line.start(p, floor.Config{Kind: floor.GroupCall, Queueing: p.queueing}, backlog)
	}
	g.r.report(PartCall, g.target, unusable(g.name, err))
	if err != nil {
		g.abandon(mediaFailure(g.name, err))
		return false
	}
	g.plan = p
	g.r.rank()
	return true
}

func (g *groupCall) begin(message string, originator bool) {
	g.showState(message)
	g.showType(g.machine.Stored().ChangeUser)
	g.line.begin(originator)
	g.settle(nil)
	g.retyped()
}

// merge follows the call that has won. Two calls of one group nearly always have
// the same ports and codec, and then a burst in progress is left alone.
func (g *groupCall) merge() {
	stored := g.machine.Stored()
	g.accepted = nil
	if p, _, err := g.lastRead.groupPlan(stored.SDP); err != nil || p != g.plan {
		g.line.stop()
		if !g.open(earlyWindow) {
			return
		}
		defer g.line.begin(false)
	}
	g.emit(api.EventMerged, stored.Originator, "the call on "+g.name+" merged into that of "+g.r.nameOf(stored.Originator))
	g.showType(stored.ChangeUser)
}

func (g *groupCall) close(message string) {
	g.line.stop()
	g.accepted, g.drafted, g.shownType = nil, false, ""
	if err := g.line.tune(g.home()); err != nil {
		g.r.Report(PartNetwork, err)
	}
	g.showState(message)
}

// failRequests fails the group's commands that wait for the server outside any call.
func (g *groupCall) failRequests(why *api.Error) {
	g.alerts.waiting.fail(why)
	g.ending.fail(why)
}
