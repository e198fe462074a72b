package mcptt

import (
	"slices"

	"github.com/monpd/monpd/internal/sipua"
)

// TypeList is the media type of a resource list.
const TypeList = "application/resource-lists+xml"

// WithList returns c with a resource list of uris (RFC 5366).
func WithList(c sipua.Content, uris ...string) sipua.Content {
	list := el("list")
	for _, uri := range uris {
		list.add(el("entry").with("uri", uri))
	}
	c = c.WithPart(TypeList, el("resource-lists", list).with("xmlns", "urn:ietf:params:xml:ns:resource-lists").document())
	c.Parts[slices.IndexFunc(c.Parts, func(p sipua.Part) bool { return p.Type == TypeList })].Disposition = "recipient-list"
	return c
}

// entries returns the URIs in a message's resource list, as they are written.
func entries(c sipua.Content) (uris []string, err error) {
	data := c.Part(TypeList)
	if data == nil {
		return nil, nil
	}
	top, err := parse("resource-lists", data)
	for _, entry := range top.all("entry") {
		uris = append(uris, entry.attr("uri"))
	}
	return uris, err
}

// ListOf returns the users in a message's resource list, each once.
func ListOf(c sipua.Content) (users []string, err error) {
	uris, err := entries(c)
	seen := map[string]bool{}
	for _, uri := range uris {
		if user := identity(uri); user != "" && !seen[user] {
			users, seen[user] = append(users, user), true
		}
	}
	return users, err
}
