package site

import (
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

// Renew accepts a SUBSCRIBE, and reports whether the subscription goes on.
func Renew(r *sipua.Request) bool {
	if life, stated := sipua.ParseSeconds(r.Get("Expires")); stated && life == 0 {
		r.Respond(200, sipua.Content{}.With("Expires", "0"))
		return false
	}
	r.Respond(200, sipua.Content{}.With("Expires", sipua.Seconds(mcptt.Forever)))
	return true
}

// OnlySubscribe returns the handler of a subscription's dialog, which refuses other methods.
func OnlySubscribe(handle func(*sipua.Request)) func(*sipua.Request) {
	return func(r *sipua.Request) {
		if r.Method != "SUBSCRIBE" {
			r.Respond(405, sipua.Content{}.With("Allow", "SUBSCRIBE"))
			return
		}
		handle(r)
	}
}
