package floor

import (
	"slices"
	"time"

	"github.com/monpd/monpd/timers"
)

// Guards.

func (s *Server) mayTalk() bool     { return !s.from.ReceiveOnly }
func (s *Server) listensOnly() bool { return s.from.ReceiveOnly }
func (s *Server) alone() bool       { return len(s.members) == 1 }
func (s *Server) fromTalker() bool  { return s.from == s.talker }
func (s *Server) queueEmpty() bool  { return len(s.waiting) == 0 }
func (s *Server) lastToTalk() bool  { return s.fromTalker() && s.queueEmpty() }
func (s *Server) preempts() bool    { return s.mayTalk() && s.from.rank().preempts(s.talker.rank()) }

// cannotWait reports a pre-emptor that repeats its request and cannot be told that it
// is queued. It would give up as T3 ends, so the grace is cut short.
func (s *Server) cannotWait() bool {
	return !s.from.Queueing && slices.Index(s.waiting, s.from) == 0 && s.preempts()
}

// needsRebuke allows one Floor Revoke every T8, and none for a burst's stragglers.
func (s *Server) needsRebuke() bool {
	now := s.cfg.Clock.Now()
	return (s.from != s.last || now >= s.lastUntil) &&
		(!s.from.rebuked || now.Sub(s.from.rebukedAt) >= s.cfg.Timers.Duration(timers.ServerT8))
}

// A free floor.

func (s *Server) begin() {
	s.tellState()
	s.start(timers.ServerT4)
}

func (s *Server) beginAndDeny() {
	s.begin()
	s.denyListener()
}

func (s *Server) goIdle() {
	s.endBurst()
	s.sends = 0
	s.repeatIdle()
	s.start(timers.ServerT4)
}

func (s *Server) repeatIdle() {
	s.announce()
	if s.sends++; s.sends < s.cfg.Timers.Limit(timers.ServerC7) {
		s.start(timers.ServerT7)
	}
}

func (s *Server) reportInactive() { s.out.Notify(ServerNotice{Kind: CallInactive}) }

// Granting.

func (s *Server) grantRequester() {
	s.noteSSRC()
	s.grant(s.from)
}

// noteSSRC keeps the SSRC of a Floor Request, for Floor Taken. An implicit request
// comes with no message.
func (s *Server) noteSSRC() {
	if s.in.Present != 0 {
		s.from.ssrc = someone(s.in.SSRC)
	}
}

func (s *Server) grantNext() {
	next := s.waiting[0]
	s.waiting = slices.Delete(s.waiting, 0, 1)
	s.endBurst()
	s.grant(next)
	s.awaitGrantee()
	s.tellPositionsFrom(0)
}

func (s *Server) grant(m *Member) {
	s.talker, s.spoke, s.sends = m, false, 1
	s.out.Stop(timers.ServerT4, timers.ServerT7)
	s.start(timers.ServerT1)
	s.sendGranted()
	s.announce()
	s.out.Notify(ServerNotice{BurstBegan, m})
}

func (s *Server) repeatGranted() {
	s.sendGranted()
	s.sends++
	s.awaitGrantee()
}

func (s *Server) awaitGrantee() {
	if s.sends < s.cfg.Timers.Limit(timers.ServerC20) {
		s.start(timers.ServerT20)
	}
}

func (s *Server) hearTalker() {
	s.start(timers.ServerT1)
	if !s.spoke && s.State() == GFloorTaken {
		s.spoke, s.ends = true, s.cfg.Clock.Now().Add(s.cfg.Timers.Duration(timers.ServerT2))
		s.out.Stop(timers.ServerT20)
		s.start(timers.ServerT2)
	}
}

func (s *Server) endBurst() {
	s.last, s.lastUntil = s.talker, s.cfg.Clock.Now().Add(s.cfg.Timers.Duration(timers.FloorQuiet))
	s.talker = nil
	s.out.Stop(timers.ServerT1, timers.ServerT2, timers.ServerT3, timers.ServerT8, timers.ServerT20)
}

func (s *Server) loseTalker() {
	s.out.Notify(ServerNotice{TalkerSilent, s.talker})
	s.goIdle()
}

func (s *Server) loseTalkerForNext() {
	s.out.Notify(ServerNotice{TalkerSilent, s.talker})
	s.grantNext()
}

// Revoking.

func (s *Server) cutOff() { s.revoke(RevokeTooLong) }

func (s *Server) preempt() {
	s.revoke(RevokePreempted)
	s.enqueue()
}

func (s *Server) revoke(cause Cause) {
	s.cause = cause
	s.out.Stop(timers.ServerT1, timers.ServerT2, timers.ServerT20)
	s.start(timers.ServerT3)
	s.repeatRevoke()
}

func (s *Server) repeatRevoke() {
	s.sendRevoke()
	s.start(timers.ServerT8)
}

func (s *Server) sendRevoke() { s.sendCause(s.talker, Revoke, s.cause) }

func (s *Server) rebuke() {
	s.from.rebuked, s.from.rebukedAt = true, s.cfg.Clock.Now()
	s.sendCause(s.from, Revoke, RevokeNoPermission)
}

