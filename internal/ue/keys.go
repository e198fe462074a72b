package ue

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/signing"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/privatecall"
	"github.com/monpd/monpd/timers"
)

// mismatchLasts is how long after its last cause an authentic message ends a key problem.
const mismatchLasts = time.Minute

// keysFor returns the keys of a group or a user, which may be none.
func (r *Radio) keysFor(target string) media.Keyring {
	if g := r.groupWithID(target); g != nil {
		return g.cfg.Keys
	}
	contact, _ := r.contact(target)
	return contact.Keys
}

// keys returns the keys of a call. A group's are also needed before the radio lists it, and
// after a reload has removed it.
func (b *callBase) keys() media.Keyring {
	switch c := b.self.(type) {
	case *groupCall:
		return c.cfg.Keys
	case *broadcastCall:
		return c.group.cfg.Keys
	}
	return b.r.keysFor(b.target)
}

// partyOf returns the group or the other user whose keys apply to a message, or "" if the
// message is for other users.
func (r *Radio) partyOf(m *monp.Message) string {
	if !m.Type.IsPrivate() {
		return m.Group
	}
	if user, ok := privatecall.PeerOf(m, r.cfg.User, r.cfg.Wire); ok {
		return user
	}
	return ""
}

func (r *Radio) signer() *signing.Signer {
	if r.signing == nil {
		r.signing = signing.New(&r.replays)
	}
	return r.signing
}

// admits reports whether a message for a group or from a user may be acted on. If not, it
// has been counted.
func (r *Radio) admits(party string, payload []byte, from netip.AddrPort) bool {
	keys := r.keysFor(party)
	theirs, signed := signing.Signed(payload)
	err := media.ErrUnknownKey
	switch {
	case keys.Keyed():
		err = r.signer().Check(payload, &keys)
	case !signed:
		err = nil
	}
	now := r.env.Clock.Now()
	if err == nil {
		if last, ok := r.mismatches[party]; ok && now.Sub(last) > mismatchLasts {
			r.clearMismatch(party)
		}
		return true
	}
	if r.discards[DiscardOf(err)]++; !errors.Is(err, media.ErrUnknownKey) {
		return false
	}
	g := r.groupWithID(party)
	if g != nil && !keys.Keyed() {
		g.shun(theirs)
	}
	last, told := r.mismatches[party]
	switch {
	case told && now.Sub(last) < time.Second:
		return false
	case !told && len(r.mismatches) == mostProblems:
		r.limits[api.LimitProblems]++
		return false
	}
	name := r.nameOf(party)
	if g != nil {
		name = g.name
	}
	switch r.mismatches[party] = now; {
	case !keys.Keyed():
		err = fmt.Errorf("the radio at %v uses key %v for %s, and this one has none; set key_file", from.Addr(), theirs, name)
	case signed:
		err = fmt.Errorf("wrong key: the radio at %v uses key %v for %s, and this one has %v; give both the same key_file",
			from.Addr(), theirs, name, keys.Current.ID())
	default:
		err = fmt.Errorf("the radio at %v has no key for %s, and is not heard; give it the key_file", from.Addr(), name)
	}
	r.report(PartKey, party, err)
	return false
}

// shun keeps speech under a key out of a group for which we have none.
func (g *groupCall) shun(id media.KeyID) {
	if id == g.foreign[0] || id == g.foreign[1] || id == (media.KeyID{}) {
		return
	}
	g.foreign = media.Unkeyed{id, cmp.Or(g.foreign[0], id)}
	g.line.protect(g.cfg.Keys)
	g.broadcast.line.protect(g.cfg.Keys)
}

func (r *Radio) clearMismatch(party string) {
	delete(r.mismatches, party)
	r.report(PartKey, party, nil)
}

// mismatches holds when each group or user last showed another key than ours.
type mismatches map[string]timers.Instant

// DiscardOf returns how a packet is counted that protection has refused.
func DiscardOf(err error) api.Discard {
	switch {
	case errors.Is(err, media.ErrUnknownKey):
		return api.DiscardWrongKey
	case errors.Is(err, media.ErrReplayed):
		return api.DiscardReplayed
	}
	return api.DiscardNotAuthentic
}

// protect gives an off-network line's channel its keys, as they are now.
func (l *line) protect(keys media.Keyring) {
	if l.channel == nil || l.served || l.r.env.Protect == nil {
		return
	}
	var protection media.Protection
	l.keys, l.keyed = keys, nil
	if g := l.r.groupWithID(l.call.target); keys.Keyed() {
		l.keyed = media.NewKeyed(keys, &l.r.replays)
		protection = l.keyed
	} else if g != nil && g.foreign != (media.Unkeyed{}) {
		protection = g.foreign
	}
	l.r.env.Protect(l.id, protection)
}

// rekey follows a reload. Calls go on, unless they would do so in clear.
func (r *Radio) rekey() {
	for _, c := range r.calls() {
		b := c.shared()
		keys := b.keys()
		if b.line.keyed != nil && !keys.Keyed() && c.phase().inProgress() {
			why := failure(api.CodeCancelled, "the reload took away the key for %s, which ended the call; call again to talk in clear", b.name)
			b.abandon(why)
			b.emit(api.EventNotice, "", why.Message)
		}
		if b.line.keys != keys {
			b.line.protect(keys)
		}
	}
	for party := range r.mismatches {
		r.clearMismatch(party)
	}
}

func keyNames(keys *media.Keyring) (names []string) {
	for _, k := range []media.Key{keys.Current, keys.Other} {
		if k != (media.Key{}) {
			names = append(names, k.ID().String())
		}
	}
	return names
}
