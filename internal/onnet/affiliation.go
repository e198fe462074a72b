package onnet

import (
	"slices"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

// notifyLimit is how long logging on waits for the outcome of an affiliation.
const notifyLimit = time.Second

// affiliation is a login's groups at the server (published clause 9.2.1).
type affiliation struct {
	watcher *sipua.Dialog
	// publication labels our latest PUBLISH, and tag is the server's name for its state.
	publication, tag string
	// published is set once that PUBLISH has been accepted.
	published bool
	awaited   *sipua.Timer
}

func (l *login) self() mcptt.Info { return mcptt.Info{RequestURI: l.user} }

// subscribe asks for the state of our affiliations, which only a NOTIFY gives.
func (l *login) subscribe() {
	l.watcher = l.sip.NewDialog(l.to(l.user), mcptt.Contact(l.contact))
	l.watcher.OnRequest = l.notified
	content := l.self().Into(forever(mcptt.EventAffiliation).With("Accept", mcptt.TypeAffiliation))
	l.watcher.Subscribe(content, l.current(func(res *sipua.Response) {
		if res.Err != nil || forgotten(res) {
			l.refused(res)
			return
		}
		l.stage = affiliating
		l.publishGroups()
	}))
}

func (l *login) publishGroups() {
	l.publication, l.published = sipua.Token(), false
	body := mcptt.Affiliation{User: l.user, ClientID: l.id, Publication: l.publication}
	var ids []string
	for _, g := range l.groups {
		body.Groups, ids = append(body.Groups, mcptt.GroupStatus{Group: g.uri}), append(ids, g.id)
	}
	content := body.Into(l.self().Into(forever(mcptt.EventAffiliation).With("SIP-If-Match", l.tag)))
	l.awaited.Stop()
	l.awaited = nil
	l.sip.Send("PUBLISH", l.to(l.user), content, l.current(func(res *sipua.Response) {
		switch {
		case res.Status == 412 && l.tag != "":
			l.tag = ""
			l.publishGroups()
		case res.Err != nil || forgotten(res):
			l.refused(res)
		case l.publication != body.Publication:
		case !res.OK() && !unsupported(res):
			l.settle(nil)
		default:
			if l.tag = res.Get("SIP-ETag"); !l.published {
				// A server that sends no NOTIFY is taken at its word.
				l.published, l.awaited = true, l.sip.After(notifyLimit, func() { l.settle(ids) })
			}
		}
	}))
}

func (l *login) settle(groups []string) {
	l.awaited.Stop()
	l.published = true
	l.radio.Affiliated(groups)
	l.succeed()
}

func (l *login) notified(r *sipua.Request) {
	if r.Method != "NOTIFY" {
		r.Respond(405, sipua.Content{}.With("Allow", "NOTIFY"))
		return
	}
	r.Respond(200, sipua.Content{})
	if mcptt.Terminated(r.Content) {
		if l.stage == loggedOn {
			l.fail(failure(api.CodeUnreachable, "the server has logged this radio off: it is stopping, or the user has logged on elsewhere"), firstPause)
		}
		return
	}
	state, err := mcptt.AffiliationOf(r.Content, l.id)
	pending := slices.ContainsFunc(state.Groups, func(g mcptt.GroupStatus) bool { return g.Status == mcptt.Affiliating })
	// One that was sent before our PUBLISH arrived says nothing about it.
	stale := state.Publication != l.publication && (!l.published || l.awaited.Running() && len(state.Groups) == 0)
	if err != nil || pending || stale || l.stage < affiliating {
		return
	}
	var groups []string
	for _, status := range state.Groups {
		if g := l.groupAt(status.Group); g != nil && status.Status == mcptt.Affiliated {
			groups = append(groups, g.id)
		}
	}
	l.settle(groups)
}
