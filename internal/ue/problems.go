package ue

import (
	"slices"

	"github.com/monpd/monpd/internal/api"
)

// Part is something that can be at fault.
type Part string

// The parts.
const (
	PartMicrophone    Part = "microphone"
	PartSpeaker       Part = "speaker"
	PartNetwork       Part = "network"
	PartDiscovery     Part = "discovery"
	PartAlert         Part = "alert"
	PartGPS           Part = "gps"
	PartState         Part = "state"
	PartInterface     Part = "interface"
	PartTalkKey       Part = "talk key"
	PartEmergencyKey  Part = "emergency key"
	PartConfiguration Part = "configuration"
	PartWire          Part = "wire"
	PartServer        Part = "server"
	PartServerAlert   Part = "alert to the server"
	PartAffiliation   Part = "affiliation"
	PartKey           Part = "key"
	PartCall          Part = "call"
)

// mostProblems bounds the problems of one part, which peers can cause.
const mostProblems = 32

// problem is a standing fault of a part; which tells several of them apart.
type problem struct {
	part           Part
	which, message string
}

// Report sets a part's fault or, with nil, clears it. The user is told once when
// a fault appears and once when it goes.
func (r *Radio) Report(part Part, err error) {
	r.report(part, "", err)
	if p := r.privateInProgress(); part == PartMicrophone && err == nil && p != nil && p.shared().muted {
		p.shared().muted, p.shared().told = false, false
		r.openMicrophone()
	}
}

// Retell is Report for a fault that is news even if the part had one already.
func (r *Radio) Retell(part Part, err error) {
	if err != nil {
		r.problems = slices.DeleteFunc(r.problems, func(p problem) bool { return p.part == part })
	}
	r.Report(part, err)
}

func (r *Radio) report(part Part, which string, err error) {
	i := slices.IndexFunc(r.problems, func(p problem) bool { return p.part == part && p.which == which })
	switch {
	case err != nil && i >= 0:
		r.problems[i].message = err.Error()
	case err != nil && r.problemsOf(part) == mostProblems:
		r.limits[api.LimitProblems]++
	case err != nil:
		r.problems = append(r.problems, problem{part, which, err.Error()})
		r.emit(api.Event{Event: api.EventProblem, Message: string(part) + ": " + err.Error()})
	case err == nil && i >= 0:
		r.problems = slices.Delete(r.problems, i, i+1)
		subject := string(part)
		if which != "" {
			subject += " " + which
		}
		r.emit(api.Event{Event: api.EventRecovered, Message: subject + ": working again"})
	}
}

func (r *Radio) problemsOf(part Part) (n int) {
	for _, p := range r.problems {
		if p.part == part {
			n++
		}
	}
	return n
}
