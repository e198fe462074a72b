package participating

import (
	"cmp"
	"slices"
	"time"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// A controlling function on another server may restart unseen, so an affiliation there
// is stated again every reaffirmEvery, and lapses after three of those.
const reaffirmEvery = 10 * time.Second

// membership is one group that a user wants. Its status is empty if it was refused.
type membership struct{ group, status string }

func (c *client) wantedGroups() []string {
	groups := make([]string, len(c.groups))
	for i, m := range c.groups {
		groups[i] = m.group
	}
	return groups
}

// publishAffiliation handles the whole set of groups that a client wants (published
// clause 9.2.2.2.3).
func (c *client) publishAffiliation(r *sipua.Request, info mcptt.Info) *site.Refusal {
	life, stated := sipua.ParseSeconds(r.Get("Expires"))
	match := r.Get("SIP-If-Match")
	switch {
	case !c.isSelf(info):
		return site.NotAllowed("user authorization")
	case !stated || life != 0 && life != mcptt.Forever:
		return &site.Refusal{Status: 423, Content: sipua.Content{}.With("Min-Expires", sipua.Seconds(mcptt.Forever))}
	case match != "" && match != c.groupsTag:
		return &site.Refusal{Status: 412}
	case life == 0:
		r.Respond(200, sipua.Content{}.With("Expires", "0"))
		c.affiliate(nil, "")
		return nil
	case match != "" && len(r.Parts) == 0:
		r.Respond(200, published(c.groupsTag))
		return nil
	}
	wanted, err := mcptt.AffiliationOf(r.Content, c.clientID)
	if err != nil {
		return c.BadBody(err)
	}
	if wanted.User != "" && wanted.User != c.id {
		return site.NotAllowed("user authorization")
	}
	c.authorise(mcptt.Info{ClientID: wanted.ClientID})
	var groups []string
	for _, g := range wanted.Groups {
		if len(groups) < c.profile.MaxAffiliations && !slices.Contains(groups, g.Group) {
			groups = append(groups, g.Group)
		}
	}
	c.groupsTag = sipua.Token()
	r.Respond(200, published(c.groupsTag))
	c.affiliate(groups, wanted.Publication)
	return nil
}

// affiliate makes groups the user's set, and tells each one's controlling function.
func (c *client) affiliate(groups []string, publication string) {
	before := c.groups
	c.groups, c.publication = nil, publication
	for _, m := range before {
		if !slices.Contains(groups, m.group) {
			c.tell(m.group, 0, nil)
		}
	}
	open := len(groups)
	for _, group := range groups {
		m := &membership{group, mcptt.Affiliating}
		if i := slices.IndexFunc(before, func(old *membership) bool { return old.group == group }); i >= 0 && before[i].status != "" {
			m.status = before[i].status
		}
		c.groups = append(c.groups, m)
		c.ask(m, func(bool) {
			if open--; open == 0 {
				c.notify()
			}
		})
	}
	if open == 0 {
		c.notify()
	}
	c.keepAffirming()
}

// ask asks for an affiliation. done is told whether its status has changed.
func (c *client) ask(m *membership, done func(changed bool)) {
	life := mcptt.Forever
	if c.remote(m) {
		life = 3 * reaffirmEvery
	}
	c.tell(m.group, life, func(res *sipua.Response) {
		before := m.status
		if m.status = ""; res.OK() {
			m.status = mcptt.Affiliated
		}
		done(m.status != before)
	})
}

func (c *client) remote(m *membership) bool {
	return c.ToControlling(c.id, m.group).Hop.Transport != sipua.Loop
}

func (c *client) tell(group string, life time.Duration, done func(*sipua.Response)) {
	content := site.Asserting(mcptt.Tagged(), c.id).With("Event", mcptt.EventAffiliation).With("Expires", sipua.Seconds(life))
	c.Send("PUBLISH", c.ToControlling(c.id, group), mcptt.Info{RequestURI: group, CallingUser: c.id}.Into(content), done)
}

func (c *client) keepAffirming() {
	c.reaffirm.Stop()
	if !slices.ContainsFunc(c.groups, c.remote) {
		return
	}
	c.reaffirm = c.After(reaffirmEvery, func() {
		for _, m := range c.groups {
			c.ask(m, func(changed bool) {
				if changed {
					c.notify()
				}
			})
		}
		c.keepAffirming()
	})
}

func (c *client) affiliatedTo(group string) bool {
	return slices.ContainsFunc(c.groups, func(m *membership) bool { return m.group == group && m.status != "" })
}

// mayAffiliate reports whether a group is, or could become, one of the user's.
func (c *client) mayAffiliate(group string) bool {
	return len(c.groups) < c.profile.MaxAffiliations || slices.Contains(c.wantedGroups(), group)
}

// implyAffiliation records that a controlling function has let the user in unasked.
func (c *client) implyAffiliation(group string) {
	if groups := c.wantedGroups(); c.authorised && !c.affiliatedTo(group) && c.mayAffiliate(group) {
		c.affiliate(append(slices.DeleteFunc(groups, func(g string) bool { return g == group }), group), "")
	}
}

// watchAffiliation handles a client's subscription to its own affiliations. A new one
// replaces the last.
func (c *client) watchAffiliation(r *sipua.Request, info mcptt.Info) *site.Refusal {
	if !c.isSelf(info) {
		return site.NotAllowed("user authorization")
	}
	if c.watcher != nil {
		c.watcher.Close()
	}
	d := r.Dialog(mcptt.Contact(c.ContactURI(site.Originating, r.Hop)))
	c.watcher, d.Owner = d, c.id
	d.OnRequest = site.OnlySubscribe(func(r *sipua.Request) {
		if site.Renew(r) {
			c.notify()
		} else {
			c.endWatch("timeout")
		}
	})
	d.OnRequest(r)
	return nil
}

func (c *client) notify() { c.notifyAs("active;expires=" + sipua.Seconds(mcptt.Forever)) }

func (c *client) endWatch(reason string) {
	if c.watcher != nil {
		c.notifyAs("terminated;reason=" + reason)
		c.watcher.Close()
		c.watcher = nil
	}
}

func (c *client) notifyAs(state string) {
	if c.watcher == nil {
		return
	}
	body := mcptt.Affiliation{User: c.id, ClientID: cmp.Or(c.clientID, "client"), Publication: c.publication}
	for _, m := range c.groups {
		if m.status != "" {
			body.Groups = append(body.Groups, mcptt.GroupStatus{Group: m.group, Status: m.status})
		}
	}
	c.watcher.Send("NOTIFY", body.Into(sipua.Content{}.With("Event", mcptt.EventAffiliation).With("Subscription-State", state)), nil)
}
