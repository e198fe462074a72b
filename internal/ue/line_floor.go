package ue

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/timers"
)

// This file runs a line's floor control machine.

// floorControl is a floor participant, off-network or on-network.
type floorControl interface {
	State() floor.State
	Talker() (ssrc uint32, user string, ok bool)
	Position() uint8
	SetRank(floor.Level, uint8)
	Press() floor.Output
	Release() floor.Output
	Accept() floor.Output
	Stop() floor.Output
	HeardRTP(ssrc uint32) floor.Output
	Receive(floor.Message) floor.Output
	Expire(timers.Name) floor.Output
}

// press asks for the floor on behalf of the talk.
func (l *line) press() {
	if l.floor == nil {
		l.r.granted(l.r.talk)
		return
	}
	if l.onPress != nil {
		l.onPress()
	}
	l.step(l.floor.Press())
}

func (l *line) release() {
	if l.floor != nil {
		l.step(l.floor.Release())
	}
}

// introduce has our talker say who it is, for a radio that is joining.
func (l *line) introduce() {
	if direct, ok := l.floor.(*floor.Participant); ok {
		l.step(direct.Introduce())
	}
}

func (l *line) expire(name timers.Name) { l.step(l.floor.Expire(name)) }

// ReceiveFloor handles a datagram from a channel's floor control port.
func (r *Radio) ReceiveFloor(id ChannelID, payload []byte, from netip.AddrPort) {
	for m, err := range floor.Messages(payload) {
		l := r.lines[id]
		if l == nil {
			return
		}
		if err == nil && !l.served {
			err = m.CheckOffNetwork()
		}
		if err != nil {
			r.discards[floorDiscard(err)]++
		} else {
			l.receive(m, from)
		}
	}
}

func floorDiscard(err error) api.Discard {
	switch {
	case errors.Is(err, floor.ErrTruncated):
		return api.DiscardFloorTruncated
	case errors.Is(err, floor.ErrTooMany):
		return api.DiscardOversized
	case errors.Is(err, floor.ErrUnknownType):
		return api.DiscardFloorUnknownType
	}
	return api.DiscardFloorMalformed
}

func (l *line) receive(m floor.Message, from netip.AddrPort) {
	if l.ownsFloor != nil && !l.ownsFloor(&m) {
		l.disown(m.SSRC)
		return
	}
	const mostWaiting = 8
	switch {
	case l.served && !l.started:
		l.waiting = append(l.waiting[max(0, len(l.waiting)+1-mostWaiting):], m)
		return
	case l.served:
	case l.private && !l.started:
		l.onEarlyMedia()
	case !l.private && namesSender(&m):
		l.r.heardFrom(m.User, from)
	}
	switch {
	case l.floor != nil:
		l.step(l.floor.Receive(m))
	case m.Type == floor.Taken || m.Type == floor.Granted,
		m.Type == floor.Release && (l.early.Present == 0 || l.early.SSRC == m.SSRC):
		l.early, l.earlyAt = m, l.r.env.Clock.Now()
	}
}

func (l *line) takeWaiting() []floor.Message {
	waiting := l.waiting
	l.waiting = nil
	return waiting
}

// disown stops playing a sender who has turned out to belong to another call.
func (l *line) disown(ssrc uint32) {
	if l.floor != nil && l.talker.talking && l.talker.ssrc == ssrc {
		l.step(l.floor.Receive(floor.Message{Type: floor.Release, SSRC: ssrc}))
	}
}

// step does the work that the machine has returned.
func (l *line) step(out floor.Output) {
	if !out.Handled {
		return
	}
	state := l.floor.State()
	if t := l.r.talkOn(l.call.self); t != nil && t.stage != asking && state != floor.HasPermission {
		l.r.env.Voice.Abort()
	}
	l.r.setTimers(l, out.Timers)
	err := l.send(out.Send)
	notices := slices.Clone(out.Notices)
	// The peer of a private call grants the floor, so taking it means silence.
	unopposed := l.private && len(notices) > 0 && notices[0].Kind == floor.Permitted &&
		len(out.Send) > 0 && out.Send[0].Type == floor.Taken

	ssrc, user, talking := l.floor.Talker()
	l.play(talker{ssrc, user, talking})
	if t := l.r.talkOn(l.call.self); err != nil && t != nil && t.stage == asking && !l.served {
		// Nobody can object to a request that was never sent. A server must grant it, and
		// its check, which the press has begun, mends a changed address.
		l.r.loseTalk(failure(api.CodeNetwork, "cannot ask for the floor: %v", err))
		return
	}
	for _, n := range notices {
		l.notice(n)
	}
	if unopposed {
		l.call.emit(api.EventNoResponse, l.call.target, l.call.name+"'s radio did not answer the request for the floor, and may be out of range")
	}
	l.showIdle()
}

