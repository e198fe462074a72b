package daemon

import (
	"context"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/monpd/monpd/internal/alarm"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/discovery"
	"github.com/monpd/monpd/internal/link"
	"github.com/monpd/monpd/internal/mailbox"
	"github.com/monpd/monpd/internal/state"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/timers"
)

// arrivalQueue is how many packets may wait for the loop. More are dropped and
// counted.
const arrivalQueue = 512

// sightingQueue is how many radios heard by mDNS may wait for the loop. They have
// a queue of their own, so that a flood of them displaces no call control.
const sightingQueue = 256

// loop is the goroutine that owns the radio. Sockets, sound devices and API clients
// send it work, and none of them waits for it to be taken.
type loop struct {
	clock timers.Clock
	radio *ue.Radio
	saver *state.Saver
	sound *sound
	link  *link.Link
	// uplink is nil for a radio with no server.
	uplink *server
	// reach is the state of the multicast test.
	reach reachTest

	arrivals  chan arrival
	sightings chan discovery.Peer
	// mail is bounded by its sources: a few tasks for each client and each device.
	mail    *mailbox.Mailbox
	stopped chan struct{}

	mu sync.Mutex
	// discards are counted outside the radio, on the sockets' goroutines.
	discards map[api.Discard]uint64
}

// arrival is a packet or, for speech, word of one.
type arrival struct {
	kind    arrivalKind
	channel ue.ChannelID
	ssrc    uint32
	from    netip.AddrPort
	payload []byte
}

type arrivalKind uint8

const (
	arrivedMONP arrivalKind = iota
	arrivedFloor
	arrivedSpeech
)

func newLoop(clock timers.Clock) *loop {
	return &loop{
		clock: clock, arrivals: make(chan arrival, arrivalQueue), sightings: make(chan discovery.Peer, sightingQueue),
		mail: mailbox.New(), stopped: make(chan struct{}), discards: map[api.Discard]uint64{},
	}
}

// run serves the radio until ctx ends, and then closes it.
func (l *loop) run(ctx context.Context) {
	defer close(l.stopped)
	defer l.radio.Close()
	timer, due := alarm.NewSignal()
	defer timer.Close()
	var armed timers.Instant
	for {
		// A timer that speech keeps putting off is left to fire early, which is
		// cheaper than moving it fifty times a second.
		if at, ok := l.radio.Deadline(); ok && (armed == 0 || at < armed) {
			armed = at
			timer.Set(at.Sub(l.clock.Now()))
		}
		select {
		case <-ctx.Done():
			return
		case a := <-l.arrivals:
			l.deliver(a)
		case p := <-l.sightings:
			l.radio.Discovered(p.User, p.Addresses)
		case <-l.mail.Woken():
			l.mail.Drain()
		case <-due:
			armed = 0
			// An answer that is already here must beat the timer that waits for it.
			for range len(l.arrivals) {
				l.deliver(<-l.arrivals)
			}
			l.radio.Expire()
		}
	}
}

func (l *loop) deliver(a arrival) {
	switch a.kind {
	case arrivedMONP:
		l.radio.ReceiveMONP(a.payload, a.from)
	case arrivedFloor:
		l.radio.ReceiveFloor(a.channel, a.payload, a.from)
	case arrivedSpeech:
		l.radio.HeardSpeech(a.channel, a.ssrc, a.from)
	}
}

// post has the loop run task. It never blocks.
func (l *loop) post(task func()) { l.mail.Post(task) }

// arrive queues a packet. It never blocks.
func (l *loop) arrive(a arrival) {
	select {
	case l.arrivals <- a:
	default:
		l.discard(api.DiscardOverload)
	}
}

// sight queues news of a radio, and reports whether there was room. It never blocks.
func (l *loop) sight(p discovery.Peer) bool {
	select {
	case l.sightings <- p:
		return true
	default:
		l.discard(api.DiscardOverload)
		return false
	}
}

// endSearch ends a search, after the answers that came in time.
func (l *loop) endSearch(id ue.SearchID) {
	for range len(l.sightings) {
		p := <-l.sightings
		l.radio.Discovered(p.User, p.Addresses)
	}
	l.radio.SearchDone(id)
}

func (l *loop) discard(cause api.Discard) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.discards[cause]++
}

// locator returns a function that passes the latest position to the radio.
func (l *loop) locator() func(api.Position) {
	var latest atomic.Pointer[api.Position]
	return func(p api.Position) {
		if latest.Swap(&p) == nil {
			l.post(func() { l.radio.SetPosition(*latest.Swap(nil)) })
		}
	}
}

// reporter returns a function that passes a part's faults to the radio.
func (l *loop) reporter(part ue.Part) func(error) {
	return func(err error) { l.post(func() { l.radio.Report(part, err) }) }
}