// Queueing.

func (s *Server) answerJoiner() {
	s.tellState()
	if s.listensOnly() {
		s.denyListener()
		return
	}
	s.queueOrDeny()
}

// queueOrDeny also keeps a request that would pre-empt a talker who is already being
// revoked, whether or not its member can queue.
func (s *Server) queueOrDeny() {
	switch {
	case s.preempts():
		s.enqueue()
	case !s.from.Queueing:
		s.dequeue()
		s.sendCause(s.from, Deny, DenyOtherTalker)
	case len(s.waiting) >= MaxQueue && !slices.Contains(s.waiting, s.from):
		s.sendCause(s.from, Deny, DenyQueueFull)
	default:
		s.enqueue()
	}
}

// enqueue places a request by rank and then arrival. A repeat keeps its place, unless
// it now outranks someone ahead.
func (s *Server) enqueue() {
	s.noteSSRC()
	was := slices.Index(s.waiting, s.from)
	i := slices.IndexFunc(s.waiting, func(m *Member) bool { return s.from.rank().preempts(m.rank()) })
	switch {
	case was >= 0 && (i < 0 || i > was):
		s.tellPosition()
		return
	case was >= 0:
		s.waiting = slices.Delete(s.waiting, was, was+1)
	case i < 0:
		i = len(s.waiting)
	}
	s.waiting = slices.Insert(s.waiting, i, s.from)
	s.tellPositionsFrom(i)
}

func (s *Server) dequeue() {
	if i := slices.Index(s.waiting, s.from); i >= 0 {
		s.waiting = slices.Delete(s.waiting, i, i+1)
		s.tellPositionsFrom(i)
	}
}

func (s *Server) withdraw() {
	s.dequeue()
	s.tellState()
}

func (s *Server) tellPositionsFrom(first int) {
	for i := first; i < len(s.waiting); i++ {
		if m := s.waiting[i]; m.Queueing {
			s.sendPosition(m, uint8(min(i+1, NotQueued-1)))
		}
	}
}

func (s *Server) tellPosition() {
	switch i := slices.Index(s.waiting, s.from); {
	case i < 0:
		s.sendPosition(s.from, NotQueued)
	case s.from.Queueing:
		s.sendPosition(s.from, uint8(min(i+1, NotQueued-1)))
	}
}

// Messages.

func (s *Server) denyListener() { s.sendCause(s.from, Deny, DenyReceiveOnly) }
func (s *Server) denyAlone()    { s.sendCause(s.from, Deny, DenyOnlyParticipant) }

func (s *Server) sendGranted() {
	left := s.cfg.Timers.Duration(timers.ServerT2)
	if s.spoke {
		left = max(0, s.ends.Sub(s.cfg.Clock.Now()))
	}
	s.send(s.talker, Message{
		Type: Granted, Present: Fields(FieldDuration, FieldPriority, FieldIndicator),
		Duration: uint16((left + time.Second - 1) / time.Second), Priority: s.talker.asked,
	})
}

// announce tells everyone but the talker who has the floor.
func (s *Server) announce() {
	for _, m := range s.members {
		if m != s.talker {
			s.sendState(m)
		}
	}
}

func (s *Server) tellState() {
	if s.fromTalker() {
		if s.State() == GFloorTaken {
			s.sendGranted()
		}
		return
	}
	s.sendState(s.from)
}

func (s *Server) sendState(to *Member) {
	to.sequence++
	m := Message{Type: Idle, Present: Fields(FieldSequence, FieldIndicator), Sequence: to.sequence}
	if t := s.talker; t != nil {
		m.Type, m.MayRequest, m.GrantedParty, m.PartySSRC = Taken, !to.ReceiveOnly, t.User, t.ssrc.ssrc
		m.Present |= Fields(FieldPermission)
		if t.User != "" {
			m.Present |= Fields(FieldGrantedParty)
		}
		if t.ssrc.known {
			m.Present |= Fields(FieldSSRC)
		}
	}
	s.send(to, m)
}

func (s *Server) sendCause(to *Member, t Type, cause Cause) {
	s.send(to, Message{Type: t, Present: Fields(FieldCause, FieldIndicator), Cause: cause})
}

func (s *Server) sendPosition(to *Member, position uint8) {
	s.send(to, Message{
		Type: QueuePositionInfo, Present: Fields(FieldQueueInfo, FieldIndicator), Position: position, QueuePriority: to.asked,
	})
}

func (s *Server) send(to *Member, m Message) {
	m.SSRC = s.cfg.SSRC
	if m.Present.Has(FieldIndicator) {
		m.Indicator = indicatorOf(s.level, s.cfg.Kind, to.Queueing)
	}
	if to == s.from && s.in.Present.Has(FieldTrackInfo) {
		m.Present, m.Track = m.Present|Fields(FieldTrackInfo), s.in.Track
	}
	s.out.Emit(Addressed{to, m})
}

func (s *Server) start(name timers.Name) { s.out.Start(name, s.cfg.Timers.Duration(name)) }
