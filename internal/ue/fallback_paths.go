package ue

import (
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/timers"
)

// This file makes one call of a group's two, off-network and through the server.

const (
	// replyTime is how long after a burst heard off-network a press answers it there.
	replyTime = 10 * time.Second
	// replySlack covers the time from another user's press to the start of the burst.
	replySlack = 2 * time.Second
)

// directReply keeps a radio that has the server in conversation with a member who has
// not. Only the user who began the exchange prolongs it. Were an answer to do so, two
// radios that both have the server would keep each other off it.
type directReply struct {
	asker string
	// A press goes off-network before until.
	until timers.Instant
	// A burst that begins before answersUntil is taken for an answer, and isAnswer says
	// that the latest did.
	answersUntil timers.Instant
	isAnswer     bool
}

// twoPaths returns the line's group, if it carries a group call that may have two paths.
func (l *line) twoPaths() *groupCall {
	g := l.r.groupWithID(l.call.target)
	if g == nil || g.served == nil || !l.r.direct() || l != g.line && l != g.served.line {
		return nil
	}
	return g
}

// noteTalker is told that the line's talker, who is another user, changes.
func (l *line) noteTalker(last, next talker) {
	g := l.twoPaths()
	if g == nil {
		return
	}
	reply, now := &g.reply, l.r.env.Clock.Now()
	if l.served {
		if next.talking {
			reply.until = 0
		}
		return
	}
	if next.talking && l.r.onServer {
		// That user may have lost the server, so see at once whether we have too.
		l.r.env.Server.Watch(true)
		l.r.watchServer()
	}
	if last.talking && l.r.onServer && (!reply.isAnswer || last.user == reply.asker && last.user != "") {
		reply.asker, reply.until = last.user, now.Add(replyTime)
		reply.answersUntil = reply.until.Add(replySlack)
	}
	reply.isAnswer = now < reply.answersUntil
}

// noteSpoken is told that our user's burst on the line is over.
func (l *line) noteSpoken() {
	if g := l.twoPaths(); g != nil && !l.served {
		g.reply.answersUntil = l.r.env.Clock.Now().Add(replyTime + replySlack)
	}
}

// answersDirectly reports whether a press goes off-network although the server is there.
func (g *groupCall) answersDirectly() bool {
	if g.phase() != active || g.alerts.own() || g.served.own || levelOf(g.served.callType()) > levelOf(g.callType()) {
		return false
	}
	return g.line.talker.talking || g.r.env.Clock.Now() < g.reply.until
}

// otherPathBusy refuses a talk on one path while the group is heard on the other, unless
// our user is in trouble or the call on the other is less urgent.
func (g *groupCall) otherPathBusy(chosen call) *api.Error {
	if g.served == nil {
		return nil
	}
	if urgent, ok := chosen.(retypable); ok && urgent.raised() && levelOf(chosen.describe().Type) > 0 || g.alerts.own() {
		return nil
	}
	others := []*line{g.served.line}
	if chosen == call(g.served) {
		others = []*line{g.line, g.broadcast.line}
	}
	for _, other := range others {
		if other.talker.talking && levelOf(chosen.describe().Type) <= levelOf(other.call.self.describe().Type) {
			return failure(api.CodeDenied, "denied: %s has the floor on %s; wait until it is free", other.talkerName(), g.name)
		}
	}
	return nil
}

// joinBothPaths has a user who is in the call through the server hear it off-network too,
// with no second ring, and even after an earlier hangup.
func (g *groupCall) joinBothPaths() {
	if s := g.served; s == nil || s.stage != active || s.broadcast {
		return
	}
	if g.phase() == ringing || g.phase() == over {
		g.start(api.Command{})
	}
}

// otherPath returns the same group's call on the other path, unless either is idle.
func (r *Radio) otherPath(c call) call {
	g := c.shared().line.twoPaths()
	switch {
	case g == nil || g.phase() == idle || g.served.stage == idle || g.served.broadcast:
		return nil
	case c == call(g):
		return g.served
	}
	return g
}

// prominence says which of a group's two calls stands for both: the greater.
func (r *Radio) prominence(c call) int {
	l := c.shared().line
	score := 0
	for _, holds := range []bool{r.talkOn(c) != nil, l.talker.talking, c.phase() == active, c.phase().inProgress(), l.served == r.onServer} {
		if score *= 2; holds {
			score++
		}
	}
	return score
}

// shownCall returns a call as status lists it, or nil if its other path stands for it.
func (r *Radio) shownCall(c call) *api.Call {
	shown, other := c.shared().status(), r.otherPath(c)
	if other == nil {
		return shown
	}
	if r.prominence(other) > r.prominence(c) {
		return nil
	}
	if t := other.describe().Type; other.phase() == active && levelOf(t) > levelOf(shown.Type) {
		shown.Type = t
	}
	return shown
}
