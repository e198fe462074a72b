package ue

import (
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
)

// Server is the radio's way to an MCPTT server. It reports to [Radio.ServerReady],
// [Radio.ServerLost], [Radio.Invited], [Radio.Alerted] and their like. As with the rest of
// the Env, it never calls back from within a method.
type Server interface {
	// Affiliate sets the groups that the user wants.
	Affiliate([]config.Group)
	// WhenReady calls f once the user is logged on, or with why that has failed.
	WhenReady(f func(*api.Error))
	// Watch has the server's presence checked closely, for as long as the user talks.
	Watch(on bool)
	// OpenChannel opens a channel towards the server, and returns our own ports. With
	// standing, these are the pre-established session's, if there is one and it is free.
	OpenChannel(id ChannelID, withFloor, standing bool) (PrivateChannel, Route, error)
	Invite(Invitation, LegHandler) Leg
	// Alert raises or cancels the user's alert to a group. at may be nil.
	Alert(group string, open bool, at *api.Position, done func(*api.Error))
	// EndEmergency cancels a group's emergency from outside any call.
	EndEmergency(group string, done func(*api.Error))
}

// Invitation asks for a call, in either direction.
type Invitation struct {
	// Group is empty for a private call. Users are whom we call then; of several, the
	// first to answer is taken.
	Group         string
	Users         []string
	FirstToAnswer bool
	Manual        bool
	// Crossing says that this call is from the user whom we are calling, and replaces ours.
	Crossing bool
	// Standing says that the server's invitation came in the pre-established session.
	Standing bool
	Situation
}

// Situation is what the server says of a call, or is told of it.
type Situation struct {
	// Type is empty if the message does not change it.
	Type      api.CallType
	Broadcast bool
	// User is who began the call or raised its type, and Position where that user is.
	User     string
	Position *api.Position
	// Alerting says that our user's emergency comes with an alert.
	Alerting bool
	// Chat says that the group is one whose members join by themselves.
	Chat bool
	// Answerer is who took a first-to-answer call.
	Answerer string
	// Remarks are the warnings that came with a success, each with its code.
	Remarks []string
	SDP     string
}

// Refusal is why our user does not take a call.
type Refusal uint8

// The refusals.
const (
	RefuseDeclined Refusal = iota
	RefuseBusy
	RefuseMedia
)

// Leg is our part in one call through the server.
type Leg interface {
	// Handle names the handler of an invitation from the server, which Ring, Accept and
	// Refuse answer.
	Handle(LegHandler)
	Ring()
	Accept(sdp string)
	Refuse(Refusal)
	// Retype asks for the call to go from one type to that of the situation.
	Retype(from api.CallType, to Situation, done func(*api.Error))
	// End leaves the call, or gives up the attempt. The handler is told nothing more.
	End()
}

// LegHandler is told what happens to a leg.
type LegHandler interface {
	Ringing()
	Answered(Situation)
	// Changed brings a new type, a new offer or both. It returns our SDP, and false if
	// the offer cannot be used.
	Changed(Situation) (sdp string, ok bool)
	Participants(users []string)
	// Ended brings why the call failed or ended.
	Ended(*api.Error)
}
