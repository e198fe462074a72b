package mcptt

import (
	"strconv"
	"strings"

	"github.com/monpd/monpd/internal/sipua"
)

// TypeInfo is the media type of [Info].
const TypeInfo = "application/vnd.3gpp.mcptt-info+xml"

// SessionType is the kind of call that an INVITE asks for.
type SessionType string

// The session types.
const (
	Prearranged   SessionType = "prearranged"
	Chat          SessionType = "chat"
	PrivateCall   SessionType = "private"
	FirstToAnswer SessionType = "first-to-answer"
)

// IsGroup reports whether the session type is that of a group call.
func (t SessionType) IsGroup() bool { return t == Prearranged || t == Chat }

// Flag is an indication, for which absent and false differ: false cancels.
type Flag uint8

// The values of an indication.
const (
	Absent Flag = iota
	False
	True
)

// FlagOf returns True or False.
func FlagOf(on bool) Flag {
	if on {
		return True
	}
	return False
}

// Info is the mcptt-info body (annex F.1).
type Info struct {
	AccessToken string
	SessionType SessionType
	// RequestURI is whom the request is for: a group, or the invited user.
	RequestURI, CallingUser, CalledParty, CallingGroup string
	Emergency, Alert, ImminentPeril                    Flag
	Broadcast                                          bool
	Organization                                       string
	// AssociatedGroup is the constituent group in a temporary group's call.
	AssociatedGroup string
	// OriginatedBy is the user whose alert is being cancelled.
	OriginatedBy, ClientID string
	AlertReceived          Flag
	// ReleaseReason says, in a BYE, why a user was not kept in the call.
	ReleaseReason string
}

// NotSelected is the release reason for those who lose a first-to-answer call.
const NotSelected = "not selected for call"

func wrapped(name, wrapper, text string) *element {
	if text == "" {
		return nil
	}
	return el(name, leaf(wrapper, text)).with("type", "Normal")
}

func (f Flag) element(name string) *element {
	if f == Absent {
		return nil
	}
	return wrapped(name, "mcpttBoolean", strconv.FormatBool(f == True))
}

func flagIn(e *element) Flag {
	switch strings.ToLower(e.value()) {
	case "true", "1":
		return True
	case "false", "0":
		return False
	}
	return Absent
}

// Into returns c with the body added, in place of any that it had.
func (i Info) Into(c sipua.Content) sipua.Content {
	uri := func(name, text string) *element { return wrapped(name, "mcpttURI", text) }
	params := el("mcptt-Params",
		wrapped("mcptt-access-token", "mcpttString", i.AccessToken), leaf("session-type", string(i.SessionType)),
		uri("mcptt-request-uri", i.RequestURI), uri("mcptt-calling-user-id", i.CallingUser),
		uri("mcptt-called-party-id", i.CalledParty), uri("mcptt-calling-group-id", i.CallingGroup),
		i.Emergency.element("emergency-ind"), i.Alert.element("alert-ind"), i.ImminentPeril.element("imminentperil-ind"))
	if i.Broadcast {
		params.add(leaf("broadcast-ind", "true"))
	}
	for _, e := range []*element{
		leaf("mc-org", i.Organization), leaf("associated-group-id", i.AssociatedGroup), uri("originated-by", i.OriginatedBy),
		wrapped("mcptt-client-id", "mcpttString", i.ClientID), i.AlertReceived.element("alert-ind-rcvd"),
	} {
		params.add(e)
	}
	if i.ReleaseReason != "" {
		params.add(el("anyExt", leaf("release-reason", i.ReleaseReason)))
	}
	return c.WithPart(TypeInfo, el("mcpttinfo", params).with("xmlns", "urn:3gpp:ns:mcpttInfo:1.0").document())
}

// InfoOf reads a message's mcptt-info body. With none it returns the zero Info.
func InfoOf(c sipua.Content) (Info, error) {
	data := c.Part(TypeInfo)
	if data == nil {
		if data = c.Part(strings.TrimSuffix(TypeInfo, "+xml")); data == nil {
			return Info{}, nil
		}
	}
	top, err := parse("mcptt-info", data)
	if err != nil {
		return Info{}, err
	}
	text := func(names ...string) string { return top.first(names...).value() }
	uri := func(names ...string) string { return identity(text(names...)) }
	return Info{
		AccessToken: text("mcptt-access-token"),
		SessionType: SessionType(strings.Replace(strings.ToLower(text("session-type")), "pre-arranged", "prearranged", 1)),
		RequestURI:  uri("mcptt-request-uri"), CallingUser: uri("mcptt-calling-user-id", "mcptt-calling-user-identity"),
		CalledParty: uri("mcptt-called-party-id"), CallingGroup: uri("mcptt-calling-group-id", "mcptt-group-id"),
		Emergency: flagIn(top.first("emergency-ind")), Alert: flagIn(top.first("alert-ind")),
		ImminentPeril: flagIn(top.first("imminentperil-ind", "imminent-peril")),
		Broadcast:     flagIn(top.first("broadcast-ind")) == True,
		Organization:  text("mc-org"), AssociatedGroup: uri("associated-group-id"), OriginatedBy: uri("originated-by"),
		ClientID: text("mcptt-client-id"), AlertReceived: flagIn(top.first("alert-ind-rcvd")), ReleaseReason: text("release-reason"),
	}, nil
}

// longestID bounds an identity: floor control cannot carry a longer one.
const longestID = 255

// identity returns a URI from a body, or "" if it could not be put in a header field.
func identity(uri string) string {
	if id := sipua.Identity(uri); sipua.Safe(id) && len(id) <= longestID {
		return id
	}
	return ""
}