func (l *line) send(messages []floor.Message) error {
	var failed error
	for i := range messages {
		if messages[i].Type == floor.Deny && messages[i].Cause == floor.DenyQueueFull {
			l.r.limits[api.LimitQueue]++
		}
		payload, err := messages[i].Append(l.r.buffer[:0])
		if err != nil {
			// Only a peer's text, sent back to it, can be unfit to encode.
			l.r.discards[api.DiscardFloorMalformed]++
			continue
		}
		l.r.buffer = payload
		err = l.channel.SendFloor(payload)
		l.r.Report(PartNetwork, err)
		if err != nil {
			failed = err
		}
	}
	return failed
}

// showIdle tells the user when a floor that someone held has become free.
func (l *line) showIdle() {
	if l.floor == nil {
		return
	}
	state := l.floor.State()
	switch {
	case l.talker.talking || state == floor.HasPermission:
		l.held = true
	case l.held && state == floor.Silence:
		l.held = false
		l.endBurst()
		l.call.emit(api.EventIdle, "", "the floor is free "+l.where())
		l.r.burstOver()
	}
}

// notice acts on what the machine says about our own request or burst.
func (l *line) notice(n floor.Notice) {
	r, where := l.r, l.where()
	t := r.talkOn(l.call.self)
	if t == nil {
		return
	}
	switch n.Kind {
	case floor.Permitted:
		l.beginBurst(r.cfg.User)
		r.granted(t)
	case floor.Offered:
		l.step(l.floor.Accept())
	case floor.Denied:
		r.loseTalk(failure(api.CodeDenied, "denied: %s", l.denial(n.Cause)))
	case floor.Revoked:
		r.loseTalk(failure(api.CodeRevoked, "the server took the floor %s: %s", where, floor.RevokeText(n.Cause)))
	case floor.Unanswered:
		if l.served {
			r.loseTalk(failure(api.CodeDenied, "denied: the server does not answer the request for the floor %s; try again", where))
			return
		}
		r.loseTalk(failure(api.CodeDenied, "denied: the talker %s does not answer and may not hear this radio; try again", where))
	case floor.TimeWarning:
		l.call.emit(api.EventTalkWarning, r.cfg.User, "talk time "+where+" ends in "+r.cfg.Timers.Duration(timers.T207).String())
	case floor.TimeUp:
		r.loseTalk(failure(api.CodeRevoked, "the talk time %s is over; press again to go on", where))
	case floor.Preempted:
		r.loseTalk(failure(api.CodeRevoked, "pre-empted: %s took the floor %s; wait, then say it again", l.talkerName(), where))
	case floor.Yielded:
		r.loseTalk(failure(api.CodeRevoked, "%s was talking %s too and keeps the floor; wait, then say it again", l.talkerName(), where))
	case floor.InQueue:
		l.call.emit(api.EventQueued, r.cfg.User, queuedMessage(where, n.Position))
	case floor.Inactive:
	}
}

func queuedMessage(where string, position uint8) string {
	if position == floor.PositionWithheld {
		return "queued for the floor " + where
	}
	return fmt.Sprintf("queued for the floor %s, in place %d", where, position)
}

func (l *line) denial(cause floor.Cause) string {
	if cause == floor.DenyOtherTalker {
		return l.talkerName() + " has the floor " + l.where() + "; wait until it is free"
	}
	return floor.DenyText(cause)
}

func (l *line) talkerName() string { return l.r.nameOrAnother(l.talker.user) }
