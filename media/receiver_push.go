package media

import (
	"hash/crc32"
	"slices"
	"time"
)

// Push takes in a whole RTP packet, which it copies. The error is one of
// [ErrBadRTP], [ErrPayloadType], [ErrBadPayload], [ErrLate], [ErrDuplicate] and
// [ErrOverflow], unwrapped so that discarding a packet costs no more than
// counting it. None of them harms the receiver.
func (r *Receiver) Push(packet []byte, arrival time.Duration) error {
	if r.decoder == nil {
		return ErrOverflow
	}
	p, err := r.parse(packet, arrival)
	if err != nil {
		return err
	}
	r.forget(arrival)
	b, duplicate := r.burstOf(&p)
	switch {
	case duplicate:
		r.stats.Duplicates++
		return ErrDuplicate
	case !r.store.hasRoom(p.samples), b == nil && len(r.bursts)-r.head >= heldBurstsLimit:
		return ErrOverflow
	case b == nil:
		b = newBurst(&p, r.clockRate)
		r.bursts = append(r.bursts, b)
	}

	seq, position := b.locate(&p)
	// After the end, what looks late may be the talker's next burst, unmarked.
	if lateness := b.note(&p); !b.ended {
		r.jitter.observe(lateness, p.samples)
	}
	if b.finished || b.started && seq < b.nextSeq {
		r.stats.Late++
		return ErrLate
	}
	r.stats.Received++
	b.insert(heldPacket{
		seq: seq, position: position, samples: p.samples, arrival: arrival,
		opens:   p.marker || r.followsBurst(&p),
		payload: r.store.hold(p.payload, p.samples),
	})
	return nil
}

// parse checks a packet. The result points into it.
func (r *Receiver) parse(packet []byte, arrival time.Duration) (arrivedPacket, error) {
	in := &r.incoming
	if len(packet) > MaxPacketSize || in.Unmarshal(packet) != nil || in.Version != rtpVersion {
		return arrivedPacket{}, ErrBadRTP
	}
	if in.PayloadType != r.payloadType {
		return arrivedPacket{}, ErrPayloadType
	}
	samples, err := r.decoder.Samples(in.Payload)
	if err != nil {
		return arrivedPacket{}, ErrBadPayload
	}
	numbering := packet[2:8] // sequence number and timestamp
	digest := crc32.Update(crc32.ChecksumIEEE(numbering), crc32.IEEETable, in.Payload)
	return arrivedPacket{
		ssrc: in.SSRC, timestamp: in.Timestamp, seq: in.SequenceNumber, marker: in.Marker,
		samples: samples, arrival: arrival, digest: max(digest, 1), payload: in.Payload,
	}, nil
}

// burstOf returns the burst that p belongs to, or nil if it begins one.
func (r *Receiver) burstOf(p *arrivedPacket) (found *burst, duplicate bool) {
	for _, b := range r.bursts {
		if b.ssrc == p.ssrc && b.hasSeen(p) {
			return b, true
		}
	}
	for _, b := range slices.Backward(r.bursts) {
		if b.ssrc != p.ssrc || !b.admits(p) {
			continue
		}
		if seq, _ := b.locate(p); seq >= b.oldestSeq {
			return b, false
		}
		// It comes before all of b, so an earlier burst has the better claim.
		if found == nil {
			found = b
		}
	}
	return found, false
}

// followsBurst reports whether p carries on where a burst of its talker stops.
func (r *Receiver) followsBurst(p *arrivedPacket) bool {
	for _, b := range r.bursts {
		if b.ssrc == p.ssrc && b.leadsTo(p) {
			return true
		}
	}
	return false
}

// forget drops the finished bursts whose packets can no longer be on the way.
func (r *Receiver) forget(now time.Duration) {
	for r.head > pastBurstsLimit || r.head > 0 && now-r.bursts[0].newest.arrival > burstTimeout {
		r.bursts = slices.Delete(r.bursts, 0, 1)
		r.head--
	}
}
