package floor

import (
	"time"

	"github.com/monpd/monpd/machine"
	"github.com/monpd/monpd/timers"
)

// Client is the on-network floor participant of one call (6.2.4). The server
// arbitrates, and relays only the talker's speech.
type Client struct {
	cfg Config
	fsm *machine.Machine[*Client, ClientState, clientEvent]
	out Output
	in  Message

	level Level
	// talker is whose speech comes, and user its name from Floor Taken.
	talker party
	user   string
	// last is the talker before, whose speech counts as stragglers until lastUntil.
	last      party
	lastUntil timers.Instant
	// sequence is that of the latest Floor Taken or Floor Idle.
	sequence     uint16
	haveSequence bool
	// forbidden is set while Floor Taken says that the floor may not be asked for.
	forbidden bool

	sends    int
	position uint8
	offered  bool
	// allowed is the talk time in the latest Floor Granted.
	allowed time.Duration
}

// NewClient returns a machine in its start-stop state.
func NewClient(cfg Config) *Client { return &Client{cfg: cfg, fsm: clientTable.Start()} }

// ClientState returns the state as the standard names it.
func (c *Client) ClientState() ClientState { return c.fsm.State() }

// State returns the state as an off-network participant would have it, so that a
// user sees no difference.
func (c *Client) State() State {
	switch state := c.fsm.State(); {
	case state == UStartStop:
		return StartStop
	case state == UPendingRequest:
		return PendingRequest
	case state == UHasPermission:
		return HasPermission
	case state == UQueued:
		return Queued
	case c.talker.known:
		return HasNoPermission
	}
	return Silence
}

// Talker is as for [Participant].
func (c *Client) Talker() (ssrc uint32, user string, ok bool) {
	return c.talker.ssrc, c.user, c.talker.known
}

// Position is as for [Participant].
func (c *Client) Position() uint8 {
	if c.fsm.State() != UQueued {
		return 0
	}
	return c.position
}

// SetRank is as for [Participant]. The server has the last word on both.
func (c *Client) SetRank(level Level, priority uint8) { c.level, c.cfg.Priority = level, priority }

// Join starts floor control for a call set up without an implicit floor request.
func (c *Client) Join() Output { return c.fire(uJoined) }

// Originate starts floor control for a call whose SDP answer granted the floor.
func (c *Client) Originate() Output { return c.fire(uGrantedBySDP) }

// Await starts floor control for a call whose implicit floor request is still open.
func (c *Client) Await() Output { return c.fire(uAskedBySDP) }

// Stop ends floor control. The end of the SIP session frees the floor.
func (c *Client) Stop() Output { return c.fire(uCallReleased) }

// Press is the talk key going down.
func (c *Client) Press() Output { return c.fire(uPressed) }

// Release is the talk key going up, after the last speech has been sent.
func (c *Client) Release() Output { return c.fire(uReleased) }

// Accept takes up the grant of a queued request; see [Offered].
func (c *Client) Accept() Output { return c.fire(uAccepts) }

// AskPosition asks the server for our place in the queue.
func (c *Client) AskPosition() Output { return c.fire(uAsksPosition) }

// HeardRTP is as for [Participant].
func (c *Client) HeardRTP(ssrc uint32) Output {
	if c.last.is(ssrc) && c.cfg.Clock.Now() < c.lastUntil {
		return Output{}
	}
	c.in = Message{SSRC: ssrc}
	return c.fire(uGotRTP)
}

// Receive handles a message from the server.
func (c *Client) Receive(m Message) Output {
	event, known := clientMessages[m.Type]
	if !known || c.fsm.State() == UStartStop {
		return Output{}
	}
	c.in = m
	c.out.Reset()
	if m.AckWanted {
		c.out.Handled = true
		c.send(Message{Type: Ack, Present: Fields(FieldSource, FieldMessageType), Source: SourceParticipant, Acked: m.Type})
	}
	if m.Present.Has(FieldSequence) {
		if c.haveSequence && int16(m.Sequence-c.sequence) <= 0 {
			return c.out
		}
		c.sequence, c.haveSequence = m.Sequence, true
	}
	c.out.Handled = c.fsm.Fire(c, event) || c.out.Handled
	return c.out
}

// Expire handles the expiry of a timer that the machine started.
func (c *Client) Expire(name timers.Name) Output {
	if event, ok := clientExpiries[name]; ok {
		return c.fire(event)
	}
	return Output{}
}

func (c *Client) fire(e clientEvent) Output {
	c.out.Reset()
	c.out.Handled = c.fsm.Fire(c, e)
	return c.out
}
