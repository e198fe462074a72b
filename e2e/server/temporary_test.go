package server

import (
	"testing"

	"github.com/monpd/monpd/internal/testkit/lab"
)

const (
	// partnerTable names the first host that a test adds to its scene.
	partnerTable  = "\n[[partner]]\ndomain = \"example.net\"\naddress = \"192.0.2.4\"\n"
	theirIncident = "sip:incident@example.net"
	theirUser     = "sip:zoe@example.net"
	regrouped     = "temporary_group = \"" + theirIncident + "\"\nregrouping = \"return-members\"\n"
)

func callingUser(uri string) string  { return uriParam("mcptt-calling-user-id", uri) }
func callingGroup(uri string) string { return uriParam("mcptt-calling-group-id", uri) }

// asFocus returns the header fields of a controlling function that acts for a user.
func (p *peer) asFocus(user string) string {
	contact := p.contact()
	return service + "P-Asserted-Identity: <" + user + ">\n" + contact[:len(contact)-1] + ";isfocus\n"
}

// inviteCrew invites the scene's group into a temporary group.
func (s *scene) inviteCrew(from *peer, temporary string) *message {
	s.t.Helper()
	return from.dialog(controlling).ask("INVITE", from.asFocus(theirUser), from.sdp(),
		info(sessionType("prearranged")+requestURI(s.uri("crew"))+callingUser(theirUser)+callingGroup(temporary)))
}

func TestConstituentReturnsItsAffiliatedMembers(t *testing.T) {
	s := newScene(t, plan{group: regrouped + partnerTable})
	partner := dial(t, s.lan.Host("partner"), s.server, "partner")
	ana := s.member("ana")
	s.member("ben")
	s.logOn("cat")

	refusal := s.inviteCrew(partner, theirIncident).want(403, 128)
	id := refusal.find(`P-Refused-URI-List: <sip:crew@example.org>;members=<cid:([^>]+)>`)
	refusal.has("Content-ID: <"+id+">", `application/resource-lists\+xml`,
		`<entry uri="sip:ana@example.org"`, `<entry uri="sip:ben@example.org"`).lacks("sip:cat@")
	ana.getsNo("INVITE")

	s.inviteCrew(partner, "sip:other@example.net").want(403, 100).lacks("sip:ana@")
}

func TestPartnerCannotSpeakForOurUsers(t *testing.T) {
	s := newScene(t, plan{group: "[[group]]\nid = \"incident\"\nconstituents = [\"crew\", \"sip:medic@example.net\"]\n" + partnerTable})
	partner := dial(t, s.lan.Host("partner"), s.server, "partner")
	ben := s.member("ben")
	ana, crew := lab.URI("ana"), requestURI(s.uri("crew"))
	as := func(user string) string { return service + forever + "P-Asserted-Identity: <" + user + ">\n" }
	private, group := sessionType("private")+requestURI(ben.id), sessionType("prearranged")

	for _, c := range []struct{ name, method, target, headers, params string }{
		{"log on", "REGISTER", "sip:example.org", as(ana), ""},
		{"group call", "INVITE", controlling, as(ana), group + crew},
		{"group call, named in the body", "INVITE", controlling, as(theirUser), group + crew + callingUser(ana)},
		{"affiliation as a focus", "PUBLISH", controlling, forever + partner.asFocus(theirUser), crew + callingUser(ana) + callingGroup(theirIncident)},
		{"private call", "INVITE", terminating, partner.asFocus(ana), private + callingUser(ana)},
		{"private call, named in the header", "INVITE", terminating, partner.asFocus(ana), private + callingUser(theirUser)},
		{"private call with a group", "INVITE", terminating, partner.asFocus(ana), private + callingUser(ana) + callingGroup(theirIncident)},
		{"member of our constituent", "INVITE", controlling, as(theirUser), group + requestURI(s.uri("incident")) + uriParam("associated-group-id", s.uri("crew"))},
	} {
		got := partner.dialog(c.target).ask(c.method, c.headers, partner.sdp(), info(c.params))
		if got.status() != 403 || !got.matches(`"100 .*access policy`) {
			t.Errorf("%s: got\n%v", c.name, got)
		}
	}
	ben.getsNo("INVITE")

	partner.dialog(terminating).send("INVITE", partner.asFocus(theirUser), partner.sdp(), info(private+callingUser(theirUser)))
	ben.gets("INVITE", theirUser)
}
