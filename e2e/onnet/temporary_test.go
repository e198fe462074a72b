package onnet

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// twoServers returns the server of a temporary group, with settings in that group's table,
// and its partner. medic starts the radio of a partner's user.
func twoServers(t *testing.T, method, settings string) (primary *lab.Server, partner *lab.Process, medic func(name string) *lab.Radio) {
	t.Helper()
	lan := lab.NewLAN(t)
	primary = lan.Server(lab.Crew("alice", "dave") + `
				[[group]]
				id = "incident"
				constituents = ["fire", "sip:medic@example.net"]
` + settings + `
				[[partner]]
				domain = "example.net"
				address = "192.0.2.2"`)
	host := lan.Host("partner")
	partner = host.Start("mcptt-server", "--config", host.WriteFile("server.toml", fmt.Appendf(nil, `
				listen = "192.0.2.2"
				domain = "example.net"
				user = [{id = "bob", password = %q}, {id = "carol", password = %q}]
				[[group]]
				id = "medic"
				members = ["bob", "carol"]
				temporary_group = "sip:incident@example.org"
				regrouping = %q
				[[partner]]
				domain = "example.org"
				address = "192.0.2.1"`, lab.Password("bob"), lab.Password("carol"), method)))
	partner.WaitOutput("is running")
	medic = func(name string) *lab.Radio {
		g := lab.NewGroup("medic", "239.10.0.2")
		g.ID = "sip:medic@example.net"
		r := lan.Radio(name, lab.Config{
			Network: "on", Groups: []lab.Group{g}, Flags: []string{"--user", "sip:" + name + "@example.net"},
			Tables: fmt.Sprintf("[server]\naddress = \"192.0.2.2\"\npassword = %q", lab.Password(name)),
		})
		r.WaitRegistered()
		return r
	}
	return primary, partner, medic
}

func TestTemporaryGroupAcrossTwoServers(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"serve", "return-members"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			// Only pre-emption can end so long a burst.
			primary, _, medic := twoServers(t, method, "[timers.server]\nt2 = \"10m\"")
			alice, bob, carol := primary.Radio("alice", lab.Config{}), medic("bob"), medic("carol")

			lab.Converse(alice, bob)
			carol.WaitHeard(word, answer)

			carol.WaitFloor(api.FloorSilence)
			carol.Ctl("press")
			alice.WaitTalker("sip:carol@example.net")
			bob.WaitTalker("sip:carol@example.net")
			bob.Ctl("upgrade", "--emergency")
			alice.WaitCall("the emergency", func(c api.Call) bool { return c.Type == api.TypeEmergency })
			bob.Ctl("press")
			carol.WaitEvent(api.EventRevoked)
			alice.WaitTalker("sip:bob@example.net")
		})
	}
}

func TestPartnersUserStartsATemporaryCallAndQueues(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"serve", "return-members"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			primary, _, medic := twoServers(t, method, "")
			alice, bob, carol := primary.Radio("alice", lab.Config{}), medic("bob"), medic("carol")

			bob.Ctl("press")
			alice.WaitTalker("sip:bob@example.net")
			carol.WaitTalker("sip:bob@example.net")
			waiting := carol.StartSay(word)
			if call := carol.WaitFloor(api.FloorQueued); call.Position != 1 {
				t.Errorf("carol is in place %d", call.Position)
			}
			bob.Ctl("release")
			waiting.WantExit(0)
			alice.WaitHeard(word)
			bob.WaitHeard(word)
		})
	}
}

func TestBusyFloorIsDeniedAcrossServers(t *testing.T) {
	t.Parallel()
	primary, _, medic := twoServers(t, "serve", "queueing = false")
	alice, bob := primary.Radio("alice", lab.Config{}), medic("bob")

	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	bob.StartCtl("press").WantExit(1, "denied", "alice")
	alice.Ctl("release")
	bob.WaitFloor(api.FloorSilence)
	bob.Ctl("press")
	alice.WaitTalker("sip:bob@example.net")
}

func TestTemporaryGroupWorksWithItsPartnerDown(t *testing.T) {
	t.Parallel()
	primary, partner, _ := twoServers(t, "serve", "")
	partner.Signal(syscall.SIGKILL)
	partner.Wait()
	lab.Converse(primary.Radio("alice", lab.Config{}), primary.Radio("dave", lab.Config{}))
}
