package machine

import (
	"strings"
	"sync"
	"testing"
)

type light uint8

const (
	off light = iota
	on
)

func (l light) String() string { return [...]string{"switched-off", "on"}[l] }

type push uint8

func (push) String() string { return "push" }

type lamp struct {
	powered bool
	clicks  int
}

type lampRow = Row[*lamp, light, push]

var lampTable = NewTable(off, []lampRow{
	{From: []light{off}, When: "powered", If: func(l *lamp) bool { return l.powered }, To: on, Clause: "1"},
	{From: []light{off}, Do: func(l *lamp) { l.clicks++ }, Stay: true, Clause: "2"},
	{From: []light{on}, When: "unpowered", If: func(l *lamp) bool { return !l.powered }, To: off, Clause: "3"},
})

func TestFirstFittingRowApplies(t *testing.T) {
	l, m := &lamp{}, lampTable.Start()
	for i, step := range []struct {
		powered, handled bool
		state            light
	}{{false, true, off}, {true, true, on}, {true, false, on}, {false, true, off}} {
		l.powered = step.powered
		if handled := m.Fire(l, 0); handled != step.handled || m.State() != step.state || l.clicks != 1 {
			t.Fatalf("step %d: handled %v, state %v, %d clicks; want %+v and 1 click", i, handled, m.State(), l.clicks, step)
		}
	}
}

func TestHiddenRowIsRefused(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a row behind an unguarded one was accepted")
		}
	}()
	NewTable(off, []lampRow{{From: []light{off}, To: on}, {From: []light{off}, When: "later", Stay: true}})
}

func TestEventWithNoRowIsIgnored(t *testing.T) {
	if lampTable.Start().Fire(&lamp{}, 200) {
		t.Error("an event that no row names was handled")
	}
}

func TestActionMayNotMoveItsOwnMachine(t *testing.T) {
	var m *Machine[*lamp, light, push]
	m = NewTable(off, []lampRow{
		{From: []light{off}, On: 0, Do: func(l *lamp) { m.Fire(l, 1) }, Stay: true},
		{From: []light{off}, On: 1, To: on},
	}).Start()
	defer func() {
		if recover() == nil {
			t.Error("an action changed the state under its row")
		}
	}()
	m.Fire(&lamp{}, 0)
}

func TestMachinesOfOneTableKeepTheirOwnStates(t *testing.T) {
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			l, m := &lamp{}, lampTable.Start()
			for i := range 1000 {
				l.powered = i%2 == 0
				if !m.Fire(l, 0) || (m.State() == on) != l.powered {
					t.Errorf("push %d leaves the lamp %v", i, m.State())
					return
				}
			}
		})
	}
	all.Wait()
}

func TestStartingAndStayingAreCheap(t *testing.T) {
	l, m := &lamp{}, lampTable.Start()
	if n := testing.AllocsPerRun(100, func() { m = lampTable.Start() }); n > 1 {
		t.Errorf("%v allocations to start a machine, want 1", n)
	}
	if n := testing.AllocsPerRun(100, func() { m.Fire(l, 0) }); n != 0 || l.clicks == 0 {
		t.Errorf("%v allocations for each of %d events that keep the state, want none", n, l.clicks)
	}
}

func TestMarkdown(t *testing.T) {
	got := lampTable.Markdown()
	for _, want := range []string{"switched_off --> on: push, powered\n", "| switched-off | push | = | 2 |\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}
