package machine

import (
	"context"
	"sync"

	"github.com/looplab/fsm"
)

// mover changes the state of a table's machines. An FSM holds its own copy of every
// transition, so they take turns at one, which is built when it is first needed.
type mover[S Enum] struct {
	sync.Mutex
	fsm    *fsm.FSM
	states map[string]S
}

// move returns the state to which a row leads from another.
func (t *Table[M, S, E]) move(from S, row *Row[M, S, E]) S {
	m := &t.mover
	m.Lock()
	defer m.Unlock()
	if m.fsm == nil {
		m.fsm, m.states = t.newFSM()
	}
	m.fsm.SetState(from.String())
	if err := m.fsm.Event(context.Background(), row.label()); err != nil {
		panic(err) // only if two states share a name
	}
	return m.states[m.fsm.Current()]
}

// newFSM returns an FSM of the rows that change state, and the states they lead to,
// by name.
func (t *Table[M, S, E]) newFSM() (*fsm.FSM, map[string]S) {
	var moves fsm.Events
	states := map[string]S{}
	for i := range t.rows {
		row := &t.rows[i]
		for _, from := range row.From {
			if row.leaves(from) {
				moves = append(moves, fsm.EventDesc{Name: row.label(), Src: []string{from.String()}, Dst: row.To.String()})
				states[row.To.String()] = row.To
			}
		}
	}
	return fsm.NewFSM(t.initial.String(), moves, nil), states
}
