package privatecall_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/privatecall"
	"github.com/monpd/monpd/timers"
)

// tick is the time that a message takes.
const tick = 5 * time.Millisecond

// pair is two machines, a and b, with a network between them.
type pair struct {
	t      *testing.T
	clock  *timers.Virtual
	radios [2]*radio
	// decision is how each owner answers an offer.
	decision [2]string
	// copies says how often the message with this number arrives, and when.
	copies func(n int) []time.Duration
	sent   []string
	flying timers.Queue[*flight]
	logs   [2][]string
}

type flight struct {
	to int
	m  monp.Message
}

func newPair(t *testing.T, wire monp.Wire, ids [2]uint16, never bool) *pair {
	p := &pair{t: t, clock: timers.NewVirtual(time.Unix(0, 0)), decision: [2]string{"take", "take"}}
	p.lose(-1)
	users := [2]string{"a", "b"}
	for i := range p.radios {
		r := newRadio(t, privatecall.Config{User: users[i], Peer: users[1-i], Wire: wire, ManualAnswer: never}, p.clock, ids[i])
		r.OnSend = func(m monp.Message) {
			for _, delay := range p.copies(len(p.sent)) {
				p.flying.Set(&flight{1 - i, r.overTheAir(m)}, p.clock.Now().Add(delay))
			}
			p.sent = append(p.sent, r.Message(m))
		}
		p.radios[i] = r
	}
	return p
}

// lose makes the network perfect but for the message with this number, if there is one.
func (p *pair) lose(lost int) {
	p.copies = func(n int) []time.Duration {
		if n == lost {
			return nil
		}
		return []time.Duration{tick}
	}
}

// withEachMessageLost checks the kinds of message that a flow sends with none lost, and
// then runs it without each in turn.
func withEachMessageLost(t *testing.T, messages string, run func(t *testing.T, lost int) *pair) {
	var kinds []string
	for _, name := range run(t, -1).sent {
		kind, _, _ := strings.Cut(name, ":")
		kinds = append(kinds, kind)
	}
	if got := strings.Join(kinds, " "); got != messages {
		t.Fatalf("sent %s, want %s", got, messages)
	}
	for lost, kind := range kinds {
		t.Run(fmt.Sprint(lost, " ", kind), func(t *testing.T) { run(t, lost) })
	}
}

// play carries out words like "a:call", and times to let pass.
func (p *pair) play(script string) {
	for word := range strings.FieldsSeq(script) {
		if d, err := time.ParseDuration(word); err == nil {
			p.run(d)
		} else {
			p.radios[word[0]-'a'].Play(p.t, word[2:])
		}
	}
}

func (p *pair) run(d time.Duration) {
	for end := p.clock.Now().Add(d); p.clock.Now() < end; {
		next := end
		if at, ok := p.flying.Next(); ok {
			next = min(next, at)
		}
		for _, r := range p.radios {
			for _, name := range r.Running() {
				left, _ := r.Left(name)
				next = min(next, p.clock.Now().Add(left))
			}
		}
		p.clock.AdvanceTo(next)
		for f, _, ok := p.flying.Pop(next); ok; f, _, ok = p.flying.Pop(next) {
			r := p.radios[f.to]
			if slices.Contains(r.Apply(r.call.Receive(f.m)).Notices, "offered") {
				r.Play(p.t, p.decision[f.to])
			}
		}
		p.radios[0].Run(0)
		p.radios[1].Run(0)
	}
}

// story returns the establishments and ends that a user has been told of.
func (p *pair) story(i int) string {
	p.logs[i] = append(p.logs[i], p.radios[i].Take()...)
	var told []string
	for _, line := range p.logs[i] {
		if _, outcome, ended := strings.Cut(line, "!ended "); ended {
			told = append(told, outcome)
		} else if strings.HasSuffix(line, "!established") {
			told = append(told, "up")
		}
	}
	return strings.Join(told, " ")
}

func (p *pair) fail(problem string) {
	p.t.Helper()
	a, b := p.story(0), p.story(1)
	p.t.Fatalf("%s\na (%s):\n\t%s\nb (%s):\n\t%s", problem, a, strings.Join(p.logs[0], "\n\t"), b, strings.Join(p.logs[1], "\n\t"))
}

// inOneCall reports whether both are in S4 of the same call, one as its caller.
func (p *pair) inOneCall() bool {
	a, b := p.radios[0].call, p.radios[1].call
	return a.State() == privatecall.S4 && b.State() == privatecall.S4 &&
		a.Stored().ID == b.Stored().ID && a.Stored().Outgoing != b.Stored().Outgoing
}

func (p *pair) wantRest() {
	p.t.Helper()
	for _, r := range p.radios {
		if r.State() != "S0" || len(r.Running()) > 0 {
			p.fail(fmt.Sprintf("%s is left in %s with %v", r.cfg.User, r.State(), r.Running()))
		}
	}
}
