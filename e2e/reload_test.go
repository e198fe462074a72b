package e2e

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// hangUpWith replaces the groups in a radio's file, and all after them, and sends SIGHUP.
func hangUpWith(t *testing.T, r *lab.Radio, tables string, groups ...lab.Group) {
	t.Helper()
	name := r.Host.Name + ".toml"
	old, readErr := os.ReadFile(r.Host.Path(name))
	list, err := toml.Marshal(struct {
		Groups []lab.Group `toml:"group"`
	}{groups})
	if err = errors.Join(readErr, err); err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(string(old), "[[group]]")
	r.Host.WriteFile(name, []byte(head+string(list)+tables))
	r.Signal(syscall.SIGHUP)
}

// reload is hangUpWith for a file that is right.
func reload(t *testing.T, r *lab.Radio, tables string, groups ...lab.Group) {
	t.Helper()
	hangUpWith(t, r, tables, groups...)
	r.WaitEvent(api.EventReloaded)
}

func wantGroups(t *testing.T, r *lab.Radio, want ...string) {
	t.Helper()
	var got []string
	for _, g := range r.Status().Groups {
		got = append(got, g.Name+"="+g.Address)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the groups are %q, want %q", got, want)
	}
}

// Both ends of a burst reload while it lasts.
func TestReloadKeepsAnotherGroupsBurst(t *testing.T) {
	t.Parallel()
	air, sea, moved := lab.NewGroup("air", "239.10.0.3"), lab.NewGroup("sea", "239.10.0.4"), lab.NewGroup("medic", "239.10.0.5")
	renamed := lab.Fire
	renamed.Name = "brigade"
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", in(lab.Fire, medic, air)), lan.Radio("bob", in(lab.Fire, medic, air))
	alice.Ctl("call", "air")
	alice.Ctl("call", "medic")

	alice.Ctl("press", "fire")
	before := bob.WaitTalker(alice.User)
	reload(t, bob, "", sea, moved, renamed)
	reload(t, alice, "", sea, moved, lab.Fire)
	wantGroups(t, bob, "sea=239.10.0.4", "medic=239.10.0.5", "brigade=239.10.0.1")
	s := bob.Status()
	if len(s.Calls) != 1 || s.Calls[0].ID != before.ID || s.Calls[0].Talker != alice.User || !s.Groups[2].Selected || len(s.Problems) > 0 {
		t.Fatalf("want only fire's call, still selected and with its talker; got %+v", s)
	}
	bob.WaitStatus("more of the burst, and none lost", func(now api.Status) bool {
		return now.Speech.Received > s.Speech.Received+5 && now.Speech.Lost == 0
	})
	alice.Ctl("release")
	if talkers := bob.Events(api.EventTalker); len(talkers) != 1 {
		t.Errorf("the burst began more than once: %+v", talkers)
	}

	bob.StartCtl("call", "air").WantExit(1, "air")
	bob.Say(word, "sea")
	bob.Say(answer, "medic")
	alice.WaitHeard(word, answer)
}

func TestReloadKeepsAPrivateCall(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := aliceAndBob(lan, lab.Config{}, lab.Config{})
	carol := privateRadio(lan.Host("carol"), in(medic))
	alice.Ctl("call", "bob")

	say := alice.StartSay(word)
	reload(t, alice, patientPrivate+contact("carol", netip.MustParseAddr("192.0.2.250")), lab.Fire)
	reload(t, bob, patientPrivate, medic)
	say.WantExit(0)
	bob.WaitHeard(word)
	alice.Ctl("hangup")
	waitPrivateEnded(alice, bob)

	reload(t, alice, patientPrivate+contact("carol", carol.Host.Ports[0].IPv4)+"name = 'chief'\n", lab.Fire)
	alice.Ctl("call", "chief")
	alice.Ctl("hangup")
	reload(t, alice, patientPrivate, lab.Fire)
	alice.StartCtl("call", "chief").WantExit(1, "chief")
}

func TestReloadThatRemovesTheGroupInUse(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", in(lab.Fire, medic)), lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	alice.Ctl("press")
	bob.WaitTalker(alice.User)

	hangUpWith(t, alice, "", medic)
	bob.WaitFloor(api.FloorSilence)
	// The talk key now speaks to other people, and the user must know.
	if e := alice.WaitEvent(api.EventSelected); e.Target != medic.ID {
		t.Errorf("got %+v, want medic selected", e)
	}
	if calls := alice.Status().Calls; len(calls) > 0 {
		t.Errorf("alice is still in %+v", calls)
	}
}

func TestReloadNeverLosesAnAlert(t *testing.T) {
	t.Parallel()
	moved := lab.NewGroup("fire", "239.10.0.9")
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", in(moved))
	alice.Ctl("alert")

	reload(t, alice, "", medic)
	alice.WaitStatus("that its alert is not being sent", hasProblem("alert"))
	reload(t, alice, "", moved)
	if e := bob.WaitEvent(api.EventAlert); e.User != alice.User {
		t.Errorf("bob got %+v", e)
	}
	if s := alice.Status(); len(s.Problems) > 0 || len(s.Alerts) != 1 {
		t.Errorf("alice has the problems %+v and alerts %+v", s.Problems, s.Alerts)
	}
}

func TestReloadThatFallsShortIsReported(t *testing.T) {
	t.Parallel()
	alice := lab.NewLAN(t).Radio("alice", lab.Config{})
	alice.Ctl("press")
	before := alice.Status()
	wantProblem := func(words ...string) {
		t.Helper()
		e := alice.WaitEvent(api.EventProblem)
		for _, word := range words {
			if !strings.Contains(e.Message, word) {
				t.Errorf("%q lacks %q", e.Message, word)
			}
		}
		alice.WaitStatus("the problem", hasProblem("configuration"))
	}
	wantNoChange := func(words ...string) {
		t.Helper()
		wantProblem(append(words, "changed nothing")...)
		if s := alice.Status(); !reflect.DeepEqual(s.Groups, before.Groups) || len(s.Calls) != 1 || s.Calls[0].Floor != api.FloorHasPermission {
			t.Errorf("the radio changed to %+v", s)
		}
	}

	for range 2 { // the same mistake is news again
		hangUpWith(t, alice, "addrss = '239.10.0.7'\n", medic)
		wantNoChange("alice.toml:", "addrss", `"address"`)
	}

	// The file is right, but another program has the last group's port.
	var squatter net.PacketConn
	alice.Host.Do("take a port", func() (err error) {
		squatter, err = net.ListenPacket("udp4", ":30000")
		return err
	})
	defer squatter.Close()
	blocked := lab.NewGroup("air", "239.10.0.3")
	blocked.AudioPort = 30000
	hangUpWith(t, alice, "", medic, blocked)
	wantNoChange("air", "30000")

	hangUpWith(t, alice, "[dscp]\nspeech = 8\n", lab.Fire, medic)
	wantProblem("restart")
	wantGroups(t, alice, "fire=239.10.0.1", "medic=239.10.0.2")

	hangUpWith(t, alice, "", lab.Fire)
	alice.WaitEvent(api.EventRecovered)
	wantGroups(t, alice, "fire=239.10.0.1")
}
