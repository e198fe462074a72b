package mcptt

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/sipua"
)

// A call in a pre-established session is asked for by REFER, which names its target in a
// URI. The URI's headers hold what an INVITE would have carried (10.1.2.2.2.1).

// referred are the header fields that the URI can carry.
var referred = []string{"Accept-Contact", "Reject-Contact", "Answer-Mode", "Priv-Answer-Mode", "Privacy", "Resource-Priority"}

// WithReferral returns c as a REFER that asks for invite to be sent to target.
func WithReferral(c sipua.Content, target string, invite sipua.Content) sipua.Content {
	escape := func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }
	contentType, body := invite.Body()
	var headers []string
	for _, h := range (sipua.Content{}).Copying(invite, referred...).With("Content-Type", contentType).With("body", string(body)).Headers {
		headers = append(headers, h.Name+"="+escape(h.Value))
	}
	id := sipua.Token() + "@" + sipua.HostOf(target)
	c = WithList(c, target+"?"+strings.Join(headers, "&"))
	c.Parts[slices.IndexFunc(c.Parts, func(p sipua.Part) bool { return p.Type == TypeList })].ID = "<" + id + ">"
	return c.With("Refer-To", "<cid:"+id+">").With("Require", "multiple-refer")
}

// ReferralOf returns the target of a REFER and the INVITE that it asks for. It reads the
// draft's form too, which has the URI in Refer-To.
func ReferralOf(c sipua.Content) (target string, invite sipua.Content, err error) {
	uri := sipua.URI(c.Get("Refer-To"))
	if strings.HasPrefix(strings.ToLower(uri), "cid:") {
		uris, err := entries(c)
		if err != nil || len(uris) != 1 {
			return "", invite, cmp.Or(err, errors.New("the resource list must have one entry"))
		}
		uri = uris[0]
	}
	_, query, _ := strings.Cut(uri, "?")
	var all sipua.Content
	for pair := range strings.SplitSeq(query, "&") {
		name, escaped, _ := strings.Cut(pair, "=")
		value, err := url.PathUnescape(escaped)
		if err != nil {
			return "", invite, err
		}
		all = all.With(name, value)
	}
	invite = invite.Copying(all, referred...)
	for _, name := range []string{"Privacy", "Resource-Priority"} { // the texts put these in the REFER itself
		if invite.Get(name) == "" {
			invite = invite.Copying(c, name)
		}
	}
	invite.Parts, err = sipua.ParseBody(cmp.Or(all.Get("Content-Type"), TypeInfo), "", []byte(all.Get("body")))
	return identity(uri), invite, err
}

// Leaving returns the value of a Refer-To field that leaves a session (6.2.4.2).
func Leaving(session string) string { return "<" + session + ";method=BYE>" }

// Leaves returns the session that a REFER asks to leave, if it does.
func Leaves(c sipua.Content) (session string, ok bool) {
	uri := sipua.URI(c.Get("Refer-To"))
	method, _ := sipua.Param(uri, "method")
	return uri, strings.EqualFold(method, "BYE")
}
