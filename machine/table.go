// Package machine turns a transition table into a running state machine and
// into a diagram. The call and floor machines are written as such tables, so
// that a reader can hold each row against the clause it cites.
//
// Changes of state are made, and drawn, by github.com/looplab/fsm. This package
// adds typed states and events, guards, and a common shape for a machine's output.
package machine

import (
	"fmt"
	"slices"
)

// Enum is a small enumeration with a name for each value: a state or an event.
type Enum interface {
	~uint8
	String() string
}

// Row is one transition of a machine whose data is M.
type Row[M any, S, E Enum] struct {
	From []S
	On   E
	// If, when set, must hold for the row to apply. It has no side effects.
	// When says the same in words, for the diagram.
	If   func(M) bool
	When string
	// Do holds the actions. It runs before the state changes.
	Do func(M)
	// To is the next state, unless Stay is set.
	To   S
	Stay bool
	// Clause is where the row comes from.
	Clause string
}

func (r *Row[M, S, E]) label() string {
	if r.When == "" {
		return r.On.String()
	}
	return r.On.String() + ", " + r.When
}

// leaves reports whether the row takes a machine out of a state.
func (r *Row[M, S, E]) leaves(from S) bool { return !r.Stay && r.To != from }

// Table is an ordered list of rows: of those that fit a state and an event, the
// first applies. All machines of a kind share one, from any goroutine.
type Table[M any, S, E Enum] struct {
	initial S
	rows    []Row[M, S, E]
	// byEvent holds each event's rows, in order.
	byEvent [][]*Row[M, S, E]
	mover   mover[S]
}

// NewTable builds a table. It panics if a row can never apply, or if two rows
// of one state share a label, since either is a mistake in the program.
func NewTable[M any, S, E Enum](initial S, rows []Row[M, S, E]) *Table[M, S, E] {
	events := 0
	for i := range rows {
		events = max(events, int(rows[i].On)+1)
	}
	t := &Table[M, S, E]{initial: initial, rows: rows, byEvent: make([][]*Row[M, S, E], events)}
	for i := range rows {
		row := &rows[i]
		for _, earlier := range t.byEvent[row.On] {
			for _, from := range row.From {
				if slices.Contains(earlier.From, from) && (earlier.If == nil || earlier.When == row.When) {
					panic(fmt.Sprintf("machine: in %v, row %q is hidden by row %q", from, row.label(), earlier.label()))
				}
			}
		}
		t.byEvent[row.On] = append(t.byEvent[row.On], row)
	}
	return t
}

// find returns the first row that fits, or nil.
func (t *Table[M, S, E]) find(data M, state S, event E) *Row[M, S, E] {
	if int(event) >= len(t.byEvent) {
		return nil
	}
	for _, row := range t.byEvent[event] {
		if slices.Contains(row.From, state) && (row.If == nil || row.If(data)) {
			return row
		}
	}
	return nil
}
