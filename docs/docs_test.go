// Package docs checks the manual: its generated pages, its links and the tests that it cites.
package docs

import (
	"flag"
	"os"
	"testing"

	"github.com/monpd/monpd/callctl"
	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/privatecall"
)

var update = flag.Bool("update", false, "rewrite the generated pages")

var machines = []struct{ title, table string }{
	{"Group call control (TS 24.379 clause 10.2.2)", callctl.GroupDiagram()},
	{"Group call type control (published clause 10.2.3)", callctl.TypeDiagram()},
	{"Broadcast call control (published clause 10.3.2)", callctl.BroadcastDiagram()},
	{"Emergency alert (published)", callctl.AlertDiagram()},
	{"Private call control (TS 24.379 clause 11.2.2)", privatecall.CallDiagram()},
	{"Private call type control (published)", privatecall.TypeDiagram()},
	{"Off-network floor participant (TS 24.380 clause 7.2.3)", floor.ParticipantDiagram()},
	{"On-network floor participant (TS 24.380 clause 6.2.4)", floor.ClientDiagram()},
	{"Floor control server (TS 24.380 clauses 6.3.4 and 6.3.5)", floor.ServerDiagram()},
}

const introduction = `# State machines

This page is generated from the transition tables in the code, by
` + "`go test ./docs -update`" + `. Each diagram shows the rows that change state.

Of the rows that fit a state and an event, the first applies; "=" keeps the state.
An event with no row is ignored. A call control clause is that of the October 2015
draft, and "published" marks a row that only the published standard has. "Added"
and "widened" mark departures, whose reasons are in [Conformance](conformance.md) and
[Floor control](floor-control.md).
`

func TestStateMachinesPageIsCurrent(t *testing.T) {
	const path = "state-machines.md"
	want := introduction
	for _, m := range machines {
		want += "\n## " + m.title + "\n\n" + m.table
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if string(got) != want {
		t.Errorf("docs/%s differs from the transition tables; run: go test ./docs -update", path)
	}
}
