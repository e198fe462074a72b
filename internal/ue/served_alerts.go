package ue

import (
	"slices"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
)

// mostRelayed bounds the alerts that the server has told us of in one group.
const mostRelayed = 256

// servedAlerts is a group's emergency alerts by way of the server (published clause
// 12.1). The user's own is open while the off-network machine says so, in every mode.
type servedAlerts struct {
	relayed []api.Alert
	waiting requests
	// owed is set while the server has not confirmed the last change of our alert, and
	// refused once it has refused that.
	owed, refused bool
	// changes counts those changes.
	changes int
	// receipt is set once the server has said that it has our alert.
	receipt bool
	alertReview
}

// inform tells the server how our alert stands. done may be nil.
func (a *groupAlerts) inform(done func(*api.Error)) {
	r, g := a.r, a.group
	a.owed, a.refused = true, false
	a.changes++
	change := a.changes
	finish := func(err *api.Error) {
		if a.changes == change {
			a.owed, a.refused = err != nil, err != nil && err.Code == api.CodeForbidden
			var fault error
			if err != nil && a.own() {
				fault = failure(err.Code, "the server does not have your alert to %s: %v", g.name, err)
			}
			r.report(PartServerAlert, g.target, fault)
		}
		if done != nil {
			done(err)
		}
	}
	r.env.Server.WhenReady(func(err *api.Error) {
		if err != nil || a.changes != change {
			finish(err)
			return
		}
		r.env.Server.Alert(g.target, a.own(), r.position(), finish)
	})
}

// informFor is inform for a command that has no other path, and waits for the answer.
func (a *groupAlerts) informFor(q *Request) {
	a.waiting.add(q)
	a.inform(func(err *api.Error) {
		if err != nil {
			a.waiting.fail(failure(err.Code, "the alert is open here, but NOBODY has it yet: %v", err))
		}
		a.waiting.succeed(api.Result{Message: "sent an emergency alert to " + a.group.name + "; it stays open until alert --cancel"})
	})
}

// catchUp tells a server that may have missed it how our alert stands.
func (a *groupAlerts) catchUp() {
	if a.own() || a.owed {
		a.inform(nil)
	}
}

// Alerted handles the server's word of another user's alert. alert.Group is its group.
func (r *Radio) Alerted(alert api.Alert, at *api.Position, open bool) {
	g := r.groupWithID(alert.Group)
	if g == nil {
		return
	}
	a := g.alerts
	if alert.User == r.cfg.User {
		if !open && a.cancel() { // another user has cancelled it for us
			r.alertsChanged()
		}
		return
	}
	if alert.Organization = shorten(alert.Organization); at != nil {
		alert.Location = geoURI(*at)
	}
	if open && a.withhold(alert) {
		return
	}
	a.relay(alert, open)
}

// relay lists or unlists an alert on the server's word.
func (a *groupAlerts) relay(alert api.Alert, open bool) {
	before := a.of(alert.User)
	a.forget(alert.User)
	if !open {
		// The cancel is sent only once off-network, and may have been lost there.
		out := a.machine.Receive(monp.Message{Type: monp.GroupEmergencyAlertCancel, Group: a.group.target, Originator: alert.User})
		a.r.setTimers(a, out.Timers)
	} else {
		if len(a.relayed) == mostRelayed {
			a.relayed = a.relayed[1:]
			a.r.limits[api.LimitAlerts]++
		}
		a.relayed = append(a.relayed, alert)
	}
	switch after := a.of(alert.User); {
	case before == nil && after != nil:
		a.tellRaised(alert.User)
	case before != nil && after == nil:
		a.tellCancelled(alert.User)
	case before != nil && after.Location != before.Location:
		a.tellMoved(alert.User)
	}
}

// AlertReceived handles the server's receipt for our alert.
func (r *Radio) AlertReceived(group string) {
	if g := r.groupWithID(group); g != nil && g.alerts.own() && !g.alerts.receipt {
		g.alerts.receipt = true
		g.alerts.tell(api.EventAlertAcknowledged, r.cfg.Server.Identity, "the server has received your alert to "+g.name)
	}
}

func (a *groupAlerts) isRelayed(user string) bool {
	return slices.ContainsFunc(a.relayed, func(alert api.Alert) bool { return alert.User == user })
}

func (a *groupAlerts) forget(user string) {
	delete(a.doubted, user)
	delete(a.cancelled, user)
	a.relayed = slices.DeleteFunc(a.relayed, func(alert api.Alert) bool { return alert.User == user })
}
