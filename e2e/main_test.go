// Package e2e tests monpd and monpctl as their users meet them: as processes, on
// hosts that share a LAN. docs/testing.md describes the harness.
package e2e

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestMain(m *testing.M) { os.Exit(lab.Main(m)) }

var word, answer = lab.Word, lab.Answer

// families holds the group "fire" for each IP version.
var families = map[string]lab.Group{"IPv4": lab.Fire, "IPv6": lab.NewGroup("fire", "ff05::1:10")}

var wires = []string{"standard", "draft"}

// The first octets of messages: MONP (TS 24.379, 15.2.2) and floor control (TS 24.380, 8.2.2).
const (
	monpProbe        = 1
	monpAnnouncement = 2
	monpAccept       = 3

	floorRequest = 0x80
	floorGranted = 0x81
	floorTaken   = 0x82
	floorDeny    = 0x83
	floorRelease = 0x84
)

// Timers for tests in which an answer must beat a timeout, even on a busy machine.
const (
	patientProbe = "[timers.group]\nt1 = \"10s\"\n"
	patientFloor = "[timers.floor]\nt201 = \"300ms\"\n"
)

// slowToGiveUp keeps a listener waiting for a silent talker for longer than any
// test does, so that only a Floor Release frees the floor.
const slowToGiveUp = "[timers.floor]\nt203 = \"10m\""

// quickToAnnounce has calls meet and late radios join without a long wait.
const quickToAnnounce = "[timers.group]\nt3 = \"300ms\""

func contact(name string, address netip.Addr) string {
	return fmt.Sprintf("[[contact]]\nid = %q\naddress = %q\n", lab.URI(name), address)
}

func in(groups ...lab.Group) lab.Config { return lab.Config{Groups: groups} }

// each runs test as a parallel subtest for every case.
func each(t *testing.T, cases []string, test func(t *testing.T, name string)) {
	t.Parallel()
	for _, name := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name)
		})
	}
}

func eachFamily(t *testing.T, test func(t *testing.T, group lab.Group)) {
	each(t, []string{"IPv4", "IPv6"}, func(t *testing.T, family string) { test(t, families[family]) })
}

// placeCall has the first radio call, and waits until all are in the call with
// its floor free.
func placeCall(radios ...*lab.Radio) {
	radios[0].Ctl("call", "fire")
	waitFloorFree(radios...)
}

func waitFloorFree(radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitCall("a call with a free floor", func(c api.Call) bool { return c.Active && c.Floor == api.FloorSilence })
	}
}

func hasProblem(part string) func(api.Status) bool {
	return func(s api.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p api.Problem) bool { return p.Part == part })
	}
}

func hasNoProblem(s api.Status) bool { return len(s.Problems) == 0 }

func waitProblem(r *lab.Radio, part, words string) {
	r.WaitStatus("a problem of the "+part+" with "+words, func(s api.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p api.Problem) bool { return p.Part == part && strings.Contains(p.Message, words) })
	})
}

// problemsAbout counts the events that have reported a part's fault.
func problemsAbout(r *lab.Radio, part string) (n int) {
	for _, e := range r.Events(api.EventProblem) {
		if strings.HasPrefix(e.Message, part+":") {
			n++
		}
	}
	return n
}

func discarded(s api.Status) (total uint64) {
	for _, n := range s.Discards {
		total += n
	}
	return total
}

func fromJSON[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return v
}
