package controlling

import (
	"cmp"
	"maps"
	"slices"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// group is what is known of a group between and during its calls.
type group struct {
	*Function
	id     string
	policy *config.ServerGroup
	// affiliated holds each affiliated member's expiry, which may be nil.
	affiliated map[string]*sipua.Timer
	// alerts holds the members with an open alert, and where they are, if that is known.
	alerts  map[string]*api.Position
	urgency urgency
	call    *call
}

// groupFor returns a group of which user is a member (6.3.3.4.1).
func (f *Function) groupFor(id, user string) (*group, *site.Refusal) {
	policy, why := f.policyOf(id)
	if why != nil {
		return nil, why
	}
	if !slices.Contains(policy.Members, user) {
		return nil, site.For(mcptt.NotMember)
	}
	return f.groupOf(policy), nil
}

// policyOf returns the settings of a group that is in service.
func (f *Function) policyOf(id string) (*config.ServerGroup, *site.Refusal) {
	switch policy := f.Config.Groups[id]; {
	case policy == nil:
		return nil, site.For(mcptt.NoSuchGroup)
	case policy.Disabled:
		return nil, site.For(mcptt.GroupDisabled)
	default:
		return policy, nil
	}
}

func (f *Function) groupOf(policy *config.ServerGroup) *group {
	id := policy.ID
	if f.groups[id] == nil {
		f.groups[id] = &group{Function: f, id: id, policy: policy, affiliated: map[string]*sipua.Timer{}, alerts: map[string]*api.Position{}}
	}
	return f.groups[id]
}

func (g *group) has(user string) bool {
	_, ok := g.affiliated[user]
	return ok
}

// affiliate handles a participating function's word that a user wants a group, or no
// longer does.
func (f *Function) affiliate(q request) *site.Refusal {
	g, why := f.groupFor(q.info.RequestURI, q.user)
	if why != nil {
		return why
	}
	life, _ := sipua.ParseSeconds(q.Get("Expires"))
	q.Respond(200, sipua.Content{}.With("Expires", sipua.Seconds(life)).With("SIP-ETag", sipua.Token()))
	if life == 0 {
		g.deaffiliate(q.user)
		return nil
	}
	known := g.has(q.user)
	g.affiliated[q.user].Stop()
	if g.affiliated[q.user] = nil; life < mcptt.Forever {
		g.affiliated[q.user] = f.After(life, func() { g.deaffiliate(q.user) })
	}
	if !known {
		g.welcome(q.user)
	}
	return nil
}

// welcome brings a member who has just affiliated up to date: late entry.
func (g *group) welcome(user string) {
	for raiser := range g.alerts {
		if raiser != user {
			g.sendAlert(user, raiser)
		}
	}
	if c := g.call; c != nil && (c.kind != mcptt.Chat || g.urgency.level != floor.Normal) && c.legOf(user) == nil && !c.full() {
		c.inviteMember(user)
	}
}

func (g *group) deaffiliate(user string) {
	g.affiliated[user].Stop()
	delete(g.affiliated, user)
	if g.call != nil {
		if l := g.call.legOf(user); l != nil && !l.isUpstream() {
			l.remove(sipua.Content{})
		}
	}
}

func (g *group) reload() {
	if g.policy == nil || g.policy.Disabled {
		if g.call != nil {
			g.call.release("its group was removed or disabled")
		}
		for _, expiry := range g.affiliated {
			expiry.Stop()
		}
		g.urgency.limit.Stop()
		delete(g.groups, g.id)
		return
	}
	members := make(map[string]bool, len(g.policy.Members))
	for _, user := range g.policy.Members {
		members[user] = true
	}
	for user := range g.affiliated {
		if !members[user] {
			g.deaffiliate(user)
		}
	}
	maps.DeleteFunc(g.alerts, func(user string, _ *api.Position) bool { return !members[user] })
}

// inviteToGroup handles an INVITE for a prearranged or a chat group (10.1.1.4.2,
// 10.1.2.4.1.1).
func (f *Function) inviteToGroup(q request, offer media.Session) *site.Refusal {
	g, why := f.groupFor(q.info.RequestURI, q.user)
	if policy := f.Config.Groups[q.info.RequestURI]; vouchedFor(policy, q) && !policy.Disabled {
		g, why = f.groupOf(policy), nil
	}
	if why != nil {
		return why
	}
	if why = cmp.Or(g.mayEnter(q), f.mayRaise(q, &g.urgency)); why != nil {
		return why
	}
	if !offer.Floor.IsValid() {
		return site.NotAcceptable
	}
	if g.call != nil {
		return g.call.join(q, offer)
	}
	return g.start(q, offer)
}

func (g *group) mayEnter(q request) *site.Refusal {
	policy := g.policy
	session, rejoining := sipua.Param(q.URI, "session")
	implied := policy.ImplicitAffiliation && (policy.Chat || q.info.Emergency == mcptt.True || q.info.ImminentPeril == mcptt.True)
	switch chat := q.info.SessionType == mcptt.Chat; {
	case chat && !policy.Chat:
		return site.For(mcptt.GroupIsPrearranged)
	case !chat && policy.Chat:
		return site.For(mcptt.GroupIsChat)
	case rejoining && (g.call == nil || g.call.id != session):
		return site.For(mcptt.NoSuchCall)
	case !g.has(q.user) && !implied && !vouchedFor(policy, q):
		return site.For(mcptt.NotAffiliated)
	case chat && !policy.Joiners.Has(q.user):
		return site.For(mcptt.MayNotJoinChat)
	case chat && q.info.Broadcast, g.call != nil && q.info.Broadcast:
		return site.NotAllowed("group definition: a broadcast needs a prearranged group with no call in progress")
	case !chat && g.call == nil && !policy.Initiators.Has(q.user):
		return site.For(mcptt.MayNotInitiate)
	case !chat && g.call != nil && !policy.Joiners.Has(q.user):
		return site.For(mcptt.MayNotJoin)
	}
	return nil
}

// start sets up the group's call.
func (g *group) start(q request, offer media.Session) *site.Refusal {
	c, why := g.newCall(q, offer, g, g.policy.CallLimits)
	if c == nil {
		return why
	}
	g.call = c
	g.admit(q.user)
	c.raise(c.caller, q)
	if g.policy.Chat {
		c.answerCaller(sipua.Content{})
		return nil
	}
	c.inviteMembers()
	c.beginSetup()
	return nil
}

// admit affiliates a member implicitly, until its participating function says more.
func (g *group) admit(user string) {
	if !g.has(user) && slices.Contains(g.policy.Members, user) {
		g.affiliated[user] = nil
		g.welcome(user)
	}
}

// outside returns the affiliated members who are not in the call, the required first
// (6.3.3.4.4).
func (g *group) outside() (users []string) {
	seen := map[string]bool{}
	if g.call != nil {
		for _, l := range g.call.legs {
			seen[l.user] = true
		}
	}
	for _, user := range slices.Concat(g.policy.Required, g.policy.Members) {
		if g.has(user) && !seen[user] {
			users, seen[user] = append(users, user), true
		}
	}
	return users
}
