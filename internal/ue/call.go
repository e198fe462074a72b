package ue

import "github.com/monpd/monpd/internal/api"

// call is what commands and the talk key need of any kind of call.
type call interface {
	shared() *callBase
	phase() phase
	// describe fills in what call control knows: all but the floor and codec.
	describe() api.Call
	// start sets the call up, joins it or answers it, whichever applies. The
	// outcome reaches callBase.settle, perhaps before start returns.
	start(api.Command)
	reject()
	hangup()
}

// phase is a call's state as a user sees it.
type phase uint8

const (
	idle       phase = iota // the start-stop state
	seeking                 // the peer's address is being looked for
	connecting              // being set up
	ringing                 // waiting for our user
	active                  // speech can flow
	releasing               // the peer is being told of the end
	over                    // ended for us, but still remembered
)

func (p phase) inProgress() bool { return p >= seeking && p <= active }

// callBase is what all kinds of call have in common.
type callBase struct {
	r    *Radio
	self call
	// target is the URI of the group or the other user, and name its short form.
	target, name string
	line         *line
	// waiting holds the commands that return when the call is up, and leaving those
	// that return when it is over.
	waiting, leaving requests
	// shown is the state that the last event showed, and shownType the type.
	shown     string
	shownType api.CallType
	// remark is what the server has added to its answer, while the user is being told.
	remark string
	// In a call without floor control, told says that the user knows of the open
	// microphone, and muted that it has failed.
	told, muted bool
}

func (b *callBase) remarked(message string) string {
	if b.remark == "" {
		return message
	}
	return message + " (" + b.remark + ")"
}

func (b *callBase) shared() *callBase { return b }

// status is the call as the API shows it.
func (b *callBase) status() *api.Call {
	c := b.self.describe()
	c.Target, c.Name = b.target, b.name
	c.Active, c.Ringing = b.self.phase() == active, b.self.phase() == ringing
	b.line.describe(&c)
	return &c
}

func (b *callBase) result(message string) api.Result {
	return api.Result{Message: message, Call: b.status()}
}

func (b *callBase) emit(kind api.EventKind, user, message string) {
	b.r.emit(api.Event{Event: kind, Message: message, Target: b.target, User: user, Call: b.status()})
}

// showState emits an event if the state has changed since the last.
func (b *callBase) showState(message string) {
	if state := b.self.describe().State; state != b.shown {
		b.shown = state
		b.emit(api.EventCall, "", message)
	}
}

// ring tells the user of a call that waits for an answer.
func (b *callBase) ring(caller, message string) {
	b.showState(message)
	b.emit(api.EventIncoming, caller, message+"; accept or reject")
}

// ringWarnings is what a user should know of a call before accepting it.
func ringWarnings(t api.CallType, p plan) (text string) {
	if t == api.TypeEmergency {
		text = " in an EMERGENCY"
	}
	if !p.route.Floor.IsValid() {
		text += ", with the microphone open"
	}
	return text
}

// settle ends an attempt to get into the call. With an error it also ends a talk
// on the call, which can no longer get or keep the floor.
func (b *callBase) settle(err *api.Error) {
	if err == nil {
		b.waiting.succeed(b.result(b.remarked("in " + spoken(b.self.describe().Type) + " with " + b.name)))
		return
	}
	b.waiting.fail(err)
	switch t := b.r.talkOn(b.self); {
	case t == nil:
	case t.granted:
		// The press has had its answer, so only an event can tell the user.
		b.r.loseTalk(err)
	default:
		b.r.endTalk(err)
	}
}

// abandon leaves a call that cannot go on.
func (b *callBase) abandon(why *api.Error) {
	b.settle(why)
	b.self.hangup()
}

func hungUp(name string) *api.Error {
	return failure(api.CodeCancelled, "the call with %s was hung up", name)
}
