package machine

// Machine is one running instance of a table. It is not safe for concurrent use.
type Machine[M any, S, E Enum] struct {
	table *Table[M, S, E]
	state S
}

// Start returns a machine in the table's initial state.
func (t *Table[M, S, E]) Start() *Machine[M, S, E] {
	return &Machine[M, S, E]{table: t, state: t.initial}
}

// State returns the current state.
func (m *Machine[M, S, E]) State() S { return m.state }

// Fire applies the first row that fits, and reports whether there was one. A
// row's actions must not fire the same machine. Unless the state changes, Fire
// itself allocates nothing and takes no lock.
func (m *Machine[M, S, E]) Fire(data M, event E) bool {
	from := m.state
	row := m.table.find(data, from, event)
	if row == nil {
		return false
	}
	if row.Do != nil {
		row.Do(data)
	}
	if m.state != from {
		panic("machine: an action of row \"" + row.label() + "\" fired its own machine")
	}
	if row.leaves(from) {
		m.state = m.table.move(from, row)
	}
	return true
}
