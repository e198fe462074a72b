package ue

import (
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/api"
)

// This file turns a command's TARGET, or its absence, into a call.

// groupWithID returns the group with an ID, or nil. IDs from the network go here, since a
// user's could equal a group's name.
func (r *Radio) groupWithID(id string) *groupCall {
	for _, g := range r.groups {
		if g.target == id {
			return g
		}
	}
	return nil
}

// groupCalled returns the group with a name or an ID, or nil.
func (r *Radio) groupCalled(target string) *groupCall {
	for _, g := range r.groups {
		if g.target == target || strings.EqualFold(g.name, target) {
			return g
		}
	}
	return nil
}

// groupFor returns the named group, or without a name the selected one.
func (r *Radio) groupFor(target string) (*groupCall, *api.Error) {
	if target == "" {
		return r.selected, nil
	}
	if g := r.groupCalled(target); g != nil {
		return g, nil
	}
	return nil, failure(api.CodeUnknownTarget, "unknown group %q; use one of: %s", target, r.groupNames())
}

func (r *Radio) groupNames() string {
	names := make([]string, len(r.groups))
	for i, g := range r.groups {
		names[i] = g.name
	}
	return strings.Join(names, ", ")
}

// named returns the entities of a group or a user. A known user with whom there is
// no call has none.
func (r *Radio) named(target string) ([]call, *api.Error) {
	if g := r.groupCalled(target); g != nil {
		if g.served != nil {
			return []call{g.broadcast, g, g.served}, nil
		}
		return []call{g.broadcast, g}, nil
	}
	user, err := r.userCalled(target)
	for _, s := range r.served {
		if s.target == user || isCalled(s.target, target) {
			return []call{s}, nil
		}
	}
	for _, p := range r.privates {
		if err == nil && p.target == user || p.target == "" && strings.EqualFold(p.name, target) {
			return []call{p}, nil
		}
	}
	return nil, err
}

// userCalled returns the ID of the contact or the peer that a name means.
func (r *Radio) userCalled(name string) (string, *api.Error) {
	for _, c := range r.cfg.Contacts {
		if c.ID == name || strings.EqualFold(c.Name, name) {
			return c.ID, nil
		}
	}
	var users []string
	for _, user := range r.knownUsers() {
		if isCalled(user, name) {
			users = append(users, user)
		}
	}
	switch {
	case len(users) == 1:
		return users[0], nil
	case len(users) > 1:
		return "", failure(api.CodeUsage, "several users are called %q; name one of: %s", name, strings.Join(users, ", "))
	case isCalled(r.cfg.User, name):
		return r.cfg.User, nil
	}
	return "", r.unknown(name)
}

func (r *Radio) unknown(name string) *api.Error {
	return failure(api.CodeUnknownTarget, "unknown user or group %q; see monpctl peers for users, or use a group: %s",
		name, r.groupNames())
}

// callThat returns the named call, or without a name the only call, if it fits. A
// private call goes before any group, and a broadcast before its group's call. It
// returns nil if none fits.
func (r *Radio) callThat(target string, fits func(call) bool) (call, *api.Error) {
	candidates := r.calls()
	if target != "" {
		var err *api.Error
		if candidates, err = r.named(target); err != nil {
			return nil, err
		}
	} else if p := r.privateInProgress(); p != nil && fits(p) {
		return p, nil
	}
	candidates = slices.DeleteFunc(candidates, func(c call) bool { return !fits(c) })
	if len(candidates) == 0 {
		return nil, nil
	}
	var names []string
	for _, c := range candidates {
		names = append(names, c.shared().name)
	}
	if names = slices.Compact(names); len(names) > 1 {
		return nil, failure(api.CodeUsage, "several calls fit; name one of: %s", strings.Join(names, ", "))
	}
	return candidates[0], nil
}

func (r *Radio) ringingCall(target string) (call, *api.Error) {
	c, err := r.callThat(target, func(c call) bool { return c.phase() == ringing })
	if c == nil && err == nil {
		err = failure(api.CodeNoCall, "no call is waiting for an answer; use call to start or join one")
	}
	return c, err
}

