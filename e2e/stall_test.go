package e2e

import (
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/monp"
)

func TestSpeechOutlastsAStalledReaderAFullDiskAndABlockedLog(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, host, source := lan.Radio("alice", lab.Config{}), lan.Host("bob"), lan.Host("source")
	bob := host.Radio("bob", lab.Config{StateFile: filepath.Join(host.FullDisk(), "state")})
	reader := bob.StartCtl("events", "--json")
	lab.Eventually(t, "the reader to subscribe", func() error {
		if bob.Ctl("call", "fire"); reader.Stdout() == "" {
			bob.Ctl("hangup")
			return errors.New("it has printed nothing")
		}
		return nil
	})
	waitFloorFree(alice, bob)

	reader.Signal(syscall.SIGSTOP)
	defer reader.Signal(syscall.SIGCONT)
	resumeLog := bob.BlockLog()
	// Each alert is two long events and log lines, so every buffer on their way fills.
	const alerts, batch = 300, 50
	for n := range alerts {
		user := lab.URI(fmt.Sprint(strings.Repeat("x", 200), n))
		alert, err := monp.Standard.Append(nil, &monp.Message{Type: monp.GroupEmergencyAlert, Group: lab.Fire.ID, Originator: user, Organization: "x"})
		if err != nil {
			t.Fatal(err)
		}
		source.Send(netip.AddrPortFrom(host.Ports[0].IPv4, lab.MONPPort), alert)
		if n%batch == batch-1 {
			bob.WaitStatus("the alerts", func(s api.Status) bool { return len(s.Alerts)+int(s.Limits[api.LimitAlerts]) == n+1 })
		}
	}

	saying := alice.StartSay(word)
	bob.Ctl("alert", "fire")
	bob.WaitStatus("the full disk", hasProblem("state"))
	saying.WantExit(0)
	bob.WaitHeard(word)
	waitFloorFree(alice, bob)
	bob.Say(answer)
	alice.WaitHeard(answer)

	// Both were indeed blocked, and say what they lost.
	reader.Signal(syscall.SIGCONT)
	reader.WaitOutput(`"event":"overflow"`)
	resumeLog()
	bob.WaitOutput("log lines were dropped")
	if text := bob.Ctl("status"); !strings.Contains(text, "44 alerts") {
		t.Errorf("the status does not count the 44 alerts beyond 256:\n%.500s", text)
	}
}
