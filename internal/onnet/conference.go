package onnet

import (
	"cmp"
	"slices"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

// watchParticipants subscribes to who is in a group call (published clause 10.1.3.2). A
// refusal only leaves the list empty.
func (g *leg) watchParticipants() {
	if g.over || g.group == nil || g.conference != nil {
		return
	}
	to := g.to("")
	to.URI = cmp.Or(g.uri, g.session.RemoteTarget())
	g.conference = g.sip.NewDialog(to, mcptt.Contact(g.contact))
	g.conference.OnRequest = g.listed
	content := forever(mcptt.EventConference).With("Accept", mcptt.TypeConference).Copying(mcptt.Tagged(), "Accept-Contact")
	g.conference.Subscribe(mcptt.Info{RequestURI: g.group.uri}.Into(content), nil)
}

func (g *leg) listed(r *sipua.Request) {
	r.Respond(200, sipua.Content{})
	if mcptt.Terminated(r.Content) {
		g.conference.Close()
		return
	}
	if users, err := mcptt.ParticipantsOf(r.Content, g.participants); err == nil && !g.over {
		g.participants = users
		g.handler.Participants(slices.Clone(users))
	}
}

// unwatch keeps the subscription just long enough for the NOTIFY that ends it.
func (g *leg) unwatch() {
	if g.conference != nil {
		g.sip.After(patience, g.conference.Close)
	}
}
