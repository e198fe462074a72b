package participating

import (
	"slices"
	"time"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// lastNotifyLimit is how long a subscription outlives its call, for the NOTIFY that
// ends it.
const lastNotifyLimit = 5 * time.Second

// watch joins a client's conference subscription to one at the controlling function.
type watch struct {
	*client
	near, far *sipua.Dialog
	// subscribe is the client's first request.
	subscribe *sipua.Request
}

// watchConference handles a subscription to a call's participants (published clause
// 10.1.3.3). A participant has one; a new one replaces it.
func (c *client) watchConference(r *sipua.Request, info mcptt.Info) *site.Refusal {
	session := sipua.UserOf(r.URI)
	way := c.ToControlling(c.id, c.id)
	i := slices.IndexFunc(c.bridges, func(b *bridge) bool { return b.session == session })
	if i >= 0 {
		way = c.ToControlling(c.id, c.bridges[i].subject)
	} else if info.RequestURI != "" {
		way = c.ToControlling(c.id, info.RequestURI)
	}
	way.URI += ";session=" + session
	w := &watch{client: c, subscribe: r, far: c.NewDialog(way, mcptt.Contact(c.ContactURI(site.Terminating, way.Hop)))}
	if i >= 0 {
		c.bridges[i].watching.close()
		c.bridges[i].watching = w
	} else {
		defer w.linger() // the controlling function says why it is refused
	}
	w.far.OnRequest = w.notified
	w.far.Subscribe(c.outward(r.Content), func(res *sipua.Response) {
		if res.OK() {
			w.accept()
			return
		}
		r.Respond(c.relayed(res, true))
	})
	return nil
}

func (w *watch) accept() {
	r := w.subscribe
	if w.near != nil {
		return
	}
	w.near = r.Dialog(mcptt.Focus(w.ContactURI(sipua.UserOf(r.URI), r.Hop)))
	w.near.Owner = w.id
	w.near.OnRequest = site.OnlySubscribe(func(r *sipua.Request) {
		w.far.Send(r.Method, w.outward(r.Content), func(res *sipua.Response) { r.Respond(w.relayed(res, true)) })
	})
	r.Respond(200, sipua.Content{}.Copying(r.Content, "Expires"))
}

func (w *watch) notified(r *sipua.Request) {
	w.accept()
	r.Respond(200, sipua.Content{})
	w.near.Send("NOTIFY", w.inward(r.Content, r.Hop), nil)
	if mcptt.Terminated(r.Content) {
		w.close()
	}
}

// linger closes a watch, which may be nil, after a while.
func (w *watch) linger() {
	if w != nil {
		w.After(lastNotifyLimit, w.close)
	}
}

func (w *watch) close() {
	if w == nil {
		return
	}
	w.far.Close()
	if w.near != nil {
		w.near.Close()
	}
}
