package ue

import (
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// A radio that has missed a call's announcement, through loss or because it has
// just started or come into range, would by the standard stay deaf until the next
// one, up to 13 s later. So speech on a group's ports makes it send a probe, and
// the answer brings it into the call like any other announcement.

const (
	// longestProbePause bounds the pause between probes for speech that no one
	// announces.
	longestProbePause = 2 * time.Second
	// overdueGrace is how long after a call's maximum duration others may still be
	// talking because their clocks round differently.
	overdueGrace = 2 * time.Second
)

// straySpeech paces the probes for one run of speech.
type straySpeech struct {
	last, probeAt timers.Instant
	pause         time.Duration
}

func (g *groupCall) heardStraySpeech() {
	now := g.r.env.Clock.Now()
	if since, overdue := g.machine.Overdue(); overdue && now.Sub(since) > overdueGrace {
		// Our clock has ended the call and theirs has not. The user did not leave.
		g.start(api.Command{})
		return
	}
	switch {
	case g.phase() == idle:
		g.probeForSpeech()
	case g.phase() == over && g.callType() == api.TypeEmergency:
		// Leaving an emergency lasts until someone speaks in it.
		if sdp, err := g.offer(); err == nil {
			g.drafted = true
			_ = g.step(g.machine.Call(sdp), earlyWindow) // reported
		}
	}
}

func (g *groupCall) probeForSpeech() {
	now, s := g.r.env.Clock.Now(), &g.stray
	if s.pause == 0 || now.Sub(s.last) > earlyWindow {
		// Wait a moment: the announcement may only be behind in another socket.
		s.pause = g.r.cfg.Timers.Duration(timers.GroupTx)
		s.probeAt = now.Add(s.pause)
	}
	s.last = now
	if now < s.probeAt {
		return
	}
	s.pause = min(max(s.pause*3/2, 100*time.Millisecond), longestProbePause)
	s.probeAt = now.Add(s.pause)
	probe := monp.Message{Type: monp.GroupCallProbe, Group: g.target}
	_ = g.send([]monp.Message{probe}, g.address()) // reported by send
}
