package participating

import (
	"cmp"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/media"
)

// This file holds the checks on an INVITE in each direction.

// invite handles a client's INVITE (10.1.1.3.1.1, 10.1.2.3.1.1, 11.1.1.3.1.1).
func (c *client) invite(r *sipua.Request, info mcptt.Info) *site.Refusal {
	session, why := c.addressed(r.URI, &info)
	if why == nil {
		why = c.mayCall(r.Content, info)
	}
	if why != nil {
		return why
	}
	b := c.newBridge(info, session)
	b.near = r.Session(mcptt.Focus(c.ContactURI(b.session, r.Hop)), sipua.Handler{Request: b.fromNear, Ended: b.nearEnded})
	if b.near == nil {
		return nil
	}
	b.near.Owner = c.id
	b.call(info.Into(r.Content), session)
	return nil
}

// addressed works out what a Request-URI asks for. It returns the session to rejoin, if
// it names one, and fills in a group that it names in the draft's way.
func (c *client) addressed(uri string, info *mcptt.Info) (session string, why *site.Refusal) {
	switch user := sipua.UserOf(uri); {
	case strings.HasPrefix(user, site.SessionPrefix):
		return user, nil
	case user == site.Originating:
	case c.Config.Groups[sipua.Identity(uri)] != nil:
		info.RequestURI = cmp.Or(info.RequestURI, sipua.Identity(uri))
	default:
		return "", &site.Refusal{Status: 404}
	}
	return "", nil
}

// mayCall checks the user's rights and limits.
func (c *client) mayCall(request sipua.Content, info mcptt.Info) *site.Refusal {
	rights := c.profile.Rights
	if s, err := media.ParseSDP(request.SDP()); err != nil || len(s.Formats) == 0 {
		return site.NotAcceptable
	}
	urgent := info.Emergency == mcptt.True || info.ImminentPeril == mcptt.True
	switch info.SessionType {
	case mcptt.Prearranged, mcptt.Chat:
	case mcptt.PrivateCall, mcptt.FirstToAnswer:
		return c.mayCallPrivately(request, info)
	default:
		return site.NotAllowed("an unknown session-type")
	}
	switch {
	case info.RequestURI == "":
		return site.For(mcptt.NoSuchGroup)
	case info.SessionType == mcptt.Chat && !rights.Chat:
		return site.For(mcptt.NoChatRight)
	case info.SessionType == mcptt.Prearranged && !rights.Prearranged:
		return site.For(mcptt.NoPrearrangedRight)
	case info.Broadcast && !rights.Broadcast:
		return site.NotAllowed("user authorization")
	case !urgent && c.count(true, info.RequestURI) >= c.profile.MaxGroupCalls:
		return site.For(mcptt.TooManyGroupCalls)
	case (urgent || info.SessionType == mcptt.Chat) && !c.mayAffiliate(info.RequestURI):
		return site.For(mcptt.TooManyAffiliations)
	case len(c.bridges) >= mostBridges:
		return site.For(mcptt.TooManyGroupCalls)
	}
	return nil
}

func (c *client) mayCallPrivately(request sipua.Content, info mcptt.Info) *site.Refusal {
	rights := c.profile.Rights
	switch {
	case c.count(false, "") >= c.profile.MaxPrivateCalls || len(c.bridges) >= mostBridges:
		return site.For(mcptt.TooManyPrivateCalls)
	case info.SessionType == mcptt.FirstToAnswer && !rights.FirstToAnswer:
		return site.For(mcptt.NoFirstToAnswerRight)
	case !rights.Private:
		return site.For(mcptt.NoPrivateRight)
	case request.Has("Answer-Mode", "Auto") && !rights.Automatic:
		return site.For(mcptt.NoAutomaticRight)
	case request.Has("Answer-Mode", "Manual") && !rights.Manual:
		return site.For(mcptt.NoManualRight)
	}
	return nil
}

// count returns the user's group or private calls, leaving out any in one group, which
// a new call there would replace.
func (c *client) count(group bool, except string) int {
	return len(slices.DeleteFunc(slices.Clone(c.bridges), func(b *bridge) bool { return b.group != group || group && b.subject == except }))
}

// invited handles a controlling function's INVITE (10.1.1.3.2, 11.1.1.3.2).
func (c *client) invited(r *sipua.Request, info mcptt.Info) *site.Refusal {
	group := info.SessionType.IsGroup()
	switch {
	case !group && !c.profile.Rights.Called:
		return site.For(mcptt.MayNotBeCalled)
	case c.manual == mcptt.Absent:
		return site.For(mcptt.NoSettings)
	case group && c.standing.joining(info.CallingGroup):
		return &site.Refusal{Status: 486}
	case len(c.bridges) >= mostBridges,
		group && info.Emergency != mcptt.True && c.count(true, info.CallingGroup) >= c.profile.MaxGroupCalls:
		return site.For(mcptt.TooManyGroupCalls)
	}
	b := &bridge{client: c, session: sipua.UserOf(sipua.URI(r.Get("Contact"))), group: group, subject: cmp.Or(info.CallingGroup, r.From())}
	b.candidate = info.SessionType == mcptt.FirstToAnswer
	if g := c.Config.Groups[info.AssociatedGroup]; g != nil && !g.ReturnMembers && c.Config.AtPartner(info.CallingGroup) {
		b.subject = g.ID // its non-controlling function has the call
	}
	b.far = r.Session(mcptt.Contact(c.ContactURI(site.Terminating, r.Hop)), sipua.Handler{Request: b.fromFar, Ended: b.farEnded})
	if b.far == nil {
		return nil
	}
	manual := mcptt.AsksManual(r.Content) || c.manual == mcptt.True && !r.Has("Answer-Mode", "Auto")
	if !manual {
		b.far.Proceed(183, sipua.Content{}.With("P-Answer-State", "Unconfirmed")) // 6.3.2.2.5.2
	}
	if c.standing.takes(r) {
		c.standing.terminate(b, r, info, manual)
	} else {
		b.offer(r)
	}
	return nil
}
