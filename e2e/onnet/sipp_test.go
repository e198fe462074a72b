package onnet

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// sipp plays a scenario of the testdata directory, from a port of the host.
func sipp(t *testing.T, h *lab.Host, scenario string, port int, args ...string) *lab.Process {
	t.Helper()
	text, err := os.ReadFile("testdata/" + scenario)
	if err != nil {
		t.Fatal(err)
	}
	return h.Start("sipp", append([]string{
		"-sf", h.WriteFile(scenario, text), "-i", h.Ports[0].IPv4.String(), "-p", fmt.Sprint(port), "-nostdin",
		"-trace_err", "-trace_msg", "-trace_logs", "-log_file", scenario + ".log",
	}, args...)...)
}

// SIPp has no TCP port here, so a large request must also fall back to UDP.
func TestSIPpPlaysTheServer(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	host := lan.Host("sipp")
	server := sipp(t, host, "server.xml", lab.SIPPort)
	host.WaitUDPPort(lab.SIPPort)
	passed := func(step string) {
		t.Helper()
		lab.Eventually(t, "SIPp to pass the "+step, func() error {
			if log, _ := os.ReadFile(host.Path("server.xml.log")); !strings.Contains(string(log), "passed: "+step) {
				return fmt.Errorf("it has logged %q", log)
			}
			return nil
		})
	}
	alice := lan.Radio("alice", lab.Account(netip.AddrPortFrom(host.Ports[0].IPv4, lab.SIPPort), lab.Password("alice"),
		lab.Config{Groups: []lab.Group{lab.Fire, lab.NewGroup("medic", "239.10.0.2")}},
		`identity = "sip:mcptt-pf@example.org"`, `token = "eyJ0.e30.c2ln"`, "local_port = 5070"))
	radio := netip.AddrPortFrom(alice.Host.Ports[0].IPv4, 5070).String()

	alice.WaitStatus("what the NOTIFY said", func(s api.Status) bool {
		return s.Server.Registered && s.Groups[0].Affiliated && !s.Groups[1].Affiliated
	})
	alice.StartCtl("press", "medic").WantExit(1, "120: not affiliated to this group")

	call := sipp(t, host, "private.xml", 5062, "-m", "1", radio)
	wantWords(t, alice.WaitEvent(api.EventIncoming).Message, "bob")
	alice.Ctl("accept")
	alice.Ctl("hangup")
	call.WantExit(0)

	const text = "go\x1b]0;x\a\x1b(0\u202e north"
	sipp(t, host, "text.xml", 5064, "-m", "1", "-key", "text", text, radio).WantExit(0)
	if e := alice.WaitEvent(api.EventText); e.Text != text || e.User != lab.URI("bob") {
		t.Errorf("the event is %+q", []string{e.User, e.Text})
	}
	history := alice.Ctl("history")
	wantWords(t, history, "text from bob", "north")
	if shown := history + alice.Ctl("history", "--json") + alice.Stderr(); strings.ContainsAny(shown, "\x1b\a\u202e") {
		t.Errorf("the text could drive a terminal: %q", shown)
	}

	passed("refresh")
	alice.Stop()
	for _, step := range []string{"settings", "subscription", "affiliation", "invitation", "log-off"} {
		passed(step)
	}
	server.Signal(syscall.SIGUSR1)
	server.WantExit(0)
}
