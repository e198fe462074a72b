package controlling

import (
	"cmp"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
)

// watcher is a participant's subscription to who is in the call (published clause
// 10.1.3.4).
type watcher struct {
	leg     *leg
	dialog  *sipua.Dialog
	version uint32
	// sending is set while a NOTIFY is open, and changed if another must follow it. So a
	// hundred members who join at once cost each watcher a few, not a hundred.
	sending, changed bool
}

func (f *Function) subscribe(q request) *site.Refusal {
	session, _ := sipua.Param(q.URI, "session")
	c := f.calls[session]
	switch {
	case !q.Has("Event", mcptt.EventConference):
		return &site.Refusal{Status: 489}
	case c == nil:
		return site.For(mcptt.NoSuchCall)
	case c.broadcast:
		return site.For(mcptt.BroadcastSubscription)
	}
	l := c.legOf(q.user)
	if l == nil || c.group != nil && !c.group.policy.ShowParticipants {
		return site.For(mcptt.MayNotSubscribe)
	}
	if l.watcher != nil {
		l.watcher.dialog.Close()
	}
	w := &watcher{leg: l, dialog: q.Dialog(mcptt.Focus(f.ContactURI(c.id, q.Hop)))}
	l.watcher, w.dialog.OnRequest = w, site.OnlySubscribe(w.subscribed)
	w.subscribed(q.Request)
	return nil
}

func (w *watcher) subscribed(r *sipua.Request) {
	if site.Renew(r) {
		w.notify()
	} else {
		w.end("timeout")
	}
}

func (c *call) notifyWatchers() {
	for _, l := range c.legs {
		if l.watcher != nil {
			l.watcher.notify()
		}
	}
}

func (w *watcher) notify() {
	if w.changed = w.sending; w.sending {
		return
	}
	w.sending = true
	w.send("active;expires="+sipua.Seconds(mcptt.Forever), func(*sipua.Response) {
		if w.sending = false; w.changed && w.leg.watcher == w {
			w.notify()
		}
	})
}

// end ends a subscription, which may be nil.
func (w *watcher) end(reason string) {
	if w != nil {
		w.send("terminated;reason="+reason, nil)
		w.dialog.Close()
		w.leg.watcher = nil
	}
}

func (w *watcher) send(state string, done func(*sipua.Response)) {
	c := w.leg.call
	var users []string
	for _, l := range c.joined() {
		users = append(users, l.shown())
	}
	w.version++
	content := sipua.Content{}.With("Event", mcptt.EventConference).With("Subscription-State", state)
	content = mcptt.Info{RequestURI: w.leg.user, CallingGroup: c.groupID()}.Into(content)
	w.dialog.Send("NOTIFY", mcptt.WithParticipants(content, cmp.Or(c.groupID(), c.PSI(c.id)), w.version, users), done)
}
