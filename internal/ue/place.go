package ue

import (
	"strings"

	"github.com/monpd/monpd/internal/api"
)

// This file chooses the call that a command places or talks in, and checks that it may.

func talks(c api.Command) bool { return c.Verb == api.VerbPress || c.Verb == api.VerbSay }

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
	if err == nil && talks(command) {
		err = g.otherPathBusy(c)
	}
	return c, err
}

// callFor chooses between the group's call and its broadcast.
func (g *groupCall) callFor(command api.Command) (call, *api.Error) {
	talking, b := talks(command), g.broadcast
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

// servedFor returns a new private call through the server.
func (r *Radio) servedFor(command api.Command) (call, *api.Error) {
	var users, names []string
	for _, target := range append([]string{command.Target}, command.Others...) {
		user, err := r.userOnServer(target)
		if err != nil {
			return nil, err
		}
		users, names = append(users, user), append(names, r.nameOf(user))
	}
	s := newServedCall(r, nil, users[0], strings.Join(names, " or "))
	if command.FirstToAnswer {
		s.candidates = users
	}
	return s, nil
}

// userOnServer returns the ID that a name means. A name that is not known here is taken
// for a user of our own domain.
func (r *Radio) userOnServer(name string) (string, *api.Error) {
	user, err := r.userCalled(name)
	_, domain, _ := strings.Cut(r.cfg.User, "@")
	switch {
	case r.groupCalled(name) != nil:
		return "", failure(api.CodeUsage, "--first-to-answer is for users, and %s is a group; name users only", name)
	case user == r.cfg.User:
		return "", failure(api.CodeUsage, "%q is this radio; name another user", name)
	case err == nil || err.Code != api.CodeUnknownTarget:
		return user, err
	case len(name) > longestID || strings.ContainsFunc(name, func(c rune) bool { return c <= ' ' || strings.ContainsRune("<>\"\\\x7f", c) }):
		return "", err
	case strings.Contains(name, ":"):
		return name, nil
	case strings.Contains(name, "@"):
		return "sip:" + name, nil
	}
	return "sip:" + strings.ToLower(name) + "@" + domain, nil
}
