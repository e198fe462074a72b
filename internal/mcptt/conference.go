package mcptt

import (
	"slices"
	"strconv"

	"github.com/monpd/monpd/internal/sipua"
)

// TypeConference is the media type of a call's participants.
const TypeConference = "application/conference-info+xml"

// WithParticipants returns c with the full state of a conference (RFC 4575).
func WithParticipants(c sipua.Content, conference string, version uint32, users []string) sipua.Content {
	list := el("users")
	for _, user := range users {
		list.add(el("user", el("endpoint", leaf("status", "connected")).with("entity", user)).with("entity", user))
	}
	root := el("conference-info", list).with("xmlns", "urn:ietf:params:xml:ns:conference-info").
		with("entity", conference).with("state", "full").with("version", strconv.FormatUint(uint64(version), 10))
	return c.WithPart(TypeConference, root.document())
}

// mostParticipants bounds a list that partial notifications could grow for ever.
const mostParticipants = 1024

// ParticipantsOf returns the users of a conference after a notification, which may be
// partial.
func ParticipantsOf(c sipua.Content, before []string) ([]string, error) {
	top, err := parse("conference-info", c.Part(TypeConference))
	if err != nil {
		return before, err
	}
	var users []string
	if top.first("conference-info").attr("state") == "partial" {
		users = slices.Clone(before)
	}
	for _, e := range top.all("user") {
		user, status := identity(e.attr("entity")), e.first("status").value()
		users = slices.DeleteFunc(users, func(u string) bool { return u == user })
		if user != "" && e.attr("state") != "deleted" && (status == "" || status == "connected") && len(users) < mostParticipants {
			users = append(users, user)
		}
	}
	return users, nil
}
