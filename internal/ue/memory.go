package ue

import (
	"slices"

	"github.com/monpd/monpd/internal/api"
)

// Memory is what a radio keeps across a restart: its user's open alerts.
type Memory struct {
	Alerts []OpenAlert
	// Location is the last known, and is kept only with an alert.
	Location string
}

// OpenAlert is an alert that the user has not cancelled.
type OpenAlert struct {
	Group        string
	Acknowledged []string
}

func (r *Radio) remember() {
	if r.env.Remember != nil {
		r.env.Remember(r.memory())
	}
}

func (r *Radio) memory() Memory {
	m := Memory{Alerts: append([]OpenAlert(nil), r.dormant...)}
	for _, g := range r.groups {
		if g.alerts.own() {
			m.Alerts = append(m.Alerts, OpenAlert{g.target, g.alerts.machine.Acknowledged()})
		}
	}
	if len(m.Alerts) > 0 {
		m.Location = r.location
	}
	return m
}

// Resume takes up the alerts that were open when the radio last stopped. One that
// the settings no longer allow is reported, and kept until it is cancelled.
func (r *Radio) Resume(m Memory) {
	if r.location == "" {
		r.setLocation(m.Location)
	}
	for _, open := range m.Alerts {
		g, err := r.groupFor(open.Group)
		if err == nil {
			err = r.mayAlert()
		}
		if err != nil {
			r.dormant = append(r.dormant, open)
			r.report(PartAlert, open.Group, failure(err.Code,
				"your alert to %s is open but is not being sent: %v; mend that, or use alert --cancel", open.Group, err))
			continue
		}
		a := g.alerts
		_ = a.step(a.machine.Resume(open.Acknowledged)) // reported, and repeated by TFE2
		a.tell(api.EventAlert, r.cfg.User, "your emergency alert to "+g.name+" is still open")
		if r.loggedOn {
			a.inform(nil)
		}
	}
	r.rank()
}

// dropDormant forgets the alerts that could not be resumed, to one group or, with no
// ID, to any. It returns their groups.
func (r *Radio) dropDormant(id string) (groups []string) {
	r.dormant = slices.DeleteFunc(r.dormant, func(open OpenAlert) bool {
		if id != "" && open.Group != id {
			return false
		}
		r.report(PartAlert, open.Group, nil)
		r.emit(api.Event{
			Event: api.EventAlertEnded, Target: open.Group, User: r.cfg.User,
			Message: "your emergency alert to " + open.Group + " is cancelled",
		})
		groups = append(groups, open.Group)
		return true
	})
	return groups
}
