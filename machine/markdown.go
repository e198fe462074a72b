package machine

import (
	"fmt"
	"strings"

	"github.com/looplab/fsm"
)

// Markdown renders the table for a manual: a Mermaid diagram of the rows that
// change state, then every row with its clause.
func (t *Table[M, S, E]) Markdown() string {
	moves, states := t.newFSM()
	diagram, err := fsm.VisualizeWithType(moves, fsm.MermaidStateDiagram)
	if err != nil {
		panic(err) // only an unknown diagram type fails
	}
	// Mermaid takes no hyphen in a state's name.
	for name := range states {
		diagram = strings.ReplaceAll(diagram, name, strings.ReplaceAll(name, "-", "_"))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "```mermaid\n%s```\n\n| State | Event | Next | Source |\n|---|---|---|---|\n", diagram)
	for _, row := range t.rows {
		from := make([]string, len(row.From))
		for j, s := range row.From {
			from[j] = s.String()
		}
		next := "="
		if !row.Stay {
			next = row.To.String()
		}
		fmt.Fprintf(&b, "| %s | %s | %s | %s |\n", strings.Join(from, ", "), row.label(), next, row.Clause)
	}
	return b.String()
}
