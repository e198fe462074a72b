package participating

import (
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// message passes a client's alert, or its cancel of an emergency, to the group.
func (c *client) message(r *sipua.Request, info mcptt.Info) *site.Refusal {
	raising := info.Alert == mcptt.True
	switch {
	case info.RequestURI == "" || info.Alert == mcptt.Absent && info.Emergency != mcptt.False:
		return &site.Refusal{Status: 415, Content: sipua.Content{}.With("Accept", mcptt.TypeInfo)}
	case raising && !c.mayAffiliate(info.RequestURI):
		return site.For(mcptt.TooManyAffiliations)
	}
	c.Send("MESSAGE", c.ToControlling(c.id, info.RequestURI), c.outward(r.Content), func(res *sipua.Response) {
		if res.OK() && raising {
			c.implyAffiliation(info.RequestURI)
		}
		r.Respond(c.relayed(res, true))
	})
	return nil
}

// deliver passes a MESSAGE to the client (6.3.2.2.7).
func (c *client) deliver(r *sipua.Request) {
	way := c.way
	way.From = c.PSI(site.Originating)
	content := c.inward(r.Content, r.Hop)
	if text := content.Part(mcptt.TypeText); text != nil && len(content.Parts) == 1 {
		content.Parts = nil
		content = mcptt.WithList(content, c.id).WithPart(mcptt.TypeText, text)
	}
	c.Send("MESSAGE", way, content, func(res *sipua.Response) { r.Respond(res.Status, sipua.Content{}) })
}
