package ue

import (
	"errors"
	"slices"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
)

// This file is what the radio does with the server's news outside any call.

// direct reports whether the radio uses the off-network procedures at all.
func (r *Radio) direct() bool { return r.cfg.Network != config.NetworkOn }

// online reports whether new calls go through the server.
func (r *Radio) online() bool { return r.cfg.Network == config.NetworkOn || r.onServer }

// Invited handles the server's invitation.
func (r *Radio) Invited(i Invitation, leg Leg) {
	if i.Group == "" {
		r.invitedPrivately(i, leg)
	} else {
		r.invitedToGroup(i, leg)
	}
}

func (r *Radio) invitedPrivately(i Invitation, leg Leg) {
	busy := r.privateInProgress()
	own, served := busy.(*servedCall)
	switch {
	case busy == nil:
		newServedCall(r, nil, i.User, r.nameOf(i.User)).invited(i, leg)
		return
	case served && own.stage == connecting && i.Crossing:
		// The two have called each other at once. One call gives way, and takes the other.
		wanted := own.wanted
		own.close(nil, own.name+" is calling too")
		r.served, own.wanted = append(r.served, own), wanted
		if own.invited(i, leg); own.stage == ringing {
			own.accept()
		}
		return
	}
	leg.Refuse(RefuseBusy)
	if !served || own.target != i.User || !own.outgoing {
		r.emit(api.Event{
			Event: api.EventMissed, Target: i.User, User: i.User,
			Message: r.nameOf(i.User) + " tried " + spoken(i.Type) + " during the call with " + busy.shared().name,
		})
	}
}

func (r *Radio) invitedToGroup(i Invitation, leg Leg) {
	g := r.groupWithID(i.Group)
	switch {
	case g == nil:
		leg.Refuse(RefuseDeclined)
		return
	case g.served.stage == connecting:
		leg.Refuse(RefuseBusy) // our own INVITE brings us into that call
		return
	case g.served.stage != idle:
		g.served.Ended(failure(api.CodeRevoked, "the server has begun another"))
	}
	g.served.invited(i, leg)
}

// servedCalls returns the calls through the server that are in progress.
func (r *Radio) servedCalls() []*servedCall {
	calls := slices.Clone(r.served)
	for _, g := range r.groups {
		if g.served != nil && g.served.stage != idle {
			calls = append(calls, g.served)
		}
	}
	return calls
}

// ServerReady says that the user is logged on, and that the server can be relied on.
func (r *Radio) ServerReady() {
	r.loggedOn = true
	r.Report(PartServer, nil)
	if !r.direct() {
		r.Report(PartNetwork, nil)
	}
	for _, g := range r.groups {
		g.alerts.catchUp()
		g.alerts.awaitConfirmation()
	}
	r.useServer()
}

// PreEstablished says whether there is a pre-established session.
func (r *Radio) PreEstablished(up bool) { r.standing = up }

// Affiliated gives the groups that the server has accepted.
func (r *Radio) Affiliated(groups []string) {
	for _, g := range r.groups {
		var refused error
		if g.affiliated = slices.Contains(groups, g.target); !g.affiliated {
			refused = errors.New("not affiliated to " + g.name + ", so its calls through the server are not heard; ask the server's operator")
		}
		r.report(PartAffiliation, g.target, refused)
	}
}

// ServerLost says that the user is not logged on, and why. All calls through the server
// are over. passing says that the server is there, and that logging on has begun again.
func (r *Radio) ServerLost(why *api.Error, passing bool) {
	r.loggedOn = false
	for _, g := range r.groups {
		g.affiliated = false
	}
	if r.cfg.Network == config.NetworkAuto {
		r.fallBack(why)
	} else if !passing {
		r.Report(PartServer, why)
	}
	for _, s := range r.servedCalls() {
		if t := r.talkOn(s); passing && s.group != nil && (s.stage == connecting || t != nil && !t.granted) && !r.direct() {
			s.restart()
			continue
		}
		rejoin := s.group != nil && s.stage == active && !s.broadcast
		// With an off-network path, that has the emergency now, and may yet cancel it.
		raised := s.pendingType()
		if !s.own || r.direct() {
			raised = ""
		}
		s.Ended(why)
		s.rejoin, s.wanted = rejoin, raised
	}
	for _, g := range r.groups {
		g.known = Situation{}
		g.alerts.doubt()
	}
}

// restart sets a group call up again, for those who wait for it.
func (s *servedCall) restart() {
	command, wanted := s.command, s.wanted
	if !s.outgoing || s.stage != connecting {
		command = api.Command{}
	}
	if s.own {
		wanted = s.callType()
	}
	s.close(nil, "the server has forgotten the call with "+s.name)
	s.wanted = wanted
	s.start(command)
}

// resumeCalls goes back to the calls that the server cannot invite us to: a chat call,
// and an emergency of our own that it may not know of.
func (r *Radio) resumeCalls() {
	for _, g := range r.groups {
		if s := g.served; s.stage == idle && (s.rejoin && s.chat || levelOf(s.wanted) > 0) {
			s.start(api.Command{})
		}
	}
}

// Text handles a text message from the server.
func (r *Radio) Text(from, group, text string) {
	r.emit(api.Event{
		Event: api.EventText, Target: group, User: from, Text: shorten(text),
		Message: "text from " + r.nameOrAnother(from) + ": " + shorten(text),
	})
}

// Announced handles the server's word that a group's emergency or imminent peril has
// been raised by another user too, or has ended.
func (r *Radio) Announced(group string, news Situation) {
	g := r.groupWithID(group)
	if g == nil || g.served == nil {
		return
	}
	message := r.nameOrAnother(news.User) + " has made the call with " + g.name + " " + spoken(news.Type)
	if news.Type == api.TypeNormal {
		message = "the urgent call with " + g.name + " has been cancelled"
	}
	if g.served.stage == active && news.Type != g.served.callType() {
		g.served.Changed(news)
	} else {
		g.serverSays(news.Type, news.User)
		g.served.emit(api.EventType, news.User, message)
	}
}

// watchServer has the server watched while the talk depends on it or, if there is another
// path to take, while a request does.
func (r *Radio) watchServer() {
	if r.env.Server == nil {
		return
	}
	talking := r.talk != nil && !r.talk.open && r.talk.call.shared().line.served
	asking := func(s *servedCall) bool { return s.stage == connecting || s.changing != "" }
	r.env.Server.Watch(talking || r.direct() && slices.ContainsFunc(r.servedCalls(), asking))
}
