package ue

import (
	"fmt"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/signing"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

// Radio is one user's MCPTT client.
type Radio struct {
	cfg config.Config
	env Env

	groups   []*groupCall
	privates []*privateCall
	// served holds the private call through the server, if there is one.
	served []*servedCall
	// loggedOn says that the server is ready, and onServer that the automatic mode has
	// gone over to it.
	loggedOn, onServer bool
	// standing says that there is a pre-established session.
	standing bool
	// selected is the group to talk on.
	selected *groupCall
	lines    map[ChannelID]*line
	talk     *talk

	timers timers.Queue[timerKey]
	// due is the deadline of the expiry being handled, if there is one.
	due      timers.Instant
	expiring bool

	location string
	// dormant holds remembered alerts that the settings do not let us send.
	dormant   []OpenAlert
	history   []entry
	lastEntry BurstID
	replay    replaying

	replays media.Replays
	// signing is nil until a key is first used.
	signing    *signing.Signer
	mismatches mismatches

	peers    peers
	problems []problem
	speech   media.Stats
	discards map[api.Discard]uint64
	limits   map[api.Limit]uint64

	lastChannel ChannelID
	lastSearch  SearchID
	lastTalk    TalkID
	closed      bool
	buffer      []byte // for encoding
}

// timerKey is one timer of one machine.
type timerKey struct {
	owner timerOwner
	name  timers.Name
}

type timerOwner interface{ expire(timers.Name) }

// New returns a radio that listens to its groups.
func New(cfg config.Config, env Env) (*Radio, error) {
	r := &Radio{
		cfg: cfg, env: env, lines: map[ChannelID]*line{}, peers: peers{}, mismatches: mismatches{},
		discards: map[api.Discard]uint64{}, limits: map[api.Limit]uint64{},
	}
	if err := r.setGroups(cfg.Groups); err != nil {
		return nil, err
	}
	return r, nil
}

// Close frees the floor, leaves every call and answers every open request. The
// radio is not used afterwards.
func (r *Radio) Close() {
	stopping := failure(api.CodeCancelled, "monpd is stopping; start it again and retry")
	r.closed = true
	r.endTalk(stopping)
	r.stopReplay(stopping)
	for _, g := range r.groups {
		g.failRequests(stopping)
	}
	for _, c := range r.calls() {
		c.shared().settle(stopping)
		c.shared().leaving.fail(stopping)
		c.hangup()
		c.shared().line.close()
	}
}

// Deadline returns when [Radio.Expire] must next be called, if a timer runs.
func (r *Radio) Deadline() (timers.Instant, bool) { return r.timers.Next() }

// Running returns the names of the timers that run, earliest first.
func (r *Radio) Running() []timers.Name {
	var names []timers.Name
	for _, key := range r.timers.Keys() {
		names = append(names, key.name)
	}
	return names
}

// Expire handles the timers that are due.
func (r *Radio) Expire() {
	now := r.env.Clock.Now()
	for key, due, ok := r.timers.Pop(now); ok; key, due, ok = r.timers.Pop(now) {
		r.due, r.expiring = due, true
		key.owner.expire(key.name)
	}
	r.expiring = false
	r.burstOver()
}

// wakeSlack is how late an expiry may be and still count as on time. A timer
// that it restarts then runs from the deadline, so that the lateness of wake-ups
// does not add up. After a longer stall it runs from now, since peers need the
// whole interval to answer.
const wakeSlack = 3 * time.Millisecond

func (r *Radio) setTimers(owner timerOwner, ops []timers.Op) {
	now := r.env.Clock.Now()
	if r.expiring && now.Sub(r.due) <= wakeSlack {
		now = r.due
	}
	for _, op := range ops {
		r.timers.Apply(timerKey{owner, op.Name}, op, now)
	}
}

// calls returns every call control entity, in whatever state. A group's broadcast
// comes before its call.
func (r *Radio) calls() []call {
	all := make([]call, 0, 2*len(r.groups)+len(r.privates))
	for _, g := range r.groups {
		all = append(all, g.broadcast, g)
		if g.served != nil {
			all = append(all, g.served)
		}
	}
	for _, p := range r.privates {
		all = append(all, p)
	}
	for _, s := range r.served {
		all = append(all, s)
	}
	return all
}

func failure(code api.Code, format string, args ...any) *api.Error {
	return &api.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}
