package config

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/timers"
)

func mustParseServer(t *testing.T, text string) *Server {
	t.Helper()
	s, err := ParseServer("server.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestServerFile(t *testing.T) {
	const alice, bob, fire = "sip:alice@example.org", "sip:bob@example.org", "sip:fire@example.org"
	s := mustParseServer(t, mustRead(t, "testdata/server.toml"))
	group := &ServerGroup{
		ID: fire, Members: []string{alice, bob}, Required: []string{}, AckTimeout: 5 * time.Second, Minimum: 1, MaxParticipants: 10_000,
		CallLimits: CallLimits{HangTime: 30 * time.Second}, Queueing: true, ImplicitAffiliation: true, ShowParticipants: true,
	}
	if !reflect.DeepEqual(s.Groups, map[string]*ServerGroup{fire: group}) {
		t.Errorf("\n got %+v\nwant %+v", s.Groups[fire], group)
	}
	if len(s.Users) != 2 || s.Users[alice].Password != "Größe 1" || s.Listen != netip.MustParseAddrPort("192.0.2.9:5060") {
		t.Fatalf("got %+v", s)
	}
	rights := s.Users[alice].Rights
	if rights.Private = false; !s.Users[alice].Rights.Private || s.Users[bob].Rights != rights {
		t.Errorf("[user.rights] must change one right of bob alone: %+v, %+v", s.Users[alice], s.Users[bob])
	}
}

func TestServerDefaults(t *testing.T) {
	s := mustParseServer(t, "listen = '192.0.2.9'\n[tls]\ncertificate = 'c'\nkey = 'k'\n[[group]]\nid = 'g'\nkind = 'chat'\nmembers = []")
	got := fmt.Sprint(s.Listen, s.TLS.Listen, s.Status, s.FirstPort, s.LastPort, s.Session, s.MinSession, s.Groups["sip:g@monpd.internal"].HangTime)
	if want := "192.0.2.9:5060 192.0.2.9:5061 127.0.0.1:9809 10000 19999 30m0s 1m30s 0s"; got != want || len(s.Trusted) > 0 {
		t.Errorf("got %s, trusting %v; want %s, trusting nobody", got, s.Trusted, want)
	}
}

func TestADomainMayBeginWithADigit(t *testing.T) {
	if s := mustParseServer(t, "listen = ':5060'\ndomain = '112.Example'"); s.Domain != "112.example" {
		t.Errorf("the domain is %q", s.Domain)
	}
}

func TestServerTimers(t *testing.T) {
	s := mustParseServer(t, "listen = ':5060'\n[timers.server]\nT2 = '1m'\nc7 = 2")
	if s.Timers.Duration(timers.ServerT2) != time.Minute || s.Timers.Limit(timers.ServerC7) != 2 {
		t.Errorf("got %+v", s.Timers)
	}
}

func TestServerFileAsPeopleSaveIt(t *testing.T) {
	text := mustRead(t, "testdata/server.toml")
	want := mustParseServer(t, text)
	for name, variant := range map[string]string{
		"BOM and CRLF":  "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"letter case":   strings.NewReplacer("user", "User", "rights", "RIGHTS", "members", "Members", "proceed", "Proceed", `"bob"`, `"Bob"`, `"example.org`, `"Example.ORG`).Replace(text),
		"inline rights": strings.Replace(text, "[user.rights]\nprivate = false", "rights = {private = false}", 1),
		"dotted rights": strings.Replace(text, "[user.rights]\n", "rights.", 1),
		"bare names":    strings.NewReplacer("sip:", "", "@example.org", "").Replace(text),
	} {
		if got := mustParseServer(t, variant); !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", name, got, want)
		}
	}
}

