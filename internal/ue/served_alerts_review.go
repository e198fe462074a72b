package ue

import (
	"maps"
	"slices"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/timers"
)

// alertReview squares the list of alerts with a server that has been out of reach. The
// server repeats the open alerts at a login, but not the cancels that we have missed.
type alertReview struct {
	// doubted holds the users whose alert the server has not repeated since it was lost.
	doubted map[string]bool
	// cancelled holds the users who were heard to cancel off-network meanwhile, each with
	// the server's repeat of the alert, if that has come. It may be a new alert, so it is
	// held back only for as long as its user may need to reach the server.
	cancelled map[string]*api.Alert
}

// reviewTimer owns the time that a review takes.
type reviewTimer struct{ *groupAlerts }

func (a *groupAlerts) doubt() {
	a.r.setTimers(reviewTimer{a}, []timers.Op{{Name: timers.TFE1, Stop: true}})
	a.doubted = map[string]bool{}
	for _, alert := range a.relayed {
		a.doubted[alert.User] = true
	}
}

func (a *groupAlerts) awaitConfirmation() {
	if len(a.doubted)+len(a.cancelled) > 0 {
		a.r.setTimers(reviewTimer{a}, []timers.Op{{Name: timers.TFE1, After: a.r.cfg.Timers.Duration(timers.TFE1)}})
	}
}

func (t reviewTimer) expire(timers.Name) {
	a := t.groupAlerts
	for _, user := range slices.Sorted(maps.Keys(a.doubted)) {
		if a.forget(user); a.of(user) == nil {
			a.tell(api.EventAlertExpired, user, "the server no longer has the emergency alert from "+a.r.nameOf(user)+"; no cancel was heard")
		}
	}
	held := a.cancelled
	a.cancelled = nil
	for _, user := range slices.Sorted(maps.Keys(held)) {
		if held[user] != nil {
			a.relay(*held[user], true)
		}
	}
}

// cancelledDirectly unlists the alert of a user who has cancelled it off-network.
func (a *groupAlerts) cancelledDirectly(user string) {
	a.forget(user)
	if a.r.env.Server != nil && !a.r.loggedOn && len(a.cancelled) < mostRelayed {
		if a.cancelled == nil {
			a.cancelled = map[string]*api.Alert{}
		}
		a.cancelled[user] = nil
	}
	a.tellCancelled(user)
}

// withhold reports whether an alert from the server is one that we have heard cancelled.
// It may come well after the login, by a request that its user sent before the loss.
func (a *groupAlerts) withhold(alert api.Alert) bool {
	if _, cancelled := a.cancelled[alert.User]; !cancelled {
		return false
	}
	a.cancelled[alert.User] = &alert
	return true
}
