package audio

import (
	"encoding/binary"
	"sync"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/monpd/monpd/media"
)

const (
	// corkAfter is how long a playback stream may lie unused before it is
	// paused, which lets the server suspend the sound card.
	corkAfter = time.Second
	// maxSinkDelay bounds the wait for sound that has left the server's queue.
	maxSinkDelay = time.Second
	// step is the least that the server is to ask for. It is below a period, or a block
	// that is a sample short would go untold until the next had found the queue empty.
	step = period / 2
)

type pulseOutput struct {
	conn   *pulseConn
	packet [pulseHeaderSize + frameOctets]byte
	idle   *time.Timer
	closed chan struct{}

	mu     sync.Mutex // held by Write, Drain and the idle timer
	corked bool

	// deadline is when the next frame must be written. reckoned counts the frames since
	// the server last showed when that is.
	deadline time.Time
	reckoned int
}

func openPulseOutput(sink string) (Output, error) {
	c, reply, err := openStream(proto.OpCreatePlaybackStream, streamHead(sink).
		flag(true). // paused
		// The server gives the sink half of what this exceeds two steps by.
		uint32(pulseOctets(2*period+2*step)).
		// Start with the first sample. Zero would make the server read on
		// through an underrun, and drop what is written after it.
		uint32(pulseOctets(sampleTime)).
		uint32(pulseOctets(step)).
		uint32(0). // the group of streams to keep in step with
		volume().
		streamOptions(sink).
		flag(false). // the server chooses the volume
		flag(false). // no early requests
		flag(false). // the server chooses whether to mute
		flag(false). // keep the device awake unless paused
		flag(false)) // outlive a suspend
	if err != nil {
		return nil, err
	}
	var index, wanted, limit uint32
	if err := reply.scan(&index, &wanted, &limit, &c.target); err != nil {
		_ = c.Close()
		return nil, err
	}
	c.credit += int64(wanted)
	out := &pulseOutput{conn: c, corked: true, closed: make(chan struct{})}
	out.idle = time.AfterFunc(corkAfter, out.rest)
	out.idle.Stop()
	return out, nil
}

// volume appends full volume for one channel.
func (f fields) volume() fields { return append(f, 'v', 1, 0, 1, 0, 0) }

func (out *pulseOutput) Write(frame []int16) error {
	out.mu.Lock()
	defer out.mu.Unlock()
	c := out.conn
	if err := c.begin(); err != nil {
		return err
	}
	packet := appendPulseHeader(out.packet[:0], c.stream, 2*len(frame))
	for _, s := range frame {
		packet = binary.LittleEndian.AppendUint16(packet, uint16(s))
	}
	if err := c.send(packet); err != nil {
		return err
	}
	c.credit -= int64(2 * len(frame))
	if err := out.cork(false); err != nil {
		return err
	}
	if err := c.catchUp(); err != nil {
		return err
	}
	defer out.idle.Reset(corkAfter)
	if out.reckon(len(frame)) {
		return nil
	}
	return out.awaitRequest()
}

// queued returns how much the server held when it last asked, with what was written since.
func (out *pulseOutput) queued() time.Duration {
	return time.Duration(int64(out.conn.target)-out.conn.credit) / 2 * sampleTime
}

// reckon moves the deadline on by the samples just written, and reports whether that
// can be trusted: they came in time and not far ahead of it, and the sink is playing.
// A writer who keeps that pace is never woken by the server.
func (out *pulseOutput) reckon(samples int) bool {
	left := time.Until(out.deadline)
	out.deadline = out.deadline.Add(time.Duration(samples) * sampleTime)
	out.reckoned++
	return 0 < left && left < media.FrameDuration+period/2 && out.queued() <= playbackBuffer+2*period && out.reckoned <= mostReckoned
}

// awaitRequest waits until the server holds less than a frame, or than its sink takes at
// a time, and sets the deadline.
func (out *pulseOutput) awaitRequest() error {
	// The server aims to hold the sink's latency and two steps.
	aim := time.Duration(out.conn.target) / 2 * sampleTime
	long := aim > media.FrameDuration+2*step
	enough := media.FrameDuration
	if long {
		enough = aim - step
	}
	asked := out.queued() >= enough
	for out.queued() >= enough {
		if _, _, err := out.conn.receive(); err != nil {
			return err
		}
	}
	// A sink that has just filled itself will take no more than it plays. One with a
	// long latency needs all of its queue.
	if out.deadline, out.reckoned = time.Now(), 0; asked && !long {
		out.deadline = out.deadline.Add(out.queued() - writeTime)
	}
	return nil
}

func (out *pulseOutput) Slack() time.Duration { return max(0, time.Until(out.deadline)) }

// cork pauses or resumes the stream, without waiting for the server's reply.
func (out *pulseOutput) cork(on bool) error {
	if out.corked == on {
		return nil
	}
	out.corked = on
	c := out.conn
	return c.send(commandPacket(proto.OpCorkPlaybackStream, unheeded, fields{}.uint32(c.stream).flag(on)))
}

// rest pauses an idle stream. A broken connection is left for Write to find.
func (out *pulseOutput) rest() {
	if !out.mu.TryLock() {
		return // not idle after all
	}
	defer out.mu.Unlock()
	if out.conn.begin() == nil {
		_ = out.cork(true)
	}
}

func (out *pulseOutput) Drain() error {
	out.mu.Lock()
	defer out.mu.Unlock()
	if out.corked {
		return nil
	}
	c := out.conn
	if err := c.begin(); err != nil {
		return err
	}
	if _, err := c.call(proto.OpDrainPlaybackStream, fields{}.uint32(c.stream)); err != nil {
		return err
	}
	// The server's queue is empty, but the device's is not. The request carries
	// a time of day, which the reply only repeats.
	reply, err := c.call(proto.OpGetPlaybackLatency, append(fields{}.uint32(c.stream), 'T', 0, 0, 0, 0, 0, 0, 0, 0))
	if err != nil {
		return err
	}
	if len(reply) < 9 || reply[0] != 'U' {
		return errPulseGarbled
	}
	delay := time.Duration(min(binary.BigEndian.Uint64(reply[1:]), uint64(maxSinkDelay.Microseconds()))) * time.Microsecond
	select {
	case <-time.After(delay):
		out.idle.Reset(corkAfter)
		return nil
	case <-out.closed:
		return ErrClosed
	}
}

func (out *pulseOutput) Close() error {
	close(out.closed)
	out.idle.Stop()
	return out.conn.Close()
}
