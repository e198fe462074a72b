package server

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/testkit/lab"
)

func (s *scene) page(path string) string {
	s.t.Helper()
	return s.server.Host.Run("curl", "-sSf", "http://127.0.0.1:9809"+path)
}

func (s *scene) wantMetrics(lines ...string) {
	s.t.Helper()
	lab.Eventually(s.t, "the metrics", func() error {
		page := s.page("/metrics")
		for _, line := range lines {
			if !strings.Contains(page, "\n"+line+"\n") {
				return fmt.Errorf("no %q in:\n%s", line, page)
			}
		}
		return nil
	})
}

func (s *scene) reload(settings, outcome string) {
	s.t.Helper()
	s.server.Configure(trustCore + settings)
	s.server.Signal(syscall.SIGHUP)
	s.server.WaitOutput(outcome)
}

func TestServerStatusAndMetrics(t *testing.T) {
	s := newScene(t, plan{})
	s.talking("")
	s.logOn("dan").call("prearranged", "", "").final().want(403, 116)
	s.wantMetrics("mcptt_registered_users 3", "mcptt_calls 1", "mcptt_participants 2", `mcptt_warnings_total{code="116"} 1`)
	status := s.page("/v1/status")
	for _, want := range []string{`"groups":["sip:crew@example.org"]`, `"participants":["sip:ana@example.org","sip:ben@example.org"]`} {
		if !strings.Contains(status, want) {
			t.Errorf("no %s in %s", want, status)
		}
	}
	const refused = 7
	s.clients.Start("curl", "-sS", "http://"+s.server.Address.Addr().String()+":9809/metrics").WantExit(refused)
}

func TestReloadChangesMembersInACall(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	cat := s.member("cat")
	cat.answer()
	s.reload(lab.Users("ana", "ben", "cat", "eve")+lab.Members("crew", "ana", "ben", "eve"), "reloaded the configuration")
	cat.gets("BYE")
	cat.call("prearranged", "", "").final().want(403, 116)
	s.member("eve").answer()
	s.dial("dan").register().want(403, 0)
	call.getsNo("BYE")
	ben.getsNo("BYE")
}

func TestReloadWithoutTheGroupEndsItsCall(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	s.reload(lab.Users("ana", "ben"), "reloaded the configuration")
	call.gets("BYE")
	ben.gets("BYE")
	ben.call("prearranged", "", "").final().want(404, 113)
}

func TestReloadOfABadFileChangesNothing(t *testing.T) {
	s := newScene(t, plan{})
	call, _ := s.talking("")
	s.reload(lab.Users("ana")+lab.Members("crew", "ana", "typo"), "the reload changed nothing")
	s.server.WaitOutput("is not a user")
	s.member("cat").answer()
	call.getsNo("BYE")
}

func TestStoppingTellsTheClients(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	s.server.Signal(syscall.SIGTERM)
	call.gets("BYE")
	ben.gets("BYE")
	ben.gets("NOTIFY", "terminated;reason=deactivated")
	s.server.WantExit(0)
}

func TestReloadForgetsTheAlertOfARemovedMember(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.member("ana"), s.member("ben")
	for _, c := range []*client{ana, ben} {
		c.dialog(psi).ask("MESSAGE", service, info(requestURI(s.uri("crew"))+flag("alert-ind", true))).want(200, 0)
	}
	ana.dialog(psi).ask("PUBLISH", service+"Event: presence\nExpires: 0\n").want(200, 0)
	ana.gets("NOTIFY", `<status/>`, "CSeq: [3-9]")
	s.reload(lab.Users("ben", "cat")+lab.Members("crew", "ben", "cat"), "reloaded the configuration")
	cat := s.member("cat")
	cat.gets("MESSAGE").has(ben.id)
	cat.getsNo("MESSAGE")
}
