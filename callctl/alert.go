package callctl

import (
	"slices"

	"github.com/monpd/monpd/machine"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// AlertState is a state of emergency alert control.
type AlertState uint8

// The states.
const (
	E1 AlertState = iota + 1 // not in emergency state
	E2                       // emergency state
)

func (s AlertState) String() string { return "E" + string('0'+rune(s)) }

type alertEvent uint8

const (
	userAlerts alertEvent = iota
	userCancelsAlert
	gotAlert
	gotAlertAck
	gotAlertCancel
	expiredTFE1
	expiredTFE2
)

func (e alertEvent) String() string {
	return [...]string{"user alerts", "user cancels", "ALERT", "ALERT ACK", "ALERT CANCEL", "TFE1", "TFE2"}[e]
}

var (
	alertMessages = map[monp.Type]alertEvent{
		monp.GroupEmergencyAlert: gotAlert, monp.GroupEmergencyAlertAck: gotAlertAck, monp.GroupEmergencyAlertCancel: gotAlertCancel,
	}
	alertExpiries = map[timers.Name]alertEvent{timers.TFE1: expiredTFE1, timers.TFE2: expiredTFE2}
)

var alertTable = machine.NewTable(E1, []machine.Row[*Alerts, AlertState, alertEvent]{
	{From: in(E1), On: userAlerts, Do: (*Alerts).send, To: E2, Clause: published},
	{From: in(E2), On: userAlerts, Do: (*Alerts).send, Stay: true, Clause: added},
	{From: in(E2), On: expiredTFE2, Do: (*Alerts).send, Stay: true, Clause: published},
	{From: in(E2), On: gotAlertAck, When: "new, for our alert", If: (*Alerts).newAck, Do: (*Alerts).noteAck, Stay: true, Clause: added},
	{From: in(E2), On: userCancelsAlert, Do: (*Alerts).cancel, To: E1, Clause: published},
	{From: in(E1, E2), On: gotAlert, When: "user listed", If: (*Alerts).listed, Do: (*Alerts).refresh, Stay: true, Clause: published},
	{From: in(E1, E2), On: gotAlert, When: "user not listed", If: (*Alerts).fromOther, Do: (*Alerts).list, Stay: true, Clause: published},
	{From: in(E1, E2), On: gotAlertCancel, When: "user listed", If: (*Alerts).listed, Do: (*Alerts).unlist, Stay: true, Clause: published},
	{From: in(E1, E2), On: expiredTFE1, When: "a user is listed", If: (*Alerts).anyListed, Do: (*Alerts).expire, Stay: true, Clause: published},
})

// AlertDiagram returns the transition table of [Alerts] as Markdown.
func AlertDiagram() string { return alertTable.Markdown() }

// MaxAlerts bounds the users listed as in emergency in one group, and the
// acknowledgements kept. A further alert displaces the one heard longest ago.
const MaxAlerts = 256

// Alerts is the emergency alert machine of one group: this user's own alert, and
// the list of the other users in emergency. It is independent of any call, and
// needs the standard wire.
type Alerts struct {
	cfg Config
	fsm *machine.Machine[*Alerts, AlertState, alertEvent]
	out Output
	in  monp.Message

	location     string
	acknowledged []string
	// others is ordered by expiry, so one timer serves as everyone's TFE1.
	others    []Alert
	displaced uint64
}

// Alert is another user in emergency.
type Alert struct {
	User, Organization string
	// Location is as received, and empty if none has been.
	Location string

	expires timers.Instant
}

// NewAlerts returns a machine in state E1.
func NewAlerts(cfg Config) *Alerts { return &Alerts{cfg: cfg, fsm: alertTable.Start()} }

// State returns the current state.
func (a *Alerts) State() AlertState { return a.fsm.State() }

// Others returns a copy of the list of users in emergency.
func (a *Alerts) Others() []Alert { return slices.Clone(a.others) }

// Acknowledged returns the users who have acknowledged our alert.
func (a *Alerts) Acknowledged() []string { return slices.Clone(a.acknowledged) }

// SetLocation sets the location that later alerts carry.
func (a *Alerts) SetLocation(location string) { a.location = location }

// Displaced returns how many alerts have made room for later ones.
func (a *Alerts) Displaced() uint64 { return a.displaced }

// Raise is the user sending an alert.
func (a *Alerts) Raise() Output { return a.fire(userAlerts) }

// Resume raises again an alert from before a restart. Those who acknowledged it
// will not do so a second time.
func (a *Alerts) Resume(acknowledged []string) Output {
	a.acknowledged = slices.Clone(acknowledged[:min(len(acknowledged), MaxAlerts)])
	return a.Raise()
}

// Cancel is the user cancelling the alert.
func (a *Alerts) Cancel() Output { return a.fire(userCancelsAlert) }

// Receive handles a message from another radio.
func (a *Alerts) Receive(m monp.Message) Output {
	if event, ok := alertMessages[m.Type]; ok && m.Group == a.cfg.Group {
		a.in = m
		return a.fire(event)
	}
	return Output{}
}

// Expire handles the expiry of a timer that the machine started.
func (a *Alerts) Expire(name timers.Name) Output {
	if event, ok := alertExpiries[name]; ok {
		return a.fire(event)
	}
	return Output{}
}

func (a *Alerts) fire(event alertEvent) Output {
	a.out.Reset()
	a.out.Handled = a.fsm.Fire(a, event)
	return a.out
}
