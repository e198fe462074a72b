package ue

import "github.com/monpd/monpd/internal/api"

// replaying is a replay in progress.
type replaying struct {
	request *Request
	burst   BurstID
}

func (r *Radio) doReplay(q *Request) *api.Error {
	e := r.entry(BurstID(q.Entry))
	if q.Entry == 0 {
		e = r.burstToReplay()
	}
	switch {
	case e == nil && q.Entry == 0:
		return failure(api.CodeNotFound, "there is no burst to replay")
	case e == nil || e.Kind != api.EntryBurst || r.env.Player == nil:
		return failure(api.CodeNotFound, "entry %d is not a recent burst; see monpctl history", q.Entry)
	case e.User == r.cfg.User:
		return failure(api.CodeNotFound, "entry %d is your own speech, which is not kept; see monpctl history", q.Entry)
	}
	for _, p := range r.problems {
		if p.part == PartSpeaker {
			return failure(api.CodeMedia, "cannot replay: %s", p.message)
		}
	}
	r.stopReplay(failure(api.CodeCancelled, "another replay has begun"))
	if err := r.env.Player.Replay(BurstID(e.ID)); err != nil {
		return failure(api.CodeNotFound, "cannot replay entry %d: %v; see monpctl history", e.ID, err)
	}
	r.replay = replaying{q, BurstID(e.ID)}
	return nil
}

// burstToReplay returns the latest burst that was missed, or else the latest.
func (r *Radio) burstToReplay() (latest *entry) {
	for i := len(r.history) - 1; i >= 0; i-- {
		switch kept, missed := r.recording(&r.history[i]); {
		case kept && missed:
			return &r.history[i]
		case kept && latest == nil:
			latest = &r.history[i]
		}
	}
	return latest
}

// stopReplay ends any replay and, unless why is nil, fails its command.
func (r *Radio) stopReplay(why *api.Error) {
	if q := r.replay.request; q != nil {
		r.replay = replaying{}
		r.env.Player.Stop()
		if why != nil {
			q.fail(why)
		}
	}
}

// ReplayDone reports that a replay has been played to its end.
func (r *Radio) ReplayDone(id BurstID) {
	q := r.replay.request
	if q == nil || r.replay.burst != id {
		return
	}
	r.replay = replaying{}
	message := "replayed"
	if e := r.entry(id); e != nil {
		e.replayed = true
		message += ": " + e.Message
	}
	q.succeed(api.Result{Message: message})
}
