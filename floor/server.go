package floor

import (
	"slices"

	"github.com/monpd/monpd/machine"
	"github.com/monpd/monpd/timers"
)

// ServerConfig is what a floor control server knows of its call. Timers and Clock
// must be set.
type ServerConfig struct {
	SSRC   uint32
	Kind   Kind
	Timers *timers.Values
	Clock  timers.Clock
}

// Member is one participant, as the server's owner describes it. The pointer is its
// identity: the owner tells members apart by where their packets come from, never by
// what the packets say.
type Member struct {
	// User is named in Floor Taken, unless it is empty.
	User string
	// Priority is the highest that the member may ask for.
	Priority    uint8
	Queueing    bool
	ReceiveOnly bool
	// Level is how urgent the member's own requests are. It comes from call control,
	// since any client can put an emergency into its Floor Indicator.
	Level Level

	ssrc party
	// sequence numbers the member's Floor Taken and Floor Idle. With one count for the
	// call, a member could run it on so far that the others took news for old.
	sequence uint16
	// asked is the priority of the member's latest request.
	asked uint8
	// rebukedAt is when it was last told to stop sending without the floor.
	rebukedAt timers.Instant
	rebuked   bool
}

func (m *Member) rank() rank { return rank{level: m.Level, priority: m.asked} }

// Addressed is a message for one member.
type Addressed struct {
	To *Member
	Message
}

// ServerNotice is something that the server's owner must know.
type ServerNotice struct {
	Kind   ServerNoticeKind
	Member *Member
}

// ServerNoticeKind says what happened.
type ServerNoticeKind uint8

// The kinds of notice.
const (
	// BurstBegan: the member has been granted the floor.
	BurstBegan ServerNoticeKind = iota
	// TalkerSilent: the member lost the floor by sending nothing, and may be gone.
	TalkerSilent
	// CallInactive: nobody has had the floor for T4.
	CallInactive
)

// ServerOutput is the result of one event. It is valid until the machine's next.
type ServerOutput = machine.Output[Addressed, ServerNotice]

// Server is the floor control server of one call (6.3.4). The standard's machine for
// each participant (6.3.5) follows from this one's state and the talker, and so is
// written as guards. The owner relays the speech of [Server.Talker] and no other.
type Server struct {
	cfg ServerConfig
	fsm *machine.Machine[*Server, ServerState, serverEvent]
	out ServerOutput

	// The event being handled: its member and its message.
	from *Member
	in   Message

	level   Level
	members []*Member
	talker  *Member
	waiting []*Member
	// spoke says that the talker's first packet has come, and ends when T2 runs out.
	spoke bool
	ends  timers.Instant
	// last is the talker before, whose late packets are not held against it.
	last      *Member
	lastUntil timers.Instant

	sends int
	cause Cause
}

// NewServer returns a machine in its start-stop state.
func NewServer(cfg ServerConfig) *Server { return &Server{cfg: cfg, fsm: serverTable.Start()} }

// State returns the current state.
func (s *Server) State() ServerState { return s.fsm.State() }

// Talker returns the member who has the floor, or nil.
func (s *Server) Talker() *Member { return s.talker }

// SetLevel changes the call's level, which the Floor Indicator shows.
func (s *Server) SetLevel(level Level) { s.level = level }

// Join adds a member, and tells it who has the floor.
func (s *Server) Join(m *Member) ServerOutput {
	s.members = append(s.members, m)
	return s.fire(gJoined, m)
}

// JoinAsking adds a member whose SDP holds an implicit floor request.
func (s *Server) JoinAsking(m *Member) ServerOutput {
	s.members = append(s.members, m)
	m.asked = m.Priority
	return s.fire(gJoinedAsking, m)
}

// Remind tells a member again how it stands, as when its address has become known.
func (s *Server) Remind(m *Member) ServerOutput { return s.fire(gJoined, m) }

// Leave removes a member.
func (s *Server) Leave(m *Member) ServerOutput {
	s.members = slices.DeleteFunc(s.members, func(other *Member) bool { return other == m })
	return s.fire(gLeft, m)
}

// HeardRTP reports a speech packet. It allocates nothing for the talker's.
func (s *Server) HeardRTP(m *Member, ssrc uint32) ServerOutput {
	if m == s.talker {
		m.ssrc = someone(ssrc)
	}
	return s.fire(gGotRTP, m)
}

// Receive handles a member's message.
func (s *Server) Receive(m *Member, message Message) ServerOutput {
	event, known := serverMessages[message.Type]
	if !known || !slices.Contains(s.members, m) {
		return ServerOutput{}
	}
	s.out.Reset()
	s.from, s.in = m, message
	if message.AckWanted {
		s.out.Handled = true
		s.send(m, Message{Type: Ack, Present: Fields(FieldSource, FieldMessageType), Source: SourceControlling, Acked: message.Type})
	}
	if message.Type == Request && m != s.talker {
		m.asked = min(message.Priority, m.Priority)
	}
	s.out.Handled = s.fsm.Fire(s, event) || s.out.Handled
	return s.out
}

// Expire handles the expiry of a timer that the machine started.
func (s *Server) Expire(name timers.Name) ServerOutput {
	if event, ok := serverExpiries[name]; ok {
		return s.fire(event, nil)
	}
	return ServerOutput{}
}

func (s *Server) fire(e serverEvent, from *Member) ServerOutput {
	s.out.Reset()
	s.from, s.in = from, Message{}
	s.out.Handled = s.fsm.Fire(s, e)
	return s.out
}
