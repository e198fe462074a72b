package mcptt

import (
	"strings"
	"time"

	"github.com/monpd/monpd/internal/sipua"
)

// TypeAffiliation is the media type of [Affiliation].
const TypeAffiliation = "application/pidf+xml"

// Affiliation is the groups that a client wants, or has.
type Affiliation struct {
	User, ClientID string
	// Publication labels a PUBLISH, and comes back in the NOTIFY that it causes.
	Publication string
	Groups      []GroupStatus
}

// GroupStatus is one group of an [Affiliation]. In a PUBLISH the status is empty.
type GroupStatus struct{ Group, Status string }

// The statuses of an affiliation.
const (
	Affiliating = "affiliating"
	Affiliated  = "affiliated"
)

// Into returns c with the body added.
func (a Affiliation) Into(c sipua.Content) sipua.Content {
	status := el("status")
	for _, g := range a.Groups {
		e := el("mcpttPI10:affiliation").with("group", g.Group).with("status", g.Status)
		if g.Status != "" {
			e.with("expires", time.Now().Add(Forever).UTC().Format(time.RFC3339))
		}
		status.add(e)
	}
	root := el("presence", el("tuple", status).with("id", a.ClientID), leaf("mcpttPI10:p-id", a.Publication)).
		with("xmlns", "urn:ietf:params:xml:ns:pidf").with("xmlns:mcpttPI10", "urn:3gpp:ns:mcpttPresInfo:1.0").with("entity", a.User)
	return c.WithPart(TypeAffiliation, root.document())
}

// AffiliationOf reads a message's affiliation body. Of several clients it takes
// clientID's, or else the first.
func AffiliationOf(c sipua.Content, clientID string) (Affiliation, error) {
	top, err := parse("pidf", c.Part(TypeAffiliation))
	tuple := top.first("tuple")
	for _, t := range top.all("tuple") {
		if t.attr("id") == clientID {
			tuple = t
		}
	}
	a := Affiliation{User: identity(top.first("presence").attr("entity")), ClientID: tuple.attr("id"), Publication: top.first("p-id").value()}
	for _, e := range tuple.all("affiliation") {
		if group := identity(e.attr("group")); group != "" {
			a.Groups = append(a.Groups, GroupStatus{group, strings.ToLower(e.attr("status"))})
		}
	}
	return a, err
}