func TestFaultyServerFiles(t *testing.T) {
	const (
		top   = "listen = '192.0.2.9'\n"
		user  = top + "[[user]]\nid = 'a'\npassword = 'p'\n"
		group = user + "[[group]]\nid = 'g'\n"
		full  = group + "members = ['a']\n"

		partner = top + "[[partner]]\ndomain = 'b.org'\naddress = '192.0.2.2'\n"
	)
	// Each file has one fault, whose message begins with want.
	for _, tc := range []struct{ text, want string }{
		{"", "f: listen: is missing"},
		{"listen = 'example.org'", "f:1: listen: must be one of this host's addresses"},
		{"listen = '239.0.0.1'", "f:1: listen: must be one of this host's addresses"},
		{top + "domain = 'a b'", "f:2: domain: must be a domain name"},
		{top + "domian = 'a'", `f:2: domian: unknown key; did you mean "domain"?`},
		{top + "trusted = [1]", "f:2: trusted: must be a list of texts"},
		{top + "ring_time = '0s'", "f:2: ring_time: must be longer than 0s"},
		{top + "min_session_interval = '1h'", "f:2: min_session_interval: is longer than session_interval"},
		{top + "tls.key = 'k'", "f:2: tls: needs both certificate and key"},
		{top + "media.first_port = 20000", "f:2: media.last_port: must be at least 8 above"},
		{top + "[timers.server]\nt99 = '1s'", "f:3: timers.server.t99: unknown timer or counter"},
		{top + "[timers.floor]\nt201 = '1s'", "f:2: timers.floor: unknown table"},
		{top + "[[contact]]", "f:2: contact: unknown table"},
		{top + "[user]\nid = 'a'", "f:2: user: there can be several: write [[user]]"},
		{top + "[[user]]\npassword = 'p'", "f:2: id: is missing"},
		{top + "[[user]]\nid = 'a'", "f:2: password: give this user one of"},
		{top + "[[user]]\nid = 'tel:1'\npassword = 'p'", "f:3: id: must be a SIP URI"},
		{user + "domain = 'a'", "f:5: domain: unknown key here: move it above the first table"},
		{user + "priority = 256", "f:5: priority: "},
		{user + "[user.rights]\nalerts = false", `f:6: rights.alerts: unknown key; did you mean "alert"?`},
		{user + "[[user]]\nid = 'A'\npassword = 'p'", `f:5: id: "sip:a@monpd.internal" is already used at f:2`},
		{user + "[[group]]\nid = 'a'\nmembers = []", `f:5: id: "sip:a@monpd.internal" is already used at f:2`},
		{group, "f:5: members: is missing"},
		{group + "members = ['b']", `f:7: members: "sip:b@monpd.internal" is not a user`},
		{group + "members = ['a', 'A']", `f:7: members: "sip:a@monpd.internal" is listed twice`},
		{full + "required = ['b']", `f:8: required: "sip:b@monpd.internal" is not in members`},
		{full + "initiators = ['']", "f:8: initiators: must be a list of texts"},
		{full + "minimum = 1", "f:8: minimum: is more than could ever answer"},
		{top + "core = 'example.org'", "f:2: core: must be"},
		{top + "[[partner]]\ndomain = 'b.org'", "f:2: partner: needs both domain and address"},
		{top + "[[partner]]\ndomain = 'monpd.internal'\naddress = '192.0.2.2'", `f:3: domain: "monpd.internal" is this server's`},
		{partner + "[[partner]]\ndomain = 'c.org'\naddress = '192.0.2.2:5070'", `f:7: address: is also the address of "b.org"`},
		{"core = '192.0.2.2'\n" + partner, "f:5: address: is the core's or a trusted one"},
		{"trusted = ['192.0.2.2']\n" + partner, "f:5: address: is the core's or a trusted one"},
		{group + "constituents = ['sip:h@b.org']", `f:5: constituents: "sip:h@b.org" is no group here or at a partner`},
		{group + "constituents = ['g']", `f:5: constituents: "sip:g@monpd.internal" is a temporary group`},
		{full + "[[group]]\nid = 't'\nkind = 'chat'\nconstituents = ['g']", "f:8: constituents: a temporary group must be prearranged"},
		{full + "temporary_group = 'sip:t@b.org'", `f:5: temporary_group: "sip:t@b.org" is neither a partner's`},
		{full + "regrouping = 'x'", "f:8: regrouping: must be one of serve, return-members"},
		{full + "kind = 'chatt'", "f:8: kind: must be one of prearranged, chat"},
		{full + "ack_timeout = 5", "f:8: ack_timeout: must be a time"},
	} {
		_, err := ParseServer("f", []byte(tc.text))
		if got := fmt.Sprint(err); !strings.HasPrefix(got, tc.want) || strings.Contains(got, "\n") {
			t.Errorf("%q:\n got %s\nwant %s", tc.text, got, tc.want)
		}
	}
}
