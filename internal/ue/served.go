package ue

import (
	"cmp"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/api"
)

// servedCall is a group or a private call through the server.
type servedCall struct {
	callBase
	// group is nil for a private call.
	group *groupCall
	// candidates are the users of a first-to-answer call, until one has answered.
	candidates []string

	stage phase
	// attempt counts the calls, so that a late answer for one does not reach the next.
	attempt int
	leg     Leg
	// command is what our user asked for, if the call is of our making.
	command  api.Command
	outgoing bool
	servedMedia

	id              uint16
	originator      string
	broadcast, chat bool
	participants    []string
	servedType
	// rejoin is set while the user is out of the call only because the server was lost.
	rejoin bool
}

func newServedCall(r *Radio, g *groupCall, target, name string) *servedCall {
	s := &servedCall{group: g}
	s.callBase = callBase{r: r, self: s, target: target, name: name}
	s.line = &line{r: r, call: &s.callBase, private: g == nil, served: true, onEarlyMedia: func() {}}
	s.shown = s.describe().State
	if g == nil {
		r.served = append(r.served, s)
	}
	return s
}

func (s *servedCall) phase() phase { return s.stage }

// describe names the state as off-network call control would, so that programs see no
// difference.
func (s *servedCall) describe() api.Call {
	c := api.Call{
		Kind: api.KindGroup, Served: true, ID: s.id, Type: s.callType(), Originator: s.originator,
		Participants: slices.Clone(s.participants), Location: s.location,
	}
	states := [...]string{idle: "S1", connecting: "S2", ringing: "S4", active: "S3"}
	switch {
	case s.group == nil:
		c.Kind, states = api.KindPrivate, [...]string{idle: "S0", connecting: "S2", ringing: "S5", active: "S4"}
	case s.broadcast:
		c.Kind, states = api.KindBroadcast, [...]string{idle: "B1", connecting: "B1", ringing: "B3", active: "B2"}
	}
	c.State = states[s.stage]
	return c
}

func (s *servedCall) start(command api.Command) {
	alerting := s.r.inEmergency()
	if s.group != nil {
		alerting = s.group.alerts.own() && !s.group.cfg.ReceiveOnly
	}
	if want := s.r.typeToCall(command, alerting && !command.Broadcast); levelOf(want) > levelOf(s.wanted) {
		s.wanted = want
	}
	s.rejoin = false
	switch s.stage {
	case ringing:
		s.accept()
	case idle:
		s.begin(connecting, s.r.cfg.User)
		s.command, s.outgoing, s.broadcast = command, true, command.Broadcast
		s.showState("calling " + s.name)
		s.r.watchServer()
		attempt := s.attempt
		s.r.env.Server.WhenReady(func(err *api.Error) {
			if s.attempt == attempt {
				s.invite(err)
			}
		})
	default:
	}
}

func (s *servedCall) begin(stage phase, originator string) {
	s.stage, s.originator, s.id = stage, originator, uint16(s.r.env.Rand.Uint32())
}

func (s *servedCall) invite(unready *api.Error) {
	if unready != nil {
		s.Ended(unready)
		return
	}
	offer, err := s.offer(!s.command.NoFloor)
	if err != nil {
		s.Ended(failure(api.CodeNetwork, "cannot call %s: %v", s.name, err))
		return
	}
	s.asked = s.wanted
	i := Invitation{Manual: s.command.Manual, FirstToAnswer: s.candidates != nil, Users: s.candidates, Situation: s.situation(s.asked, offer)}
	if i.Broadcast = s.broadcast; s.group != nil {
		i.Group = s.target
	} else if !i.FirstToAnswer {
		i.Users = []string{s.target}
	}
	s.leg = s.r.env.Server.Invite(i, s)
}

// Ringing is the callee's radio asking its user.
func (s *servedCall) Ringing() { s.emit(api.EventRinging, s.target, s.name+"'s radio is ringing") }

// Answered is the server's answer to our invitation.
func (s *servedCall) Answered(news Situation) {
	if s.candidates != nil && news.Answerer != "" {
		s.target, s.name, s.candidates = news.Answerer, s.r.nameOf(news.Answerer), nil
	}
	if news.Broadcast && !s.broadcast {
		s.broadcast, s.originator = true, news.User
	}
	s.chat = news.Chat
	if levelOf(news.Type) > levelOf(s.asked) {
		s.noteType(news)
	} else {
		s.granted(cmp.Or(s.asked, api.TypeNormal))
	}
	if err := s.takeAnswer(news.SDP); err != nil {
		s.abandon(mediaFailure(s.name, err))
		return
	}
	s.establish(news.Remarks)
}

