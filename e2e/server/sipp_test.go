package server

import (
	"os"
	"strings"
	"testing"
	"text/template"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// role fills in a scenario of testdata.
type role struct {
	User string
	// Kind is the session-type, and Mode the Answer-Mode of a private call.
	Kind, Mode string
}

// sipp plays a scenario on a host, over UDP.
func (s *scene) sipp(h *lab.Host, scenario string, r role) *lab.Process {
	s.t.Helper()
	var text strings.Builder
	if err := template.Must(template.ParseGlob("testdata/*.xml")).ExecuteTemplate(&text, scenario+".xml", r); err != nil {
		s.t.Fatal(err)
	}
	log := h.Path(scenario + ".log")
	s.t.Cleanup(func() {
		if messages, _ := os.ReadFile(log); s.t.Failed() {
			s.t.Logf("%s, %s:\n%s", r.User, scenario, messages)
		}
	})
	return h.Start("sipp", s.server.Address.String(), "-sf", h.WriteFile(scenario+".xml", []byte(text.String())),
		"-i", h.Ports[0].IPv4.String(), "-p", "5060", "-m", "1", "-r", "100", "-nostdin", "-timeout", "15", "-timeout_error",
		"-au", r.User, "-ap", lab.Password(r.User), "-trace_msg", "-message_file", log)
}

func (s *scene) sippUser(name string) *lab.Host {
	s.t.Helper()
	h := s.lan.Host(name)
	s.sipp(h, "logon", role{User: name}).WantExit(0)
	return h
}

// sippCall has one SIPp call another, and hang up.
func sippCall(t *testing.T, kind, mode string) {
	t.Helper()
	s := newScene(t, plan{})
	ana, ben := s.sippUser("ana"), s.sippUser("ben")
	callee := s.sipp(ben, "callee", role{User: "ben", Kind: kind, Mode: mode})
	ben.WaitUDPPort(lab.SIPPort)
	s.sipp(ana, "caller", role{User: "ana", Kind: kind, Mode: mode}).WantExit(0)
	callee.WantExit(0)
}

func TestSIPpMakesAPrearrangedCall(t *testing.T)       { sippCall(t, "prearranged", "") }
func TestSIPpMakesAnAutomaticPrivateCall(t *testing.T) { sippCall(t, "private", "Auto") }
func TestSIPpMakesAManualPrivateCall(t *testing.T)     { sippCall(t, "private", "Manual") }

func TestSIPpJoinsAChat(t *testing.T) {
	s := newScene(t, plan{group: chat})
	s.sipp(s.sippUser("ana"), "caller", role{User: "ana", Kind: "chat"}).WantExit(0)
	s.wantMetrics("mcptt_calls_total 1", "mcptt_calls 0")
}
