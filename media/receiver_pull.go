package media

import "time"

// playout is the state of the burst being played.
type playout struct {
	// pcm[:ready] is decoded and not yet pulled. Shedding looks two frames ahead.
	pcm   [2*FrameSamples + MaxPacketSamples]int16
	ready int
	// end is the position after the last packet decoded, which was
	// packetSamples long. bridged samples have been made up or waited out since.
	end           int64
	packetSamples int
	bridged       int64

	// stall makes up speech while no packet is at hand. The next may only be late,
	// and a predictive decoder told of a loss would then play it too quietly.
	// untold counts the samples that the decoder has not been told of.
	stall  concealer
	untold int64

	delay time.Duration
	shed  shedder
}

// advance removes n samples from the front.
func (o *playout) advance(n int) { o.ready = copy(o.pcm[:], o.pcm[n:o.ready]) }

// gapBefore returns the samples that lie between the last packet decoded and p.
func (o *playout) gapBefore(p *heldPacket) int64 {
	if gap := p.position - o.end; gap >= shortestPacket {
		return gap
	}
	return 0 // rounding in the talker's timestamps
}

// Pull fills pcm, which is [FrameSamples] long, with the next frame. Call it
// every [FrameDuration] while the receiver is [Receiver.Active].
func (r *Receiver) Pull(pcm []int16, now time.Duration) Pulled {
	clear(pcm)
	r.retire(now)
	if !r.Active() {
		return Pulled{Kind: PullIdle}
	}
	b, out := r.bursts[r.head], &r.out
	if !b.started {
		if now < r.startTime(b) {
			return Pulled{Kind: PullWait, SSRC: b.ssrc}
		}
		r.start(b)
	}

	kind, spare := PullSpeech, 0
	switch concealed := r.fill(b, now); {
	case concealed:
		kind = PullConcealed
		r.stats.Concealed++
	case out.ready == 0:
		kind = PullWait
	case out.ready >= FrameSamples:
		r.shedDelay(b, now)
		spare = r.spare()
	}
	n := min(out.ready, FrameSamples)
	copy(pcm, out.pcm[:n])
	out.advance(n)
	out.bridged += int64(FrameSamples - n)
	return Pulled{Kind: kind, SSRC: b.ssrc, Spare: spare}
}

// drained reports whether the burst at the head has nothing left to play.
func (r *Receiver) drained(b *burst) bool {
	return b.started && len(b.packets) == 0 && r.out.ready == 0
}

// retire finishes a drained burst once it has closed or the next one is due.
func (r *Receiver) retire(now time.Duration) {
	if !r.Active() || !r.drained(r.bursts[r.head]) {
		return
	}
	b, waiting := r.bursts[r.head], r.bursts[r.head+1:]
	if now <= b.closesAt && (len(waiting) == 0 || now < r.startTime(waiting[0])) {
		return
	}
	b.finished, b.packets = true, nil
	r.head++
	if !r.Active() {
		r.store.shrink()
	}
}

// startTime returns when b, which has not started, has buffered for long enough.
func (r *Receiver) startTime(b *burst) time.Duration {
	first := &b.packets[0]
	at := b.firstArrival + r.jitter.target() + frameLead(first.samples)
	if !first.opens {
		at += openingWait
	}
	return at
}

func (r *Receiver) start(b *burst) {
	b.started, b.nextSeq = true, b.packets[0].seq
	r.out = playout{end: b.packets[0].position, delay: r.jitter.target()}
	r.decoder.Reset()
}

// fill makes a frame ready if it can, and reports whether it had to conceal.
func (r *Receiver) fill(b *burst, now time.Duration) (concealed bool) {
	for r.out.ready < FrameSamples {
		switch {
		case len(b.packets) > 0 && r.isTurnOf(b, now):
			concealed = !r.decodeFirst(b) || concealed
		case r.conceal(b):
			concealed = true
		default:
			return concealed
		}
	}
	return concealed
}

// isTurnOf reports whether the first packet of b is to be decoded now.
func (r *Receiver) isTurnOf(b *burst, now time.Duration) bool {
	p, out := &b.packets[0], &r.out
	gap, missing := out.gapBefore(p), p.seq > b.nextSeq
	switch {
	case missing && out.bridged < min(gap, concealLimit):
		return false // lost speech keeps its place
	case !missing && gap <= out.bridged && out.bridged <= concealLimit:
		return true // however late: an underrun stretches the burst
	}
	// After a loss, a pause or a stall, the packet waits out the target delay.
	// That is the last chance for a missing one.
	due := b.punctualArrival(p) + r.jitter.target() + frameLead(p.samples)
	return now+playTime(out.ready) >= due-delayTolerance
}

// decodeFirst decodes the first packet of b. If the codec refuses it after
// all, it conceals as much and returns false.
func (r *Receiver) decodeFirst(b *burst) bool {
	out := &r.out
	r.tellDecoder(b)
	r.stats.Lost += uint64(b.packets[0].seq - b.nextSeq)
	p := b.takeFirst()
	room := out.pcm[out.ready:]
	n, err := r.decoder.Decode(room, p.payload)
	if err != nil {
		n = p.samples
		for i := 0; i < n; i += FrameSamples {
			r.decoder.Conceal(room[i:min(n, i+FrameSamples)], nil)
		}
	}
	r.store.release(p)
	out.stall.heard(room[:n])
	out.ready += n
	out.end, out.packetSamples, out.bridged = p.position+int64(p.samples), p.samples, 0
	return err == nil
}

// conceal makes up at most one frame of speech, unless too much has been made
// up already or the talker is known to have finished.
func (r *Receiver) conceal(b *burst) bool {
	out := &r.out
	over := b.ended || r.head+1 < len(r.bursts)
	if out.bridged >= concealLimit || over && len(b.packets) == 0 {
		return false
	}
	n := min(out.packetSamples, FrameSamples)
	var next []byte
	if len(b.packets) > 0 {
		r.tellDecoder(b)
		p := &b.packets[0]
		if left := out.gapBefore(p) - out.bridged; left > 0 && left <= int64(n) {
			n = int(left)
			if p.seq > b.nextSeq {
				next = p.payload
			}
		}
	}
	if room := out.pcm[out.ready:][:n]; len(b.packets) == 0 && r.predictive {
		out.stall.fill(room)
		out.untold += int64(n)
	} else {
		r.decoder.Conceal(room, next)
		out.stall.heard(room)
	}
	out.ready += n
	out.bridged += int64(n)
	return true
}

// tellDecoder has the decoder conceal, unheard, as much of a stall as the first
// packet of b shows to have been lost.
func (r *Receiver) tellDecoder(b *burst) {
	out := &r.out
	for lost := min(out.untold, out.gapBefore(&b.packets[0])); lost > 0; lost -= FrameSamples {
		r.decoder.Conceal(out.pcm[out.ready:][:min(lost, FrameSamples)], nil)
	}
	out.untold = 0
}

// lookAhead reports whether two frames are ready, decoding for that only
// packets that follow without a gap.
func (r *Receiver) lookAhead(b *burst) bool {
	for r.out.ready < 2*FrameSamples {
		if len(b.packets) == 0 || b.packets[0].seq != b.nextSeq || r.out.gapBefore(&b.packets[0]) > 0 {
			return false
		}
		r.decodeFirst(b)
	}
	return true
}