// invited takes up the server's invitation.
func (s *servedCall) invited(i Invitation, leg Leg) {
	leg.Handle(s)
	s.begin(ringing, i.User)
	s.leg, s.broadcast, s.chat, s.rejoin = leg, i.Broadcast, i.Chat, false
	s.noteType(i.Situation)
	if err := s.takeOffer(i.SDP, i.Standing); err != nil {
		s.r.discards[api.DiscardSDP]++
		leg.Refuse(RefuseMedia)
		s.emit(api.EventMissed, i.User, unusable(s.name, err).Error())
		s.close(nil, "no call with "+s.name)
		return
	}
	manual := i.Manual || s.r.cfg.Private.ManualAnswer
	message := s.name + " is calling"
	if s.group != nil {
		manual = (i.Manual || s.group.cfg.ManualAnswer) && i.Type != api.TypeEmergency && s.group.phase() != active
		message = s.r.nameOrAnother(i.User) + " is calling " + s.name
	}
	if !manual {
		s.accept()
		return
	}
	leg.Ring()
	s.ring(i.User, message+ringWarnings(i.Type, s.plan))
}

func (s *servedCall) accept() {
	if s.startLine() {
		s.leg.Accept(s.ownSDP())
		s.establish(nil)
	}
}

func (s *servedCall) establish(remarks []string) {
	if !s.line.started && !s.startLine() {
		return
	}
	s.stage, s.told, s.muted = active, false, false
	message := "in a call with " + s.name
	if s.group != nil && !s.outgoing {
		message = "joined the call of " + s.r.nameOrAnother(s.originator) + " on " + s.name
	}
	s.remark = strings.Join(remarks, "; ")
	s.showState(s.remarked(message))
	s.showType(s.raiser)
	s.beginFloor()
	if levelOf(s.wanted) > levelOf(s.asked) && levelOf(s.wanted) >= levelOf(s.callType()) && s.stage == active {
		s.upgrade(s.wanted)
	} else if s.group == nil || s.stage != active || !s.group.payCancel() {
		s.settle(nil)
	}
	s.remark, s.wanted = "", ""
	if s.group != nil {
		s.group.joinBothPaths()
	}
	s.r.watchServer()
	s.r.openMicrophone()
}

// Participants is the server's list of who is in the call.
func (s *servedCall) Participants(users []string) {
	if slices.Sort(users); slices.Equal(users, s.participants) {
		return
	}
	for _, user := range users {
		if _, known := slices.BinarySearch(s.participants, user); !known {
			s.r.heardThroughServer(user)
		}
	}
	const mostNames = 8
	s.participants = users
	var names []string
	for _, user := range users[:min(len(users), mostNames)] {
		names = append(names, s.r.nameOf(user))
	}
	if len(users) > mostNames {
		names = append(names, "others")
	}
	s.emit(api.EventParticipants, "", "in the call with "+s.name+": "+cmp.Or(strings.Join(names, ", "), "nobody"))
}

// Ended is the call failing, or being ended from the other side.
func (s *servedCall) Ended(why *api.Error) {
	switch s.stage {
	case ringing:
		s.emit(api.EventMissed, s.originator, "missed a call from "+s.r.nameOrAnother(s.originator))
		why = failure(api.CodeCancelled, "the call from %s was not taken", s.name)
	case connecting:
		if why.Code == api.CodeForbidden && s.r.loggedOn && levelOf(s.asked) > levelOf(wantedType(s.command)) && len(s.waiting) == 0 && s.r.talkOn(s) != nil {
			// An open alert made it an emergency. Its user must be heard even so.
			s.emit(api.EventNotice, "", "the call with "+s.name+" could not be made "+spoken(s.asked)+": "+why.Message)
			s.line.close()
			s.wanted = ""
			s.invite(nil)
			return
		}
		why = failure(why.Code, "cannot call %s: %s", s.name, why.Message)
	default:
		why = failure(why.Code, "the call with %s is over: %s", s.name, why.Message)
	}
	s.close(why, why.Message)
}

func (s *servedCall) reject() {
	s.leg.Refuse(RefuseDeclined)
	s.close(hungUp(s.name), "rejected the call from "+s.name)
}

func (s *servedCall) hangup() {
	if s.rejoin = false; s.stage == ringing {
		s.reject()
	} else if s.stage != idle {
		s.close(hungUp(s.name), "left the call with "+s.name)
	}
}

// close ends the call and, unless why is nil, whatever waits for it.
func (s *servedCall) close(why *api.Error, message string) {
	s.attempt++
	s.stage = idle
	if why != nil {
		s.settle(why)
	}
	s.line.close()
	if s.leg != nil {
		s.leg.End()
	}
	s.leg, s.outgoing, s.participants, s.shownType = nil, false, nil, ""
	s.servedMedia, s.servedType = servedMedia{}, servedType{}
	s.showState(message)
	s.broadcast = false
	s.shown = s.describe().State
	s.r.served = slices.DeleteFunc(s.r.served, func(other *servedCall) bool { return other == s })
	s.r.watchServer()
}
