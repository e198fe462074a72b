package ue

import (
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/api"
)

// This file turns a command's TARGET, or its absence, into a group, a user or a call.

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
