package callctl_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

var (
	typeNames = map[monp.CallType]string{monp.BasicGroup: "basic", monp.ImminentPerilGroup: "peril", monp.EmergencyGroup: "emergency"}
	endTypes  = map[monp.CallType]monp.Type{
		monp.ImminentPerilGroup: monp.GroupCallImminentPerilEnd, monp.EmergencyGroup: monp.GroupCallEmergencyEnd,
	}
)

// typed is a group machine on a rig whose words show the call's type. A change is
// written like "emergency@10/dan": the type, its time in seconds after epoch, and
// its user. "ANN:" or "END:" before it makes a message about bob's call.
type typed struct {
	*groupRig
	t     testing.TB
	group *callctl.Group
}

func newTyped(t testing.TB, user, setup string, source rand.Source) *typed {
	cfg, clock := testConfig(t, user, setup, source)
	g := callctl.NewGroup(cfg)
	r := &typed{t: t, group: g}
	r.groupRig = &groupRig{
		Clock: clock, Section: timers.Group, Expire: g.Expire, State: r.state, Message: r.message, Notice: noticeName,
		Events: []groupEvent{
			{Name: "emergency", Do: func() callctl.Output { return g.Upgrade(monp.EmergencyGroup) }},
			{Name: "peril", Do: func() callctl.Output { return g.Upgrade(monp.ImminentPerilGroup) }},
			{Name: "downgrade", Do: g.Downgrade},
			{Name: "release", Do: g.Release},
			{Name: "accept", Do: g.Accept},
		},
	}
	for kind := monp.BasicGroup; kind <= monp.ImminentPerilGroup; kind++ {
		if name, ok := typeNames[kind]; ok {
			r.Events = append(r.Events, groupEvent{Name: "call-" + name, Do: func() callctl.Output { return g.CallAs("sdp of "+user, kind) }})
		}
	}
	return r
}

// hearing returns the radio of "ours", with an event for each message in script.
func hearing(t testing.TB, setup, script string) *typed {
	r := newTyped(t, "ours", setup, half)
	for word := range strings.FieldsSeq(script) {
		known := slices.ContainsFunc(r.Events, func(e groupEvent) bool { return e.Name == word })
		if strings.Contains(word, "@") && !known {
			m := typeMessage(t, word)
			r.Events = append(r.Events, groupEvent{Name: word, Do: func() callctl.Output { return r.group.Receive(m) }})
		}
	}
	return r
}

// typeMessage reads a message. A "+" at its end makes it one about cy's call, which
// loses a merge with bob's unless its type is higher.
func typeMessage(t testing.TB, word string) monp.Message {
	word, other := strings.CutSuffix(word, "+")
	parts := strings.FieldsFunc(word, func(r rune) bool { return strings.ContainsRune(":@/", r) })
	at, err := strconv.Atoi(parts[2])
	if err != nil {
		t.Fatal(err)
	}
	m := announcement(monp.Standard, "bob", 3, 6*time.Second)
	if other {
		m = announcement(monp.Standard, "cy", 4, 3*time.Second)
	}
	m.ChangeTime, m.ChangeUser = monp.Timestamp(int(epoch)+at), parts[3]
	for kind, name := range typeNames {
		if name == parts[1] {
			m.CallType = kind
		}
	}
	if parts[0] == "END" {
		return endOf(m)
	}
	return m
}

func endOf(m monp.Message) monp.Message {
	return monp.Message{
		Type: endTypes[m.CallType], Group: fire, CallID: m.CallID, Originator: m.Originator, ChangeTime: m.ChangeTime, ChangeUser: m.ChangeUser,
	}
}

func changeName(kind monp.CallType, at monp.Timestamp, user, originator string) string {
	name := fmt.Sprintf("%s@%d/%s", typeNames[kind], int(at)-int(epoch), user)
	if originator == "cy" {
		name += "+"
	}
	return name
}

func (r *typed) state() string {
	state, c := r.group.State().String()+" "+r.group.TypeState().String(), r.group.Stored()
	if c == (callctl.Call{}) {
		return state
	}
	return state + " " + changeName(c.Type, c.ChangeTime, c.ChangeUser, c.Originator)
}

// message gives a message its short name only if it is all of the stored call.
func (r *typed) message(m monp.Message) string {
	if m.Type == monp.GroupCallProbe {
		return "PROBE"
	}
	c := r.group.Stored()
	want := monp.Message{
		Type: monp.GroupCallAnnouncement, Group: fire, CallID: c.ID, Originator: c.Originator, SDP: c.SDP, Refresh: c.Refresh,
		StartTime: c.StartTime, CallType: m.CallType, ChangeTime: m.ChangeTime, ChangeUser: m.ChangeUser,
	}
	if m == want {
		return "ANN:" + changeName(m.CallType, m.ChangeTime, m.ChangeUser, m.Originator)
	}
	for kind := range endTypes {
		if want.CallType = kind; m == endOf(want) {
			return "END:" + changeName(kind, m.ChangeTime, m.ChangeUser, m.Originator)
		}
	}
	return m.String()
}
