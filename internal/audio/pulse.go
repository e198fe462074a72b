package audio

import (
	"encoding/binary"
	"io"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/monpd/monpd/media"
)

const (
	frameOctets = media.FrameSamples * 2
	// mostReckoned is how many frames in a row may be moved by our clock alone. It and the
	// device's drift apart by a fraction of a millisecond meanwhile.
	mostReckoned = 25
	// dozeMargin is how long after a frame should be whole the microphone is read.
	dozeMargin = time.Millisecond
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
	// due is when the last frame should have been whole, if that is known. reckoned counts
	// the frames since one was waited for.
	due      time.Time
	reckoned int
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
	// A frame comes in parts, and only the last is worth waking for.
	if in.reckoned++; in.reckoned > mostReckoned {
		in.due = time.Time{}
	} else if !in.due.IsZero() {
		in.due = in.due.Add(time.Duration(len(frame)) * sampleTime)
		if err := c.doze(in.due.Add(dozeMargin)); err != nil {
			return pulseLost(err)
		}
	}
	c.waited = false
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
	if in.lastRead = time.Now(); c.waited {
		in.due, in.reckoned = in.lastRead, 0
	}
	return nil
}

func (in *pulseInput) Close() error { return in.conn.Close() }
