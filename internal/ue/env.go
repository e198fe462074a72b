// Package ue is one radio: it joins the call and floor machines to the user's
// commands, the network and the speech path.
//
// A [Radio] starts no goroutine and never blocks. It reaches the world through
// the interfaces of an [Env], so the daemon and the simulator run the same code.
// One goroutine calls all its methods, and calls [Radio.Expire] at the instant
// that [Radio.Deadline] gives. The Env must not call back into the radio from
// within a call.
package ue

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

// Env is the world around a radio.
type Env struct {
	Clock timers.Clock
	Rand  *rand.Rand
	Net   Network
	Voice Voice
	// Finder is nil if discovery is off.
	Finder Finder
	// Server is nil if the network mode is off.
	Server Server
	// Player is nil if bursts are not recorded.
	Player Player
	Notify func(api.Event)
	// Protect gives a channel its protection, or nil for none. Until then the channel
	// passes nothing. Protect itself may be nil with neither keys nor a Server.
	Protect func(ChannelID, media.Protection)
	// Remember, unless nil, is given what [Radio.Resume] should get after a restart.
	Remember func(Memory)
}

// BurstID names one burst.
type BurstID uint32

// Player plays recorded bursts again, one at a time.
type Player interface {
	// Recording reports whether a burst can be replayed, and whether any of it went
	// unheard.
	Recording(BurstID) (kept, missed bool)
	// Replay starts playing, and calls [Radio.ReplayDone] at the end.
	Replay(BurstID) error
	// Stop ends a replay that has been started.
	Stop()
}

// Network carries call control, and opens channels for media. It passes what it
// receives to [Radio.ReceiveMONP], but never the radio's own packets. The port of a
// sender's address, there and in [Radio.ReceiveFloor], is the one at which that
// radio takes unicast MONP messages.
type Network interface {
	// Listen sets the multicast addresses on which MONP messages are received.
	Listen(groups []netip.Addr) error
	Send(payload []byte, to netip.AddrPort) error
	// LocalAddr returns the address at which a peer or a group reaches us.
	LocalAddr(peer netip.Addr) (netip.Addr, error)
	// OpenGroup opens a channel on a group's multicast ports.
	OpenGroup(id ChannelID, route Route) (Channel, error)
	// OpenPrivate opens a channel on unused ports of our own, which at first hears
	// only peer. Its Floor may be zero.
	OpenPrivate(id ChannelID, peer netip.Addr, local Route) (PrivateChannel, error)
}

// SearchID names one search.
type SearchID uint32

// Finder searches the network for users.
type Finder interface {
	// Find looks for a user by ID or short name. It passes answers to
	// [Radio.Discovered], and then calls [Radio.SearchDone].
	Find(id SearchID, name string)
}

// ChannelID names a channel. No ID is used twice, so whatever is still on its way
// from a closed channel reaches no call.
type ChannelID uint32

// Route is where a call's speech and floor control go. Floor is zero for a call
// without floor control.
type Route struct{ Audio, Floor netip.AddrPort }

// Channel is the sockets and the speech streams of one call. It passes floor
// control to [Radio.ReceiveFloor], and reports speech to [Radio.HeardSpeech]
// whether or not it is started. Speech itself does not pass through the radio.
type Channel interface {
	SendFloor(payload []byte) error
	// Start makes the channel ready to play and send speech.
	Start(Stream) error
	// Play plays one sender, in place of any other. It begins with what that
	// sender's present burst has delivered in the last second. The burst is
	// recorded under id.
	Play(ssrc uint32, id BurstID)
	// EndBurst says that the sender being played has finished.
	EndBurst()
	// SetRank says how much this channel's speech matters. The speaker plays one
	// burst at a time: the highest rank's and, among equals, the earliest.
	SetRank(rank int)
	// Stats returns the counts of the jitter buffer since Start.
	Stats() media.Stats
	// Stop undoes Start. Speech already received is still played out.
	Stop()
	Close()
}

// PrivateChannel is the [Channel] of a private call.
type PrivateChannel interface {
	Channel
	// Connect says where to send, and that only this address is heard from now on.
	// It comes before Start.
	Connect(remote Route)
}

// Stream is the speech of one call.
type Stream struct {
	Format media.Format
	Sender media.SenderOptions
	// Backlog is how far back before Start speech may still be played.
	Backlog time.Duration
}

// TalkID names one use of the [Voice].
type TalkID uint32

// Voice is the sending half of the speech path. It serves one talk at a time. A
// talk that ends by itself or fails is reported to [Radio.VoiceDone].
type Voice interface {
	// Begin starts keeping the microphone's speech or, if clip is not nil, gets
	// ready to speak the clip.
	Begin(id TalkID, clip []int16)
	// Send sends what was kept, and then what follows, on a started channel.
	Send(ChannelID)
	// Hold goes back to keeping speech.
	Hold()
	// Finish sends the tail of the speech and then reports the talk done.
	Finish()
	// Abort ends the talk. Nothing is sent once it has returned.
	Abort()
}
