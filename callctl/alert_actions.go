package callctl

import (
	"slices"

	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

func (a *Alerts) fromOther() bool { return a.in.Originator != a.cfg.User }
func (a *Alerts) listed() bool    { return a.index() >= 0 }
func (a *Alerts) anyListed() bool { return len(a.others) > 0 }

func (a *Alerts) index() int {
	return slices.IndexFunc(a.others, func(o Alert) bool { return o.User == a.in.Originator })
}

func (a *Alerts) newAck() bool {
	return !a.fromOther() && len(a.acknowledged) < MaxAlerts && !slices.Contains(a.acknowledged, a.in.Sender)
}

func (a *Alerts) send() {
	a.out.Emit(monp.Message{
		Type: monp.GroupEmergencyAlert, Group: a.cfg.Group, Originator: a.cfg.User,
		Organization: a.cfg.Organization, Location: a.location,
	})
	a.out.Start(timers.TFE2, a.cfg.Timers.Duration(timers.TFE2))
}

func (a *Alerts) noteAck() {
	a.acknowledged = append(a.acknowledged, a.in.Sender)
	a.out.Notify(Notice{Kind: AlertAcknowledged, User: a.in.Sender})
}

func (a *Alerts) cancel() {
	a.acknowledged = nil
	a.emit(monp.GroupEmergencyAlertCancel, a.cfg.User)
	a.out.Stop(timers.TFE2)
}

func (a *Alerts) list() {
	if len(a.others) == MaxAlerts {
		a.drop(0, AlertExpired)
		a.displaced++
	}
	a.keep(a.in.Location)
	a.emit(monp.GroupEmergencyAlertAck, a.in.Originator)
	a.out.Notify(Notice{Kind: AlertRaised, User: a.in.Originator})
}

// refresh keeps the last known location if the sender has lost its own.
func (a *Alerts) refresh() {
	i := a.index()
	location := a.others[i].Location
	if a.in.Location != "" && a.in.Location != location {
		location = a.in.Location
		a.out.Notify(Notice{Kind: AlertMoved, User: a.in.Originator})
	}
	a.others = slices.Delete(a.others, i, i+1)
	a.keep(location)
}

func (a *Alerts) unlist() {
	a.emit(monp.GroupEmergencyAlertCancelAck, a.in.Originator)
	a.drop(a.index(), AlertCancelled)
	a.runTFE1()
}

func (a *Alerts) expire() {
	// The timer ran for the first, even if it has come a little early.
	for first := true; len(a.others) > 0 && (first || a.others[0].expires <= a.cfg.Clock.Now()); first = false {
		a.drop(0, AlertExpired)
	}
	a.runTFE1()
}

func (a *Alerts) keep(location string) {
	a.others = append(a.others, Alert{
		User: a.in.Originator, Organization: a.in.Organization, Location: location,
		expires: a.cfg.Clock.Now().Add(a.cfg.Timers.Duration(timers.TFE1)),
	})
	a.runTFE1()
}

func (a *Alerts) drop(i int, why NoticeKind) {
	a.out.Notify(Notice{Kind: why, User: a.others[i].User})
	a.others = slices.Delete(a.others, i, i+1)
}

func (a *Alerts) runTFE1() {
	if len(a.others) == 0 {
		a.out.Stop(timers.TFE1)
		return
	}
	a.out.Start(timers.TFE1, max(0, a.others[0].expires.Sub(a.cfg.Clock.Now())))
}

func (a *Alerts) emit(t monp.Type, originator string) {
	a.out.Emit(monp.Message{Type: t, Group: a.cfg.Group, Originator: originator, Sender: a.cfg.User})
}
