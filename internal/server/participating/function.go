// Package participating is the participating MCPTT function (TS 24.379 clause 6.3.2),
// with a registrar: it knows who each client is, checks what its user may do, and joins
// its dialogs back to back with those of a controlling function.
package participating

import (
	"maps"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/auth"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/timers"
)

// methodOptions is the request by which a client finds out that it is still known.
const methodOptions = "OPTIONS"

// Function is the participating function. It belongs to the server's goroutine.
type Function struct {
	*site.Site
	checker *auth.Checker
	plane   *relay.Plane
	// clients holds the registered users.
	clients map[string]*client
	// Failures counts the requests with wrong credentials, or slowed after them.
	Failures uint64
}

// New returns a function with nobody registered.
func New(s *site.Site, plane *relay.Plane) *Function {
	return &Function{Site: s, plane: plane, checker: auth.New(s.Config.Domain, timers.NewReal()), clients: map[string]*client{}}
}

// Originate handles a request from a user's client.
func (f *Function) Originate(r *sipua.Request, user string) { f.Refuse(r, f.originate(r, user)) }

func (f *Function) originate(r *sipua.Request, user string) *site.Refusal {
	info, err := mcptt.InfoOf(r.Content)
	if err != nil {
		return f.BadBody(err)
	}
	if r.Method == "REGISTER" {
		return f.register(r, user, info)
	}
	c := f.clients[user]
	switch {
	case c == nil:
		return site.For(mcptt.UnknownUser)
	case r.Method == "PUBLISH" && r.Has("Event", mcptt.EventSettings):
		return c.publishSettings(r, info)
	case r.Method == methodOptions && c.moved(r):
		return site.For(mcptt.UnknownUser) // which makes it register again
	case r.Method == methodOptions:
		r.Respond(200, sipua.Content{})
		return nil
	case !c.authorised:
		return site.For(mcptt.UnknownUser)
	case r.Method == "INVITE" && sipua.UserOf(r.URI) == site.Standing:
		return c.establish(r)
	case r.Method == "INVITE":
		return c.invite(r, info)
	case r.Method == "REFER":
		return c.refer(r)
	case r.Method == "MESSAGE":
		return c.message(r, info)
	case r.Method == "PUBLISH" && r.Has("Event", mcptt.EventAffiliation):
		return c.publishAffiliation(r, info)
	case r.Method == "SUBSCRIBE" && r.Has("Event", mcptt.EventAffiliation):
		return c.watchAffiliation(r, info)
	case r.Method == "SUBSCRIBE" && r.Has("Event", mcptt.EventConference):
		return c.watchConference(r, info)
	case r.Method == "PUBLISH", r.Method == "SUBSCRIBE":
		return &site.Refusal{Status: 489, Content: sipua.Content{}.With("Allow-Events", "poc-settings, presence, conference")}
	}
	return &site.Refusal{Status: 405, Content: sipua.Content{}.With("Allow", "REGISTER, PUBLISH, SUBSCRIBE, INVITE, REFER, MESSAGE, OPTIONS")}
}

// Terminate handles a controlling function's request for a user.
func (f *Function) Terminate(r *sipua.Request) { f.Refuse(r, f.terminate(r)) }

func (f *Function) terminate(r *sipua.Request) *site.Refusal {
	info, err := mcptt.InfoOf(r.Content)
	if err != nil {
		return f.BadBody(err)
	}
	user := info.RequestURI
	if user == "" {
		user = r.To()
	}
	c := f.clients[user]
	switch {
	case r.Method != "INVITE" && r.Method != "MESSAGE":
		return &site.Refusal{Status: 405, Content: sipua.Content{}.With("Allow", "INVITE, MESSAGE")}
	case r.Method == "INVITE" && !mcptt.IsFocus(r.Content):
		return site.For(mcptt.NoFocus)
	case f.Config.Users[user] == nil:
		return &site.Refusal{Status: 404}
	case c == nil || !c.authorised:
		return &site.Refusal{Status: 480}
	case r.Method == "MESSAGE":
		c.deliver(r)
		return nil
	}
	return c.invited(r, info)
}

// Reload applies new settings. A user who has been removed, or whose secrets have
// changed, is logged off.
func (f *Function) Reload() {
	for _, c := range f.sorted() {
		profile := f.Config.Users[c.id]
		if profile == nil || profile.Password != c.profile.Password || profile.Token != c.profile.Token {
			c.remove("its user was changed or removed")
			continue
		}
		c.profile = profile
		c.affiliate(c.wantedGroups(), "")
	}
}

// Closed looks for the clients whose connection has ended.
func (f *Function) Closed(h sipua.Hop) {
	for _, user := range f.Owners(h) {
		c := f.clients[user]
		if c == nil {
			continue
		}
		for _, b := range slices.Clone(c.bridges) {
			if b.near.Hop() == h && b.near.Confirmed() {
				b.near.Move(c.way.Hop)
				b.near.Refresh()
			}
		}
	}
}

// Stop logs everyone off, which tells their clients to log on again.
func (f *Function) Stop() {
	for _, c := range f.sorted() {
		c.remove("the server is stopping")
	}
}

func (f *Function) sorted() []*client {
	return slices.SortedFunc(maps.Values(f.clients), func(a, b *client) int { return strings.Compare(a.id, b.id) })
}

// User is a registered user, for the status page.
type User struct {
	ID     string   `json:"id"`
	Flow   string   `json:"flow"`
	Groups []string `json:"groups"`
}

// Users returns the registered users.
func (f *Function) Users() []User {
	users := []User{}
	for _, c := range f.sorted() {
		u := User{ID: c.id, Flow: c.way.Hop.String(), Groups: []string{}}
		for _, m := range c.groups {
			if m.status == mcptt.Affiliated {
				u.Groups = append(u.Groups, m.group)
			}
		}
		users = append(users, u)
	}
	return users
}

// client is a registered user.
type client struct {
	*Function
	id      string
	profile *config.ServerUser
	binding
	// authorised is set once any access token has been presented.
	authorised bool
	clientID   string
	// srtp says that the client wants its calls protected.
	srtp bool
	// manual is the published answer mode.
	manual                 mcptt.Flag
	settingsTag, groupsTag string
	groups                 []*membership
	publication            string
	watcher                *sipua.Dialog
	reaffirm               *sipua.Timer
	bridges                []*bridge
	standing               *standing
}
