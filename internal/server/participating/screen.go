package participating

import (
	"strings"
	"time"

	"github.com/monpd/monpd/internal/server/auth"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// Screen authenticates a request, and answers it if that fails. In a dialog, the flow
// that the dialog is on vouches for the request: both ends of it, and the random tags,
// would have to be forged.
func (f *Function) Screen(r *sipua.Request, d *sipua.Dialog) bool {
	switch {
	case d != nil && (r.Hop == d.Hop() || f.SamePeer(r.Hop, d.Hop())):
		return true
	case d != nil && d.Owner == "":
		r.Respond(403, sipua.Content{})
		return false
	case d != nil:
		ok := f.authenticate(r, d.Owner)
		if ok {
			d.Move(r.Back())
		}
		return ok
	case f.Trusts(r.Hop) && site.Asserted(r.Content) != "":
		return true
	}
	return f.authenticate(r, r.From())
}

// Sender returns who sent a request that has passed the Screen, and whether a trusted
// peer vouched for that.
func (f *Function) Sender(r *sipua.Request) (user string, vouched bool) {
	if asserted := site.Asserted(r.Content); f.Trusts(r.Hop) && asserted != "" {
		return asserted, true
	}
	return r.From(), false
}

func (f *Function) authenticate(r *sipua.Request, user string) bool {
	_, address, _ := strings.Cut(user, ":")
	a := auth.Attempt{
		Method: r.Method, Fields: r.All("Authorization"), From: f.origin(r),
		Names: []string{sipua.UserOf(user), address, user},
	}
	// Unknown users share one name, so that they take no memory and look like any other.
	if a.User = "unknown"; f.Config.Users[user] != nil {
		a.User, a.Password = user, f.Config.Users[user].Password
	}
	switch verdict, wait := f.checker.Check(a); verdict {
	case auth.Accepted:
		return true
	case auth.Wrong:
		f.Failures++
		f.Log.Warn("wrong credentials", "user", a.User, "address", a.From.String())
		r.Respond(403, sipua.Content{})
	case auth.Slowed:
		f.Failures++
		r.Respond(403, sipua.Content{}.With("Retry-After", sipua.Seconds(wait+time.Second-1)))
	default:
		r.Respond(401, sipua.Content{}.With("WWW-Authenticate", f.checker.Challenge(a.From, verdict == auth.Stale)))
	}
	return false
}
