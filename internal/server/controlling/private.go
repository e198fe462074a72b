package controlling

import (
	"cmp"
	"slices"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// mostCandidates bounds the users of a first-to-answer call.
const mostCandidates = 32

// invitePrivately handles a private or a first-to-answer call (11.1.1.4.2).
func (f *Function) invitePrivately(q request, offer media.Session) *site.Refusal {
	users, err := mcptt.ListOf(q.Content)
	if err != nil {
		return f.BadBody(err)
	}
	first := q.info.SessionType == mcptt.FirstToAnswer
	if _, rejoining := sipua.Param(q.URI, "session"); rejoining {
		return site.For(mcptt.NoSuchCall)
	}
	if len(users) == 0 || len(users) > mostCandidates || !first && (len(users) > 1 || users[0] == q.user) {
		return site.For(mcptt.NoCalledParty)
	}
	if first {
		users = slices.DeleteFunc(users, func(user string) bool {
			return user == q.user || !f.rightsOf(user).Called
		})
	}
	if len(users) == 0 {
		return site.For(mcptt.NoFirstToAnswerTarget)
	}
	if q.info.ImminentPeril == mcptt.True {
		return site.For(mcptt.BadIndicators)
	}
	if why := f.mayRaise(q, &urgency{}); why != nil {
		return why
	}
	c, why := f.newCall(q, offer, nil, f.Config.Private)
	if c == nil {
		return why
	}
	c.raise(c.caller, q)
	mode := sipua.Content{}.Copying(q.Content, "Answer-Mode")
	if first {
		mode = sipua.Content{}.With("Priv-Answer-Mode", "Manual")
	}
	for _, user := range users {
		if c.invite(user, mode) == nil {
			c.setup.refusal = site.Overloaded
		}
	}
	c.review()
	return nil
}

// reviewPrivate gives the call to the first who answers.
func (c *call) reviewPrivate(answered, pending int) {
	if answered == 0 {
		if pending == 0 {
			c.fail(cmp.Or(c.setup.refusal, &site.Refusal{Status: 480}))
		}
		return
	}
	winner := c.joined()[0]
	for _, l := range slices.Clone(c.legs) {
		if l != winner && l != c.caller {
			l.drop(mcptt.Info{ReleaseReason: mcptt.NotSelected}.Into(sipua.Content{}))
		}
	}
	var content sipua.Content
	if c.kind == mcptt.FirstToAnswer {
		content = mcptt.Info{CalledParty: winner.shown()}.Into(content)
	}
	c.answerCaller(content)
}
