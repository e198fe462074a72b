// Package onnet tests monpd with network = "on", as a real process: against mcptt-server,
// and against SIPp.
package onnet

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestMain(m *testing.M) { os.Exit(lab.Main(m)) }

var word, answer = lab.Word, lab.Answer

const chatGroup = "kind = \"chat\"\n"

// pair returns a server that knows alice, bob and carol, and the radios of the first two.
// settings go on in the table of their group.
func pair(t *testing.T, settings string) (server *lab.Server, alice, bob *lab.Radio) {
	t.Helper()
	server = lab.NewLAN(t).Server(lab.Crew("alice", "bob", "carol") + settings)
	return server, server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})
}

func waitActive(radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitCall("an active call", func(c api.Call) bool { return c.Active && c.Served })
	}
}

// waitParticipants waits until r lists just the users of these radios, given in order.
func waitParticipants(r *lab.Radio, radios ...*lab.Radio) {
	var users []string
	for _, other := range radios {
		users = append(users, other.User)
	}
	r.WaitCall("the participants "+strings.Join(users, " "), func(c api.Call) bool { return slices.Equal(c.Participants, users) })
}

func waitProblem(r *lab.Radio, part, words string) {
	r.WaitStatus("a problem of the "+part+" with "+words, func(s api.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p api.Problem) bool { return p.Part == part && strings.Contains(p.Message, words) })
	})
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, w := range words {
		if !strings.Contains(text, w) {
			t.Errorf("%q is missing from:\n%s", w, text)
		}
	}
}
