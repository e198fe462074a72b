package ue

import (
	"slices"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/timers"
)

// mostEntries bounds the history; the oldest entry makes room.
const mostEntries = 200

// entry is one line of the history. Its number also names a burst's recording.
type entry struct {
	api.Entry
	began timers.Instant
	// open is set while a burst goes on; replayed, once it has been heard again.
	open, replayed bool
}

// record adds an entry to the history, and returns its number.
func (r *Radio) record(e api.Entry) BurstID {
	r.lastEntry++
	e.ID = uint32(r.lastEntry)
	if len(r.history) == mostEntries {
		r.history = slices.Delete(r.history, 0, 1)
	}
	r.history = append(r.history, entry{Entry: e, began: r.env.Clock.Now(), open: e.Kind == api.EntryBurst})
	return r.lastEntry
}

func (r *Radio) entry(id BurstID) *entry {
	i := len(r.history) - 1 - int(r.lastEntry-id)
	if id == 0 || id > r.lastEntry || i < 0 {
		return nil
	}
	return &r.history[i]
}

// recordEvent keeps the events about calls and alerts that a user may look back for.
func (r *Radio) recordEvent(e *api.Event) {
	kept := api.Entry{Kind: api.EntryCall, Message: e.Message, Target: e.Target, User: e.User}
	switch e.Event {
	case api.EventAlert, api.EventAlertEnded, api.EventAlertExpired:
		kept.Kind, kept.Type = api.EntryAlert, api.TypeEmergency
	case api.EventMissed:
		kept.Missed = true
	case api.EventText:
		kept.Kind = api.EntryText
	case api.EventCall, api.EventType, api.EventNetwork:
	default:
		return
	}
	if e.Call != nil {
		kept.Type = e.Call.Type
	}
	r.record(kept)
}

// beginBurst records that user has started to talk on the line.
func (l *line) beginBurst(user string) {
	l.endBurst()
	l.burst = l.r.record(api.Entry{Kind: api.EntryBurst, Target: l.call.target, Type: l.call.self.describe().Type})
	l.nameBurst(user)
}

func (l *line) nameBurst(user string) {
	if e := l.r.entry(l.burst); e != nil {
		e.User, e.Message = user, l.r.nameOrAnother(user)+" talked "+l.where()
	}
}

func (l *line) endBurst() {
	if e := l.r.entry(l.burst); e != nil {
		e.open, e.Seconds = false, l.r.env.Clock.Now().Sub(e.began).Seconds()
	}
	l.burst = 0
}

// History returns recent calls, bursts and alerts, oldest first.
func (r *Radio) History() []api.Entry {
	now, wall := r.env.Clock.Now(), r.env.Clock.Wall()
	list := make([]api.Entry, len(r.history))
	for i := range r.history {
		e := &r.history[i]
		list[i] = e.Entry
		list[i].Time = wall.Add(-now.Sub(e.began))
		if e.open {
			list[i].Seconds = now.Sub(e.began).Seconds()
		}
		if e.Kind == api.EntryBurst {
			list[i].Replayable, list[i].Missed = r.recording(e)
		}
	}
	return list
}

func (r *Radio) recording(e *entry) (kept, missed bool) {
	if r.env.Player == nil || e.Kind != api.EntryBurst {
		return false, false
	}
	kept, missed = r.env.Player.Recording(BurstID(e.ID))
	return kept, missed && !e.replayed
}
