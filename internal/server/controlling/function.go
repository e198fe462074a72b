// Package controlling is the controlling MCPTT function (TS 24.379 clause 6.3.3): it
// owns groups and calls, decides who is in them, and runs their media and floor control.
// It hears only from participating functions, and takes their word for who a user is.
package controlling

import (
	"maps"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// Function is the controlling function. It belongs to the server's goroutine.
type Function struct {
	*site.Site
	plane *relay.Plane
	// calls are by the user part of their session identity.
	calls  map[string]*call
	groups map[string]*group
	// Started counts the calls since the start.
	Started uint64
}

// New returns a function with no calls.
func New(s *site.Site, plane *relay.Plane) *Function {
	return &Function{Site: s, plane: plane, calls: map[string]*call{}, groups: map[string]*group{}}
}

// request is a request and what it says.
type request struct {
	*sipua.Request
	info mcptt.Info
	user string
	// relayed says that another server has checked the user's rights.
	relayed bool
}

// Handle handles a request from a participating function.
func (f *Function) Handle(r *sipua.Request) { f.Refuse(r, f.handle(r)) }

func (f *Function) handle(r *sipua.Request) *site.Refusal {
	info, err := mcptt.InfoOf(r.Content)
	if err != nil {
		return f.BadBody(err)
	}
	q := request{Request: r, info: info, user: info.CallingUser}
	if q.user == "" {
		q.user = site.Asserted(r.Content)
	}
	switch r.Method {
	case "INVITE":
		return f.invite(q)
	case "PUBLISH":
		return f.affiliate(q)
	case "SUBSCRIBE":
		return f.subscribe(q)
	case "MESSAGE":
		return f.message(q)
	}
	return &site.Refusal{Status: 405, Content: sipua.Content{}.With("Allow", "INVITE, PUBLISH, SUBSCRIBE, MESSAGE")}
}

func (f *Function) invite(q request) *site.Refusal {
	offer, usable := readOffer(q.Content)
	switch {
	case !usable:
		return site.NotAcceptable
	case !mcptt.IsTagged(q.Content):
		return site.NotAllowed("missing MCPTT feature tags in Accept-Contact")
	case mcptt.IsFocus(q.Content) && q.info.CallingGroup != "":
		return f.inviteConstituent(q, offer)
	case mcptt.IsFocus(q.Content):
		return site.NotAllowed("isfocus in the caller's Contact")
	case q.info.SessionType.IsGroup():
		return f.inviteToGroup(q, offer)
	}
	return f.invitePrivately(q, offer)
}

// Reload applies new settings: calls go on, without those who are no longer members.
func (f *Function) Reload() {
	for id, g := range f.groups {
		g.policy = f.Config.Groups[id]
		g.reload()
	}
}

// Stop releases every call.
func (f *Function) Stop() {
	for _, c := range f.calls {
		c.release("the server is stopping")
	}
}

// Call is a call, for the status page.
type Call struct {
	Session      string            `json:"session"`
	Kind         mcptt.SessionType `json:"kind"`
	Group        string            `json:"group,omitempty"`
	Type         string            `json:"type"`
	Codec        string            `json:"codec"`
	Participants []string          `json:"participants"`
	Talker       string            `json:"talker,omitempty"`
}

// Calls returns the calls in progress.
func (f *Function) Calls() []Call {
	calls := []Call{}
	for _, c := range slices.SortedFunc(maps.Values(f.calls), func(a, b *call) int { return strings.Compare(a.id, b.id) }) {
		shown := Call{
			Session: c.id, Kind: c.kind, Group: c.groupID(), Codec: c.format.Codec.String(), Participants: []string{},
			Type: [...]string{"normal", "imminent-peril", "emergency"}[c.urgency.level],
		}
		talker := c.media.Talker()
		for _, l := range c.joined() {
			shown.Participants = append(shown.Participants, l.user)
			if l.media == talker {
				shown.Talker = l.user
			}
		}
		calls = append(calls, shown)
	}
	return calls
}
