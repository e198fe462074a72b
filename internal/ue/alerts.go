package ue

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// longestNote bounds a peer's location and organization, which are kept and shown.
const longestNote = 512

// groupAlerts runs one group's emergency alert machine.
type groupAlerts struct {
	r       *Radio
	group   *groupCall
	machine *callctl.Alerts
	servedAlerts
}

func (a *groupAlerts) own() bool { return a.machine.State() == callctl.E2 }

// inEmergency reports whether the user has an alert open in any group.
func (r *Radio) inEmergency() bool {
	return slices.ContainsFunc(r.groups, func(g *groupCall) bool { return g.alerts.own() })
}

func (r *Radio) mayAlert() *api.Error { return r.may("send alerts", "alert", r.cfg.Rights.Alert) }

func (r *Radio) doAlert(q *Request) *api.Error {
	if q.Cancel {
		return r.cancelAlerts(q)
	}
	g, err := r.groupFor(q.Target)
	if err != nil {
		return err
	}
	if err := r.mayAlert(); err != nil {
		return err
	}
	a, again := g.alerts, g.alerts.own()
	a.machine.SetLocation(r.location)
	unsent := a.step(a.machine.Raise())
	if !again {
		a.tell(api.EventAlert, r.cfg.User, "your emergency alert to "+g.name+" is open")
	}
	r.alertsChanged()
	switch {
	case !r.direct():
		a.informFor(q)
		return nil
	case r.loggedOn:
		a.inform(nil)
	case unsent != nil:
		return failure(api.CodeNetwork, "the alert is open and will be repeated, but it could not be sent: %v", unsent)
	}
	q.succeed(api.Result{Message: "sent an emergency alert to " + g.name + "; it repeats until alert --cancel"})
	return nil
}

// cancelAlerts cancels the alert to one group or, with no target, to all.
func (r *Radio) cancelAlerts(q *Request) *api.Error {
	var names []string
	groups := r.groups
	if q.Target == "" {
		names = r.dropDormant("")
	} else {
		g, err := r.groupFor(q.Target)
		if err != nil {
			return err
		}
		names = r.dropDormant(g.target)
		groups = []*groupCall{g}
	}
	for _, g := range groups {
		if g.alerts.cancel() {
			names = append(names, g.name)
		}
	}
	if names == nil {
		q.succeed(api.Result{Message: "no alert of yours is open"})
		return nil
	}
	r.alertsChanged()
	q.succeed(api.Result{Message: "cancelled your emergency alert to " + strings.Join(names, ", ")})
	return nil
}

func (a *groupAlerts) cancel() bool {
	if !a.own() {
		return false
	}
	_ = a.step(a.machine.Cancel()) // reported; the alert expires at the others
	if a.receipt, a.refused, a.owed = false, false, a.r.env.Server != nil; a.r.loggedOn {
		a.inform(nil)
	}
	a.tell(api.EventAlertEnded, a.r.cfg.User, "your emergency alert to "+a.group.name+" is cancelled")
	return true
}

func (r *Radio) alertsChanged() {
	r.rank()
	r.remember()
}

func (a *groupAlerts) expire(name timers.Name) { _ = a.step(a.machine.Expire(name)) } // reported

func (a *groupAlerts) receive(m *monp.Message, from netip.AddrPort) {
	a.r.heardFrom(cmp.Or(m.Sender, m.Originator), from)
	m.Location, m.Organization = shorten(m.Location), shorten(m.Organization)
	_ = a.step(a.machine.Receive(*m)) // reported
	switch {
	case m.Type == monp.GroupEmergencyAlert:
		delete(a.cancelled, m.Originator)
	case m.Type == monp.GroupEmergencyAlertCancel && a.isRelayed(m.Originator):
		a.cancelledDirectly(m.Originator) // only the server had told us of it
	}
}

// shorten cuts a peer's text down rather than lose the emergency that carries it.
func shorten(text string) string { return strings.Clone(text[:min(len(text), longestNote)]) }

// step does the work that the machine has returned, and returns a failure to send.
func (a *groupAlerts) step(out callctl.Output) error {
	a.r.setTimers(a, out.Timers)
	err := a.group.send(out.Send, a.group.address())
	for _, n := range out.Notices {
		who := a.r.nameOf(n.User)
		// The server may have brought the same news, and does not let an alert expire.
		if a.isRelayed(n.User) && (n.Kind == callctl.AlertRaised || n.Kind == callctl.AlertExpired) {
			continue
		}
		switch n.Kind {
		case callctl.AlertRaised:
			a.tellRaised(n.User)
		case callctl.AlertMoved:
			a.tellMoved(n.User)
		case callctl.AlertCancelled:
			a.cancelledDirectly(n.User)
		case callctl.AlertExpired:
			a.tell(api.EventAlertExpired, n.User, "the emergency alert from "+who+" is no longer heard; it was not cancelled")
		case callctl.AlertAcknowledged:
			a.tell(api.EventAlertAcknowledged, n.User, who+" has received your alert to "+a.group.name)
			a.r.remember()
		default:
		}
	}
	return err
}

func (a *groupAlerts) tellRaised(user string) {
	a.tell(api.EventAlert, user, "EMERGENCY alert from "+a.r.nameOf(user)+" to "+a.group.name+a.at(user))
}

func (a *groupAlerts) tellMoved(user string) {
	a.tell(api.EventAlertMoved, user, a.r.nameOf(user)+" is now"+a.at(user))
}

func (a *groupAlerts) tellCancelled(user string) {
	a.tell(api.EventAlertEnded, user, a.r.nameOf(user)+" cancelled the emergency alert to "+a.group.name)
}

func (a *groupAlerts) at(user string) string {
	if alert := a.of(user); alert != nil && alert.Location != "" {
		return " at " + alert.Location
	}
	return ""
}

func (a *groupAlerts) tell(kind api.EventKind, user, message string) {
	alert := a.of(user)
	if kind == api.EventAlertAcknowledged {
		alert = a.of(a.r.cfg.User)
	}
	a.r.emit(api.Event{Event: kind, Message: message, Target: a.group.target, User: user, Alert: alert})
}

func (a *groupAlerts) of(user string) *api.Alert {
	for _, alert := range a.list() {
		if alert.User == user {
			return &alert
		}
	}
	return nil
}

// list returns the open alerts: ours first, then the others by user.
func (a *groupAlerts) list() []api.Alert {
	var list []api.Alert
	for _, o := range a.machine.Others() {
		list = append(list, api.Alert{User: o.User, Group: a.group.target, Organization: o.Organization, Location: o.Location})
	}
	for _, relayed := range a.relayed {
		if !slices.ContainsFunc(list, func(direct api.Alert) bool { return direct.User == relayed.User }) {
			list = append(list, relayed)
		}
	}
	slices.SortFunc(list, func(a, b api.Alert) int { return strings.Compare(a.User, b.User) })
	if a.own() {
		list = slices.Insert(list, 0, api.Alert{
			User: a.r.cfg.User, Group: a.group.target, Organization: a.r.cfg.Organization, Location: a.r.location,
			Own: true, Acknowledged: a.machine.Acknowledged(),
		})
		if a.receipt {
			list[0].Acknowledged = append(list[0].Acknowledged, a.r.cfg.Server.Identity)
		}
	}
	return list
}
