package server

import (
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type warningCase struct {
	code, status int
	plan         plan
	provoke      func(*scene) *message
}

const (
	chat     = "kind = \"chat\"\n"
	required = "required = [\"cat#\"]\nack_timeout = \"300ms\"\n"
)

func anaCalls(kind, params string) func(*scene) *message {
	return func(s *scene) *message { return s.logOn("ana").call(kind, params, "").final() }
}

func anaRings(kind, headers string, names ...string) func(*scene) *message {
	return func(s *scene) *message {
		s.logOn("ben")
		return s.logOn("ana").ring(kind, headers, names...).final()
	}
}

func onlyBenAnswers(s *scene) *message {
	ben := s.member("ben")
	s.member("cat")
	call := s.member("ana").call("prearranged", "", "")
	ben.answer()
	return call.final()
}

// catCallsIn has cat call while being invited to a running call, or left out of it.
func catCallsIn(s *scene) *message {
	s.talking("")
	return s.member("cat").call("prearranged", "", "").final()
}

func anaWatches(params string) func(*scene) *message {
	return func(s *scene) *message {
		call, _ := s.talking(params)
		return call.watch(call.target)
	}
}

var warningCases = []warningCase{
	{100, 403, plan{}, func(s *scene) *message { // no feature tags in Accept-Contact
		ana := s.member("ana")
		return ana.dialog(psi).ask("INVITE", "", ana.sdp(), info(sessionType("prearranged")+requestURI(s.uri("crew"))))
	}},
	{100, 403, plan{group: chat}, func(s *scene) *message {
		ana := s.member("ana")
		return ana.call("chat", "", strings.TrimSpace(ana.contact())+";isfocus\n").final()
	}},
	{101, 403, plan{ana: `token = "right"`}, func(s *scene) *message {
		ana := s.dial("ana")
		ana.register().want(200, 0)
		return ana.settings(`<mcptt-access-token type="Normal"><mcpttString>wrong</mcpttString></mcptt-access-token>`)
	}},
	{102, 486, plan{ana: "max_affiliations = 0", group: chat}, anaCalls("chat", "")},
	{103, 486, plan{ana: "max_group_calls = 0"}, anaCalls("prearranged", "")},
	{104, 403, plan{}, func(s *scene) *message {
		core := dial(s.t, s.core, s.server, "core")
		return core.dialog(terminating).ask("INVITE", service+"P-Asserted-Identity: <sip:core@example.org>\n",
			core.sdp(), info(sessionType("private")+requestURI(s.logOn("ben").id)))
	}},
	{105, 403, plan{}, anaWatches("<broadcast-ind>true</broadcast-ind>")},
	{106, 403, plan{group: chat + `joiners = ["ben#"]`}, anaCalls("chat", "")},
	{107, 403, plan{ana: "rights.private = false"}, anaRings("private", "", "ben")},
	{108, 403, plan{ana: "rights.chat = false", group: chat}, anaCalls("chat", "")},
	{109, 403, plan{ana: "rights.prearranged = false"}, anaCalls("prearranged", "")},
	{110, 480, plan{}, func(s *scene) *message {
		ben := s.logOn("ben")
		call := s.logOn("ana").ring("private", "Answer-Mode: Manual\n", "ben")
		ben.respond(ben.gets("INVITE"), 480, `Warning: 399 example.org "110 user declined the call invitation"`+"\n")
		return call.final()
	}},
	{111, 200, plan{group: required}, onlyBenAnswers},
	{112, 480, plan{group: required + `on_ack_timeout = "abandon"`}, onlyBenAnswers},
	{113, 404, plan{}, func(s *scene) *message {
		ana := s.logOn("ana")
		return ana.dialog(psi).ask("INVITE", service, ana.sdp(), info(sessionType("prearranged")+requestURI(s.uri("nobody"))))
	}},
	// With one server, the controlling function is out of reach only for a request that
	// cannot be sent to it.
	{114, 503, plan{}, func(s *scene) *message {
		return s.member("ana").callAt("sip:call-"+strings.Repeat("x", 600)+"@example.org", "prearranged", "", "").final()
	}},
	{115, 403, plan{group: "disabled = true"}, anaCalls("prearranged", "")},
	{116, 403, plan{}, func(s *scene) *message { return s.logOn("dan").call("prearranged", "", "").final() }},
	{117, 404, plan{}, anaCalls("chat", "")},
	{118, 404, plan{group: chat}, anaCalls("prearranged", "")},
	{119, 403, plan{group: `initiators = ["ben#"]`}, func(s *scene) *message { return s.member("ana").call("prearranged", "", "").final() }},
	{120, 403, plan{}, anaCalls("prearranged", "")},
	{120, 403, plan{group: chat + "implicit_affiliation = false"}, anaCalls("chat", "")},
	{121, 403, plan{group: `joiners = ["ana#", "ben#"]`}, catCallsIn},
	{122, 486, plan{group: "max_participants = 2"}, catCallsIn},
	{122, 200, plan{group: "max_participants = 2"}, onlyBenAnswers},
	{123, 200, plan{}, catCallsIn},
	{124, 486, plan{ana: "max_private_calls = 0"}, anaRings("private", "", "ben")},
	{125, 403, plan{ana: "rights.automatic = false"}, anaRings("private", "Answer-Mode: Auto\n", "ben")},
	{126, 403, plan{ana: "rights.manual = false"}, anaRings("private", "Answer-Mode: Manual\n", "ben")},
	{127, 403, plan{ben: "rights.called = false"}, anaRings("private", "", "ben")},
	{128, 403, plan{group: regrouped}, func(s *scene) *message {
		return s.inviteCrew(dial(s.t, s.core, s.server, "core"), theirIncident)
	}},
	{137, 404, plan{}, func(s *scene) *message { return s.member("ana").watch("sip:call-over@example.org") }},
	{138, 403, plan{group: "show_participants = false"}, anaWatches("")},
	{138, 403, plan{}, func(s *scene) *message {
		call, _ := s.talking("")
		return s.logOn("dan").watch(call.target)
	}},
	{141, 404, plan{}, func(s *scene) *message { return s.dial("ana").settings("") }},
	{145, 403, plan{}, anaRings("private", "", "ben", "cat")},
	{146, 480, plan{}, func(s *scene) *message {
		s.dial("cat").register().want(200, 0)
		return anaRings("private", "", "cat")(s)
	}},
	{149, 200, plan{ana: "rights.alert = false", group: chat}, func(s *scene) *message {
		ana := s.logOn("ana")
		answer := ana.call("chat", emergency(true), emergencyPriority).final()
		ana.gets("INFO").has("Info-Package: g.3gpp.mcptt-info", emergency(false))
		return answer
	}},
	{150, 403, plan{group: chat}, anaCalls("chat", flag("emergency-ind", true))},
	{150, 403, plan{group: chat}, anaCalls("chat", emergency(false)+flag("imminentperil-ind", true))},
	{153, 403, plan{ben: "rights.called = false"}, anaRings("first-to-answer", "", "ben", "nobody")},
	{156, 403, plan{ana: "rights.first_to_answer = false"}, anaRings("first-to-answer", "", "ben", "cat")},
}

func TestWarningCodes(t *testing.T) {
	t.Parallel()
	var settings strings.Builder
	for i, c := range warningCases {
		settings.WriteString(c.plan.tables(strconv.Itoa(i)))
	}
	shared := start(t, settings.String()+partnerTable)
	for i, c := range warningCases {
		t.Run(fmt.Sprint(c.code, "-", c.status), func(t *testing.T) {
			t.Parallel()
			s := *shared
			s.t, s.suffix = t, strconv.Itoa(i)
			c.provoke(&s).want(c.status, c.code)
		})
	}
}

func TestEveryWarningHasACase(t *testing.T) {
	internal := os.DirFS("../../internal")
	read := func(path string) string {
		text, err := fs.ReadFile(internal, path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	var sources strings.Builder
	err := fs.WalkDir(internal, "server", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			sources.WriteString(read(path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	used := 0
	for _, constant := range regexp.MustCompile(`(\w+) +Warning = (\d+)`).FindAllStringSubmatch(read("mcptt/warning.go"), -1) {
		if regexp.MustCompile(`\bmcptt\.` + constant[1] + `\b`).MatchString(sources.String()) {
			used++
			if !slices.ContainsFunc(warningCases, func(c warningCase) bool { return strconv.Itoa(c.code) == constant[2] }) {
				t.Errorf("the server sends warning %s (%s); add it to warningCases", constant[2], constant[1])
			}
		}
	}
	if used == 0 {
		t.Error("found no warning in the server's sources; mend this test's patterns")
	}
}
