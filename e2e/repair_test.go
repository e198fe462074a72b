package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestInterfaceMissingAtStart(t *testing.T) {
	each(t, []string{"named", "unnamed"}, func(t *testing.T, how string) {
		lan := lab.NewLAN(t)
		bob, h := lan.Radio("bob", lab.Config{}), lab.NewHost(t, "alice")
		h.Unprivileged = true
		config, words := lab.Config{}, `no interface "lan0"`
		if how == "unnamed" {
			config, words = lab.Config{AnyInterface: true}, "no interface is up"
		}
		alice := h.Radio("alice", config)
		if !hasProblem("interface")(alice.Status()) {
			t.Error("the first status shows no fault")
		}
		alice.StartSay(word).WantExit(1, words)

		lan.Plug(h)
		alice.WaitStatus("no problem", hasNoProblem)
		if name := alice.Status().Interface; name != "lan0" {
			t.Errorf("the status names the interface %q", name)
		}
		if e := bob.WaitEvent(api.EventPeer); e.User != alice.User {
			t.Errorf("bob heard of %s, want alice's announcement", e.User)
		}
		bob.Say(word)
		alice.WaitHeard(word)
	})
}

// loudTalker returns a radio whose microphone hears speech for half a minute.
func loudTalker(h *lab.Host, name string, group lab.Group) *lab.Radio {
	config := in(group)
	config.Audio.Input = "file:" + h.WriteClip(slices.Repeat(word, 45))
	return h.Radio(name, config)
}

// waitSpeech waits until more packets of speech reach the listener's jitter buffer,
// and returns how long after since that was.
func waitSpeech(listener *lab.Radio, since time.Time) time.Duration {
	before := listener.Status().Speech.Received
	listener.WaitStatus("more speech", func(s api.Status) bool { return s.Speech.Received > before })
	return time.Since(since)
}

// linkFaults are what can befall a port. Each has the words of the status meanwhile.
var linkFaults = []struct {
	words      string
	harm, mend func(*lab.Host, *lab.Port)
}{
	{"has no carrier", func(_ *lab.Host, p *lab.Port) { p.Unplug() }, func(_ *lab.Host, p *lab.Port) { p.Replug() }},
	{"is down", ip("link set lan0 down"), ip("link set lan0 up")},
	{"has no IPv", ip("address flush dev lan0"), ip("address add 192.0.2.77/24 dev lan0", "address add 2001:db8::77/64 dev lan0")},
	{"no interface", ip("link set lan0 down", "link set lan0 name other"), ip("link set other name lan0", "link set lan0 up")},
	{"no interface", func(_ *lab.Host, p *lab.Port) { p.Remove() }, func(_ *lab.Host, p *lab.Port) { p.Create() }},
}

func ip(commands ...string) func(*lab.Host, *lab.Port) {
	return func(h *lab.Host, _ *lab.Port) { h.IP(commands...) }
}

// The key is pressed once. With -v, the test prints how soon speech is back.
func TestHeldKeyIsHeardAgain(t *testing.T) {
	each(t, []string{"IPv4 talker", "IPv6 talker", "IPv4 listener", "IPv6 listener"}, func(t *testing.T, name string) {
		family, who, _ := strings.Cut(name, " ")
		lan := lab.NewLAN(t)
		alice, bob := loudTalker(lan.Host("alice"), "alice", families[family]), lan.Radio("bob", in(families[family]))
		victim := map[string]*lab.Radio{"talker": alice, "listener": bob}[who]
		alice.Ctl("press")
		waitSpeech(bob, time.Now())
		for _, fault := range linkFaults {
			fault.harm(victim.Host, victim.Host.Ports[0])
			waitProblem(victim, "interface", fault.words)
			mended := time.Now()
			fault.mend(victim.Host, victim.Host.Ports[0])
			t.Logf("%s: speech is back after %v", fault.words, waitSpeech(bob, mended))
			victim.WaitStatus("no problem", hasNoProblem)
		}
		alice.Ctl("release")
		waitFloorFree(alice, bob)
		played := len(bob.Heard())
		alice.Say(answer)
		lab.Eventually(t, "bob to play the next burst", func() error {
			if n := len(bob.Heard()) - played; n < len(answer) {
				return fmt.Errorf("he has played %d of %d samples", n, len(answer))
			}
			return nil
		})
	})
}

func TestInterfaceRecreatedManyTimes(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := loudTalker(lan.Host("alice"), "alice", lab.Fire), lan.Radio("bob", lab.Config{})
	alice.Ctl("press")
	waitSpeech(bob, time.Now())
	before, port := bob.Descriptors(), bob.Host.Ports[0]
	var slowest time.Duration
	for range 25 {
		port.Remove()
		mended := time.Now()
		port.Create()
		slowest = max(slowest, waitSpeech(bob, mended))
	}
	t.Logf("speech is back after at most %v; %d descriptors before, %d after", slowest, before, bob.Descriptors())
	bob.WaitStatus("no problem", hasNoProblem)
	lab.Eventually(t, "as few descriptors as before", func() error {
		if now := bob.Descriptors(); now > before {
			return fmt.Errorf("%d are open, and %d were", now, before)
		}
		return nil
	})
}

func TestSpeechReturnsBehindASnoopingBridge(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	talker, listener := lan.Host("alice"), lan.Host("bob")
	lan.Snoop()
	alice, bob := loudTalker(talker, "alice", lab.Fire), listener.Radio("bob", lab.Config{})
	alice.Ctl("press")
	waitSpeech(bob, time.Now())
	time.Sleep(200 * time.Millisecond) // for the last answer to the querier
	listener.Ports[0].Unplug()
	waitProblem(bob, "interface", "has no carrier")
	mended := time.Now()
	listener.Ports[0].Replug()
	t.Logf("speech is back after %v", waitSpeech(bob, mended))
}

func TestPrivateCallOutlastsItsInterfaceButNotItsAddress(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Host("bob")
	callee := bob.Radio("bob", lab.Config{Tables: contact("alice", alice.Host.Ports[0].IPv4)})
	callee.Ctl("call", "alice")
	bob.Ports[0].Remove()
	waitProblem(callee, "interface", "no interface")
	bob.Ports[0].Create()
	callee.WaitStatus("no problem", hasNoProblem)
	callee.Say(word)
	alice.WaitHeard(word)

	bob.IP("address delete 192.0.2.2/24 dev lan0", "address add 192.0.2.77/24 dev lan0")
	callee.WaitStatus("no call", func(s api.Status) bool {
		return !slices.ContainsFunc(s.Calls, func(c api.Call) bool { return c.Active })
	})
}
