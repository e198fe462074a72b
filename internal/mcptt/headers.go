// Package mcptt is the vocabulary of on-network MCPTT (TS 24.379) that client and
// server share: feature tags, warnings and XML bodies. It sends the published forms,
// and reads the early ones too.
package mcptt

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/monpd/monpd/internal/sipua"
)

// ICSI identifies the MCPTT service (annex E).
const ICSI = "urn:urn-7:3gpp-service.ims.icsi.mcptt"

const (
	featureTag = "+g.3gpp.mcptt"
	icsiName   = "+g.3gpp.icsi-ref"
	icsiTag    = icsiName + `="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"`
)

// Forever is the Expires of publications and subscriptions: 2^32 - 1 seconds.
const Forever = (1<<32 - 1) * time.Second

// The event packages.
const (
	EventSettings    = "poc-settings"
	EventAffiliation = "presence"
	EventConference  = "conference"
)

// TypeText is the media type of a text for the user.
const TypeText = "text/plain"

// InfoPackage is the Info-Package of an INFO request with an [Info] body.
const InfoPackage = "g.3gpp.mcptt-info"

// MediaSecurity is the Security-Client of a client that wants SRTP (TS 24.229 clause 7.2A.7).
const MediaSecurity = "sdes-srtp;mediasec"

// Contact returns the value of a Contact field with both feature tags.
func Contact(uri string) string { return "<" + uri + ">;" + featureTag + ";" + icsiTag }

// Focus is [Contact] for the URI of a session.
func Focus(uri string) string { return Contact(uri) + ";isfocus" }

// IsFocus reports whether a message's Contact has the isfocus tag.
func IsFocus(c sipua.Content) bool {
	_, focus := sipua.Param(c.Get("Contact"), "isfocus")
	return focus
}

// Tagged returns a message that only an MCPTT entity may be given.
func Tagged() sipua.Content {
	return sipua.Content{}.
		With("Accept-Contact", "*;"+featureTag+";require;explicit").
		With("Accept-Contact", "*;"+icsiTag+";require;explicit")
}

// IsTagged reports whether a message's Accept-Contact fields have both feature tags.
func IsTagged(c sipua.Content) bool {
	values := c.List("Accept-Contact")
	return slices.ContainsFunc(values, func(v string) bool {
		_, ok := sipua.Param(v, featureTag)
		return ok
	}) && slices.ContainsFunc(values, func(v string) bool {
		list, _ := sipua.Param(v, icsiName)
		list, _ = url.PathUnescape(list)
		return slices.Contains(strings.Split(strings.ToLower(list), ","), ICSI)
	})
}

// Private reports whether a message asks that its sender's identity be withheld.
func Private(c sipua.Content) bool {
	return slices.ContainsFunc(strings.FieldsFunc(c.Get("Privacy"), func(r rune) bool { return r == ';' || r == ',' || r == ' ' }),
		func(value string) bool { return strings.EqualFold(value, "id") })
}

// Anonymous is the identity shown for a user who has withheld it (RFC 3323).
const Anonymous = "sip:anonymous@anonymous.invalid"

// Unconfirmed reports whether a response says that no user has answered yet (RFC 4964).
func Unconfirmed(c sipua.Content) bool { return c.Has("P-Answer-State", "Unconfirmed") }

// AsksManual reports whether a request asks for manual answer (RFC 5373).
func AsksManual(c sipua.Content) bool {
	return c.Has("Answer-Mode", "Manual") || c.Has("Priv-Answer-Mode", "Manual")
}

// Terminated reports whether a NOTIFY ends its subscription.
func Terminated(c sipua.Content) bool { return c.Has("Subscription-State", "terminated") }

// Priorities holds the Resource-Priority value of each type of call (RFC 8101).
type Priorities struct{ Normal, ImminentPeril, Emergency string }

// DefaultPriorities returns the values used unless others are configured. The
// standard leaves them to the operator.
func DefaultPriorities() Priorities { return Priorities{"mcpttp.0", "mcpttp.10", "mcpttp.15"} }
