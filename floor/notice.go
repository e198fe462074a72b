package floor

// Notice is something the user must be told.
type Notice struct {
	Kind NoticeKind
	// Cause is the reason for a notice of kind Denied or Revoked.
	Cause Cause
	// Position is the place in the queue, for kind InQueue; 1 is next.
	Position uint8
}

// NoticeKind says what happened.
type NoticeKind uint8

// The kinds of notice.
const (
	// Permitted: the user has the floor; send speech.
	Permitted NoticeKind = iota
	// Denied: the request was refused.
	Denied
	// Unanswered: the request got neither the floor nor a refusal, and is over.
	Unanswered
	// InQueue: the request waits, or has moved in the queue.
	InQueue
	// Offered: a queued request was granted; call [Participant.Accept] before
	// T233 runs out, or [Client.Accept] before T132 does.
	Offered
	// TimeWarning: the talk time is nearly used up.
	TimeWarning
	// TimeUp: the talk time is used up, and the floor is gone.
	TimeUp
	// Preempted: a more urgent request took the floor.
	Preempted
	// Yielded: two users were talking, and this one had to stop.
	Yielded
	// Inactive: no one has talked for T230.
	Inactive
	// Revoked: the server took the floor away.
	Revoked
)

func (k NoticeKind) String() string {
	return [...]string{
		"permitted", "denied", "unanswered", "in-queue", "offered",
		"time-warning", "time-up", "preempted", "yielded", "inactive", "revoked",
	}[k]
}
