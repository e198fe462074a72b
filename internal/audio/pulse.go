package audio

import (
	"encoding/binary"
	"io"
	"sync"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/monpd/monpd/media"
)

const (
	frameOctets = media.FrameSamples * 2
	// corkAfter is how long a playback stream may lie unused before it is
	// paused, which lets the server suspend the sound card.
	corkAfter = time.Second
	// maxSinkDelay bounds the wait for sound that has left the server's queue.
	maxSinkDelay = time.Second
)

func pulseOctets(d time.Duration) uint32 { return uint32(d/sampleTime) * 2 }

// streamHead returns the fields that begin both commands that create a stream.
func streamHead(device string) fields {
	f := binary.BigEndian.AppendUint32(fields{'a', proto.FormatInt16LE, 1}, media.SampleRate)
	return fields(append(f, 'm', 1, proto.ChannelMono)).
		uint32(proto.Undefined). // the device's index
		text(device).
		uint32(proto.Undefined) // the queue's limit
}

// streamOptions appends the fields that both have after their buffer sizes.
func (f fields) streamOptions(device string) fields {
	// Remapping and remixing allowed; our format, rate and channels kept.
	return f.flag(false).flag(false).flag(false).flag(false).flag(false).
		flag(device != ""). // never swap a named device for another
		flag(false).        // a fixed rate
		flag(false).        // not muted (playback); not a peak meter (recording)
		flag(true).         // make the device's own buffer fit ours
		properties(property{"media.name", "Push-to-talk"}, property{"media.role", "phone"})
}

// openStream connects, and sends the command that creates a stream.
func openStream(command uint32, args fields) (*pulseConn, fields, error) {
	c, err := dialPulse()
	if err != nil {
		return nil, nil, err
	}
	reply, err := c.call(command, args)
	if err == nil {
		err = reply.scan(&c.stream)
	}
	if err != nil {
		_ = c.Close()
		return nil, nil, err
	}
	return c, reply, nil
}

type pulseInput struct {
	conn     *pulseConn
	raw      [frameOctets]byte
	lastRead time.Time
}

func openPulseInput(source string) (Input, error) {
	c, _, err := openStream(proto.OpCreateRecordStream, streamHead(source).
		flag(false). // running
		uint32(pulseOctets(period)).
		streamOptions(source).
		uint32(proto.Undefined). // not a tap on one playback stream
		flag(false).             // no early requests
		flag(false).             // keep the device awake
		flag(false))             // outlive a suspend
	if err != nil {
		return nil, err
	}
	return &pulseInput{conn: c, lastRead: time.Now()}, nil
}

func (in *pulseInput) Read(frame []int16) error {
	c := in.conn
	if err := c.begin(); err != nil {
		return err
	}
	if time.Since(in.lastRead) > captureBuffer {
		if _, err := c.call(proto.OpFlushRecordStream, fields{}.uint32(c.stream)); err != nil {
			return err
		}
	}
	for rest := in.raw[:2*len(frame)]; len(rest) > 0; {
		if c.sound == 0 {
			if _, _, err := c.receive(); err != nil {
				return err
			}
			continue
		}
		n, err := io.ReadFull(c.in, rest[:min(len(rest), c.sound)])
		if err != nil {
			return pulseLost(err)
		}
		rest, c.sound = rest[n:], c.sound-n
	}
	for i := range frame {
		frame[i] = int16(binary.LittleEndian.Uint16(in.raw[2*i:]))
	}
	in.lastRead = time.Now()
	return nil
}

func (in *pulseInput) Close() error { return in.conn.Close() }

type pulseOutput struct {
	conn   *pulseConn
	packet [pulseHeaderSize + frameOctets]byte
	idle   *time.Timer
	closed chan struct{}

	mu     sync.Mutex // held by Write, Drain and the idle timer
	corked bool
}

func openPulseOutput(sink string) (Output, error) {
	c, reply, err := openStream(proto.OpCreatePlaybackStream, streamHead(sink).
		flag(true). // paused
		uint32(pulseOctets(playbackBuffer)).
		// Start with the first sample. Zero would make the server read on
		// through an underrun, and drop what is written after it.
		uint32(pulseOctets(sampleTime)).
		uint32(pulseOctets(period)).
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
	var index, wanted, limit, start uint32
	if err := reply.scan(&index, &wanted, &limit, &c.target, &start, &c.step); err != nil {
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
	// The server keeps quiet about less than a step, so a small queue may never
	// be known to have room for a whole frame.
	for c.credit < min(frameOctets, int64(c.target)-int64(c.step)) {
		if _, _, err := c.receive(); err != nil {
			return err
		}
	}
	out.idle.Reset(corkAfter)
	return nil
}

// Slack relies on the sink, which has just filled itself, taking no more than it plays.
func (out *pulseOutput) Slack() time.Duration {
	queued := time.Duration(int64(out.conn.target)-out.conn.credit) / 2 * sampleTime
	if queued%period == 0 {
		// It takes whole periods, so it finds the queue empty a period after emptying it.
		return queued + period - 2*writeTime
	}
	return queued - writeTime
}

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
