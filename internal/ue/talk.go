package ue

import "github.com/monpd/monpd/internal/api"

// talk is the user's wish to speak, from the key going down to the floor being
// given up. A radio has one microphone, so it has one talk at most.
type talk struct {
	id   TalkID
	call call
	clip bool
	// open marks the open microphone of a call without floor control, which no
	// key holds, and which gives way to any other talk.
	open  bool
	stage stage
	// granted is set once the user has been told to speak.
	granted bool
	// presses return at the grant; finishers, which are say, release and a held
	// press, at the end.
	presses, finishers requests
	// next holds presses made while the tail was still being sent.
	next requests
}

type stage uint8

const (
	asking    stage = iota // for the call or the floor
	sending                // speech
	finishing              // the key is up and the tail is being sent
)

// talkOn returns the talk, if it is on c.
func (r *Radio) talkOn(c call) *talk {
	if r.talk != nil && r.talk.call == c {
		return r.talk
	}
	return nil
}

func (r *Radio) doTalk(q *Request) *api.Error {
	if r.talk != nil && !r.talk.open {
		return r.talkAgain(q)
	}
	if q.Verb == api.VerbSay && len(q.Speech) == 0 {
		return failure(api.CodeUsage, "there is no speech to say; give a WAV file that is not empty")
	}
	c, err := r.callToPlace(q.Command)
	if err != nil {
		return err
	}
	if r.talkOn(c) != nil && q.Verb == api.VerbPress {
		q.succeed(c.shared().result("the microphone is open already; this call has no floor control"))
		return nil
	}
	if r.talk != nil {
		// The user is told again when the microphone goes back to the private call.
		r.talk.call.shared().told = r.talk.call == c
		r.env.Voice.Abort()
	}
	t := r.beginTalk(c, q.Speech)
	r.watchServer()
	if t.clip || q.Hold {
		t.finishers.add(q)
	} else {
		t.presses.add(q)
	}
	if c.phase() == active {
		c.shared().line.press()
	} else {
		c.start(q.Command)
	}
	return nil
}

func (r *Radio) beginTalk(c call, clip []int16) *talk {
	r.lastTalk++
	r.talk = &talk{id: r.lastTalk, call: c, clip: clip != nil}
	r.env.Voice.Begin(r.talk.id, clip)
	return r.talk
}

// talkAgain handles press or say while there is a talk already.
func (r *Radio) talkAgain(q *Request) *api.Error {
	t, b := r.talk, r.talk.call.shared()
	if t.stage == finishing {
		t.next.add(q)
		return nil
	}
	same, err := r.meansTalk(q.Target)
	switch {
	case err != nil:
		return err
	case !same || t.clip || q.Verb == api.VerbSay:
		return failure(api.CodeBusy, "busy: this radio is already talking to %s; wait, or use release", b.name)
	case q.Hold:
		t.finishers.add(q)
	case t.stage == sending:
		q.succeed(b.result("you already have the floor " + b.line.where()))
	default:
		t.presses.add(q)
	}
	return nil
}

// meansTalk reports whether target, which may be empty, is where the talk goes.
func (r *Radio) meansTalk(target string) (bool, *api.Error) {
	if target == "" {
		return r.talk != nil, nil
	}
	c, err := r.callThat(target, func(c call) bool { return r.talkOn(c) != nil })
	return c != nil, err
}

func (r *Radio) doRelease(q *Request) *api.Error {
	same, err := r.meansTalk(q.Target)
	if err != nil {
		return err
	}
	if !same || r.talk.open {
		q.succeed(api.Result{Message: "the talk key is already up"})
		return nil
	}
	t, b := r.talk, r.talk.call.shared()
	released := failure(api.CodeCancelled, "the talk key was released before %s heard everything; press again", b.name)
	t.next.fail(released)
	if t.clip || t.stage == asking {
		r.endTalk(released)
		q.succeed(b.result("released the floor " + b.line.where()))
		return nil
	}
	t.finishers.add(q)
	if t.stage == sending {
		t.stage = finishing
		r.env.Voice.Finish()
	}
	return nil
}

func (r *Radio) cancelTalk(q *Request) {
	t := r.talk
	if t == nil {
		return
	}
	t.next.drop(q)
	if t.presses.drop(q) && len(t.presses)+len(t.finishers) == 0 || t.finishers.drop(q) && (t.clip || q.Hold && t.stage != finishing) {
		r.endTalk(failure(api.CodeCancelled, "the program that held the talk key has gone; press again"))
	}
}

// granted starts sending the talk's speech.
func (r *Radio) granted(t *talk) {
	b := t.call.shared()
	t.stage, t.granted = sending, true
	r.env.Voice.Send(b.line.id)
	if t.open {
		return // only its media has moved
	}
	message := "you have the floor " + b.line.where()
	b.emit(api.EventGranted, r.cfg.User, message)
	t.presses.succeed(b.result(message))
}

// VoiceDone reports that a talk's speech has all been sent or, with an error,
// that the microphone or the encoder failed.
func (r *Radio) VoiceDone(id TalkID, err error) {
	if r.talk == nil || r.talk.id != id {
		return
	}
	if err != nil {
		if r.talk.open {
			r.talk.call.shared().muted = true
		}
		r.loseTalk(failure(api.CodeMedia, "cannot talk: %v", err))
		return
	}
	r.endTalk(nil)
}

// VoiceUnsent reports that a talk's packets are not leaving this host or, with
// nil, that they are again. A held key keeps the floor, since the link may be back
// in a moment.
func (r *Radio) VoiceUnsent(id TalkID, err error) {
	r.Report(PartNetwork, err)
	if err != nil && r.talk != nil && r.talk.id == id && r.talk.clip {
		r.loseTalk(failure(api.CodeNetwork, "speech was lost: %v", err))
	}
}

// loseTalk ends the talk against the user's wish, and says so.
func (r *Radio) loseTalk(why *api.Error) {
	t := r.talk
	kind := api.EventRevoked
	if t.stage == asking && !t.granted {
		kind = api.EventDenied
	}
	t.call.shared().emit(kind, r.cfg.User, why.Message)
	r.endTalk(why)
}

// endTalk stops the speech, gives up the floor or the request for it, and answers
// the commands that wait: with why, if that is not nil.
func (r *Radio) endTalk(why *api.Error) {
	t := r.talk
	if t == nil {
		return
	}
	r.talk = nil
	r.env.Voice.Abort()
	r.watchServer()
	defer r.burstOver()
	defer r.openMicrophone()
	b := t.call.shared()
	if t.granted {
		b.line.noteSpoken()
	}
	b.line.release()
	if why != nil {
		t.presses.fail(why)
		t.finishers.fail(why)
		t.next.fail(why)
		return
	}
	t.finishers.succeed(b.result("released the floor " + b.line.where()))
	for _, q := range t.next.take() {
		r.Do(q)
	}
}
