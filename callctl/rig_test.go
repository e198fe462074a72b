package callctl_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/internal/testkit/rig"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

const (
	fire = "sip:fire@example.org"
	// epoch is the date at which each test begins.
	epoch monp.Timestamp = 1_800_000_000
	// half makes X 1/2, to within a millionth, and the call identifier 2.
	half fixedSource = 1<<52 | 2<<32
)

type fixedSource uint64

func (s fixedSource) Uint64() uint64 { return uint64(s) }

type (
	groupRig   = rig.Rig[monp.Message, callctl.Notice]
	groupEvent = rig.Event[monp.Message, callctl.Notice]
)

// testConfig has a date 20 s after epoch, and calls of one hour.
func testConfig(t testing.TB, user, setup string, source rand.Source) (callctl.Config, *timers.Virtual) {
	values, clock := timers.Defaults(), timers.NewVirtual((epoch + 20).Time())
	if err := values.SetDuration(timers.TFG6, time.Hour); err != nil {
		t.Fatal(err)
	}
	return callctl.Config{
		User: user, Group: fire, ManualAnswer: setup == "manual", Organization: "org of " + user,
		Timers: &values, Clock: clock, Rand: rand.New(source),
	}, clock
}

func noticeName(n callctl.Notice) string { return strings.TrimSpace(n.Kind.String() + " " + n.User) }

// radio is the machine of the user "ours", on a rig.
type radio struct {
	*groupRig
	group *callctl.Group
	// calls holds the announcement of each call that the tests know by name.
	calls []monp.Message
}

func announcement(wire monp.Wire, user string, id uint16, refresh time.Duration) monp.Message {
	m := monp.Message{
		Type: monp.GroupCallAnnouncement, Group: fire, CallID: id, CallType: monp.BasicGroup,
		Originator: user, SDP: "sdp of " + user, Refresh: refresh,
	}
	if wire == monp.Standard {
		m.StartTime, m.ChangeTime, m.ChangeUser = epoch, epoch, user
	}
	return m
}

// newRadio takes the setups "auto", "manual" and "confirm".
func newRadio(t testing.TB, wire monp.Wire, setup string, source rand.Source) *radio {
	cfg, clock := testConfig(t, "ours", setup, source)
	cfg.Wire, cfg.Confirm = wire, setup == "confirm"
	clock.SetWall(epoch.Time())
	r := &radio{
		group: callctl.NewGroup(cfg),
		calls: []monp.Message{
			announcement(wire, "ann", 1, 9*time.Second), announcement(wire, "ours", 2, 10*time.Second),
			announcement(wire, "bob", 3, 6*time.Second), announcement(wire, "cy", 4, 3*time.Second),
		},
	}
	r.groupRig = &groupRig{
		Clock: clock, Section: timers.Group, Events: r.events(), Expire: r.group.Expire, State: r.state, Message: r.message,
		Notice: noticeName,
	}
	return r
}

func (r *radio) events() []groupEvent {
	got := func(name string, m monp.Message) groupEvent {
		return groupEvent{Name: name, Do: func() callctl.Output { return r.group.Receive(m) }}
	}
	// fresh announces a call that began just now, unless it is the stored one.
	fresh := func(name string, i int, confirm, response bool) groupEvent {
		return groupEvent{Name: name, Do: func() callctl.Output {
			if call := &r.calls[i]; call.StartTime != 0 && call.Originator != r.group.Stored().Originator {
				call.StartTime = monp.TimestampOf(r.Clock.Wall())
			}
			m := r.calls[i]
			m.Confirm, m.ProbeResponse = confirm, response
			return r.group.Receive(m)
		}}
	}
	elsewhere := r.calls[0]
	elsewhere.Group = "sip:police@example.org"
	return []groupEvent{
		{Name: "call", Do: func() callctl.Output { return r.group.Call("sdp of ours") }},
		{Name: "accept", Do: r.group.Accept},
		{Name: "reject", Do: r.group.Reject},
		{Name: "release", Do: r.group.Release},
		got("PROBE", monp.Message{Type: monp.GroupCallProbe, Group: fire}),
		got("ACCEPT", monp.Message{Type: monp.GroupCallAccept, Group: fire, CallID: 3, Sender: "dan"}),
		fresh("ANN:ann", 0, false, false),
		fresh("ANN:ann+confirm", 0, true, false),
		fresh("ANN:bob", 2, false, false),
		fresh("ANN:bob+confirm", 2, true, false),
		fresh("ANN:bob+response", 2, false, true),
		fresh("ANN:cy", 3, false, false),
		got("ANN:elsewhere", elsewhere),
		got("PROBE:elsewhere", monp.Message{Type: monp.GroupCallProbe, Group: elsewhere.Group}),
		got("ACCEPT:elsewhere", monp.Message{Type: monp.GroupCallAccept, Group: elsewhere.Group, CallID: 3}),
		got("BROADCAST", monp.Message{Type: monp.GroupCallBroadcast, Group: fire, CallID: 3}),
	}
}

// state names the stored call only if every stored value is right.
func (r *radio) state() string {
	state, stored := r.group.State().String(), r.group.Stored()
	if stored == (callctl.Call{}) {
		return state
	}
	for _, m := range r.calls {
		if stored == (callctl.Call{
			ID: m.CallID, Originator: m.Originator, SDP: m.SDP, Refresh: m.Refresh,
			StartTime: m.StartTime, Type: m.CallType, ChangeTime: m.ChangeTime, ChangeUser: m.ChangeUser,
		}) {
			return state + " " + m.Originator
		}
	}
	return state + " unknown"
}

// message gives a message its short name only if every field is right.
func (r *radio) message(m monp.Message) string {
	if m == (monp.Message{Type: monp.GroupCallProbe, Group: fire}) {
		return "PROBE"
	}
	for _, call := range r.calls {
		confirm, response := call, call
		confirm.Confirm, response.ProbeResponse = true, true
		switch m {
		case call:
			return "ANN:" + call.Originator
		case confirm:
			return "ANN:" + call.Originator + "+confirm"
		case response:
			return "ANN:" + call.Originator + "+response"
		case monp.Message{Type: monp.GroupCallAccept, Group: fire, CallID: call.CallID, CallType: call.CallType, Sender: "ours"}:
			return "ACCEPT:" + call.Originator
		}
	}
	return m.String()
}

func (r *radio) receive(m monp.Message) rig.Step { return r.Apply(r.group.Receive(m)) }

func (r *radio) wantLeft(t *testing.T, name timers.Name, want time.Duration) {
	t.Helper()
	if got, running := r.Left(name); !running || got.Round(time.Millisecond) != want {
		t.Errorf("%v has %v left (running: %t), want %v", name, got, running, want)
	}
}

func onBothWires(t *testing.T, test func(*testing.T, monp.Wire)) {
	for _, wire := range []monp.Wire{monp.Standard, monp.Draft} {
		t.Run(wire.String(), func(t *testing.T) { test(t, wire) })
	}
}