// callToPlace returns the call that call, upgrade, press or say means, if the user
// may use it so. The caller then starts it, unless it is active.
func (r *Radio) callToPlace(command api.Command) (call, *api.Error) {
	// The key does not answer a ringing call: the user may mean the group. Nor is
	// there imminent peril in a private call.
	if p := r.privateInProgress(); command.Target == "" && p != nil && p.phase() != ringing &&
		command.Verb != api.VerbCall && !command.ImminentPeril {
		return p, nil
	}
	g, err := r.groupFor(command.Target)
	if err != nil || command.FirstToAnswer {
		return r.privateFor(command)
	}
	c, err := g.callFor(command)
	if err == nil && (command.Verb == api.VerbPress || command.Verb == api.VerbSay) {
		err = g.otherPathBusy(c)
	}
	return c, err
}

// callFor chooses between the group's call and its broadcast.
func (g *groupCall) callFor(command api.Command) (call, *api.Error) {
	talking := command.Verb == api.VerbPress || command.Verb == api.VerbSay
	b := g.broadcast
	switch {
	case command.Manual || command.NoFloor:
		return nil, failure(api.CodeUsage, "--manual and --no-floor are for private calls, and %s is a group; name a user", g.name)
	case g.cfg.ReceiveOnly && (talking || command.Broadcast || wantedType(command) != api.TypeNormal):
		return nil, failure(api.CodeDenied, "denied: %s is receive_only in the configuration; use another group", g.name)
	case g.r.online() && (!talking || !g.answersDirectly()):
		return g.servedFor(command)
	case command.Broadcast && b.phase().inProgress() && !b.machine.Originated():
		return nil, failure(api.CodeBusy, "busy: %s; hang up to leave it first", b.inProgress())
	case command.Broadcast:
		return b, g.r.may("broadcast", "broadcast", g.r.cfg.Rights.Broadcast)
	case talking && b.phase() == active && g.callType() == api.TypeNormal && !g.alerts.own():
		if b.machine.Originated() {
			return b, nil
		}
		return nil, failure(api.CodeDenied, "denied: %s; wait for its end, or hang up to leave it", b.inProgress())
	}
	g.drafted = false
	return g, nil
}

func (g *groupCall) servedFor(command api.Command) (call, *api.Error) {
	s := g.served
	if !command.Broadcast {
		return s, nil
	}
	if s.stage != idle && (!s.broadcast || !s.outgoing) {
		return nil, failure(api.CodeBusy, "busy: a call is in progress on %s; wait for its end", g.name)
	}
	return s, g.r.may("broadcast", "broadcast", g.r.cfg.Rights.Broadcast)
}

// privateFor returns the private call with the command's target.
func (r *Radio) privateFor(command api.Command) (call, *api.Error) {
	target, busy := command.Target, r.privateInProgress()
	var c call
	existing, err := r.named(target)
	if len(existing) > 0 {
		c = existing[0]
	}
	user, _ := r.userCalled(target)
	switch {
	case command.FirstToAnswer && !r.online():
		return nil, failure(api.CodeForbidden, "refused: a first-to-answer call needs a server; call one user")
	case err != nil && (err.Code != api.CodeUnknownTarget || r.env.Finder == nil && !r.online()):
		return nil, err
	case command.ImminentPeril || command.Broadcast:
		return nil, failure(api.CodeUsage, "--imminent-peril and --broadcast are for groups, and %q is none of: %s", target, r.groupNames())
	case user == r.cfg.User:
		return nil, failure(api.CodeUsage, "%q is this radio; name another user", target)
	case busy != nil && c == busy:
		return c, nil
	case busy != nil:
		return nil, failure(api.CodeBusy, "busy: this radio is in a private call with %s; hang up first", busy.shared().name)
	}
	if err := mayByRight("place private calls", "private", r.cfg.Rights.Private); err != nil {
		return nil, err
	}
	if r.online() {
		return r.servedFor(command)
	}
	if c == nil {
		c = r.newPrivate(user, target)
	}
	return c, nil
}

// isCalled reports whether name is a user's ID, with or without its scheme, or the
// user part of it.
func isCalled(user, name string) bool {
	_, address, _ := strings.Cut(user, ":")
	return user == name || strings.EqualFold(address, name) || strings.EqualFold(shortName(user), name)
}

// shortName returns the user part of a URI: "bob" for "sip:bob@example.org".
func shortName(uri string) string {
	name, _, _ := strings.Cut(uri, "@")
	if _, user, ok := strings.Cut(name, ":"); ok && user != "" {
		return user
	}
	return name
}
