package controlling

import (
	"slices"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// A temporary group joins other groups, its constituents, for its calls. Its controlling
// function invites each of them (10.1.1.4.2 step 9e). The owner of a constituent either
// returns its members, to be invited one by one, or invites them itself as the
// non-controlling function.

// inviteConstituents invites the groups that have no leg in the call.
func (c *call) inviteConstituents() {
	for _, id := range c.group.policy.Constituents {
		if c.legOf(id) == nil {
			c.inviteAs(&leg{user: id, constituent: true}, sipua.Content{})
		}
	}
}

// returned invites the members in a refusal with warning 128, and reports whether it was
// one (10.1.1.4.1.1).
func (c *call) returned(l *leg, res *sipua.Response) bool {
	if !l.constituent || res.Status != 403 || !mcptt.Warns(res.Content, mcptt.MemberList) || res.Get("P-Refused-URI-List") == "" {
		return false
	}
	members, _ := mcptt.ListOf(res.Content) // a list that cannot be read has no members
	for _, user := range members {
		if c.legOf(user) == nil && !c.full() {
			c.inviteAs(&leg{user: user, associated: l.user}, sipua.Content{})
		}
	}
	return true
}

// vouchedFor reports whether a request for a temporary group comes from a member of one of
// its constituents. The user's participating function has checked that.
func vouchedFor(policy *config.ServerGroup, q request) bool {
	return policy != nil && slices.Contains(policy.Constituents, q.info.AssociatedGroup)
}

// inviteConstituent handles another controlling function's INVITE for one of our groups.
func (f *Function) inviteConstituent(q request, offer media.Session) *site.Refusal {
	policy, why := f.policyOf(q.info.RequestURI)
	switch {
	case why != nil:
		return why
	case policy.Temporary != q.info.CallingGroup:
		return site.NotAllowed("group definition: the group is not part of that temporary group")
	case !offer.Floor.IsValid():
		return site.NotAcceptable
	}
	g := f.groupOf(policy)
	if g.call != nil {
		g.call.release("its group has been called into a temporary group")
	}
	if policy.ReturnMembers || q.Hop.Transport == sipua.Loop {
		return g.memberList()
	}
	c, why := f.newCall(q, offer, g, config.CallLimits{})
	if c == nil {
		return why
	}
	g.call = c
	c.raise(c.caller, q)
	c.inviteMembers()
	c.review()
	return nil
}

// memberList is the refusal that returns the affiliated members (RFC 5318).
func (g *group) memberList() *site.Refusal {
	id := sipua.Token() + "@" + g.Config.Domain
	content := mcptt.WithList(sipua.Content{}.With("P-Refused-URI-List", "<"+g.id+">;members=<cid:"+id+">"), g.outside()...)
	content.Parts[0].ID = "<" + id + ">"
	return &site.Refusal{Warning: mcptt.MemberList, Content: content}
}
