package e2e

import (
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// patientPrivate repeats each message for 10 s. It ends in its table, so that a
// test can add to it.
const patientPrivate = "[timers.private]\nc1 = 250\nc2 = 250\nc4 = 250\n"

// privateRadio starts a radio without mDNS, that has the other hosts' users as
// contacts. c.Tables goes on in [timers.private].
func privateRadio(h *lab.Host, c lab.Config, others ...*lab.Host) *lab.Radio {
	c.Tables = patientPrivate + c.Tables + "\n"
	for _, other := range others {
		c.Tables += contact(other.Name, other.Ports[0].IPv4)
	}
	c.Flags = append(slices.Clone(c.Flags), "--discovery=false")
	return h.Radio(h.Name, c)
}

// aliceAndBob returns two radios that know each other.
func aliceAndBob(lan *lab.LAN, forAlice, forBob lab.Config) (alice, bob *lab.Radio) {
	a, b := lan.Host("alice"), lan.Host("bob")
	return privateRadio(a, forAlice, b), privateRadio(b, forBob, a)
}

func waitPrivate(r *lab.Radio, state string) api.Call {
	return r.WaitCall("a private call in "+state, func(c api.Call) bool { return c.Kind == api.KindPrivate && c.State == state })
}

func waitPrivateEnded(radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitStatus("no private call", func(s api.Status) bool {
			return !slices.ContainsFunc(s.Calls, func(c api.Call) bool { return c.Kind == api.KindPrivate && c.State != "S1" })
		})
	}
}

// converse checks that two radios are in one private call, speaks both ways, and
// has the second hang up.
func converse(t *testing.T, first, second *lab.Radio) {
	t.Helper()
	a, b := waitPrivate(first, "S4"), waitPrivate(second, "S4")
	if a.ID != b.ID || a.Originator != b.Originator || a.Target != second.User || b.Target != first.User {
		t.Errorf("one is in %+v, the other in %+v", a, b)
	}
	first.Say(word)
	second.WaitHeard(word)
	second.Say(answer)
	first.WaitHeard(answer)
	second.Ctl("hangup")
	waitPrivateEnded(first, second)
}

func TestPrivateCallCarriesSpeechBothWays(t *testing.T) {
	cases := []string{"standard IPv4", "standard IPv6", "standard link-local", "draft IPv4", "draft IPv6", "draft link-local"}
	each(t, cases, func(t *testing.T, name string) {
		wire, family, _ := strings.Cut(name, " ")
		lan := lab.NewLAN(t)
		capture, a, b := lan.Capture(), lan.Host("alice"), lan.Host("bob")
		port := b.Ports[0]
		address := map[string]netip.Addr{"IPv4": port.IPv4, "IPv6": port.IPv6, "link-local": port.LinkLocal}[family]
		alice := privateRadio(a, lab.Config{Wire: wire, Tables: contact("bob", address)})
		bob := privateRadio(b, lab.Config{Wire: wire})

		alice.Ctl("call", "bob")
		converse(t, alice, bob)
		for _, p := range capture.Wait(1, "alice's packets", lab.From(a.Ports[0])) {
			if to := p.To.Port(); p.To.Addr() != address || p.TTL != 255 || to != lab.MONPPort && (to < 24000 || to > 31999) {
				t.Fatalf("alice sent to %v with TTL %d; want %v, port 8809 or 24000 to 31999, and 255", p.To, p.TTL, address)
			}
		}
	})
}

// They know each other only from the group, and each is the callee once.
func TestPrivateCallOnOneHost(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		host := lab.NewLAN(t).Host("shared")
		c := lab.Config{Wire: wire, Tables: patientPrivate, Flags: []string{"--discovery=false"}}
		alice, bob := host.Radio("alice", c), host.Radio("bob", c)
		placeCall(bob, alice)
		alice.Ctl("call", "bob")
		converse(t, alice, bob)

		bob.Ctl("call", "alice")
		bob.Say(word)
		alice.WaitHeard(answer, word)
	})
}

func TestBackOnTheGroupAfterAPrivateCall(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob, carol := privateRadio(lan.Host("alice"), lab.Config{}), privateRadio(lan.Host("bob"), lab.Config{}), lan.Radio("carol", lab.Config{})
	placeCall(bob, alice, carol)
	peers := fromJSON[[]api.Peer](t, alice.Ctl("peers", "--json"))
	if len(peers) == 0 || peers[0].User != bob.User || peers[0].Found != api.FoundTraffic {
		t.Fatalf("alice knows %+v, want bob from his traffic", peers)
	}

	alice.Ctl("call", "bob")
	converse(t, alice, bob)
	carol.WantSilence()

	alice.Say(answer)
	carol.WaitHeard(answer)
	bob.WaitHeard(word, answer)
}

func TestFullDuplex(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan := lab.NewLAN(t)
		a, b := lan.Host("alice"), lan.Host("bob")
		alice := privateRadio(a, lab.Config{Wire: wire, Audio: lab.Audio{Input: "file:" + a.WriteClip(word)}}, b)
		bob := privateRadio(b, lab.Config{Wire: wire, Audio: lab.Audio{Input: "file:" + b.WriteClip(answer)}})

		alice.Ctl("call", "bob", "--no-floor")
		for _, r := range []*lab.Radio{alice, bob} {
			if e := r.WaitEvent(api.EventMicrophoneOpen); e.Call == nil || !e.Call.Duplex || e.Call.Floor != "" {
				t.Errorf("%s was told %+v, want a call without floor control", r.User, e)
			}
		}
		bob.WaitHeard(word)
		alice.WaitHeard(answer)
		alice.Ctl("hangup")
		waitPrivateEnded(alice, bob)
	})
}

func TestManualPrivateCall(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		alice, bob := aliceAndBob(lab.NewLAN(t), lab.Config{Wire: wire}, lab.Config{Wire: wire})
		ring := func() *lab.Process {
			call := alice.StartCtl("call", "bob", "--manual")
			bob.WaitEvent(api.EventIncoming)
			alice.WaitEvent(api.EventRinging)
			return call
		}

		cancelled := ring()
		alice.Ctl("hangup")
		cancelled.WantExit(1)
		waitPrivateEnded(alice, bob)
		bob.StartCtl("accept").WantExit(1, "no call")

		ring().Signal(syscall.SIGKILL)
		waitPrivateEnded(alice, bob)

		answered := ring()
		bob.Ctl("accept")
		answered.WantExit(0)
		converse(t, alice, bob)
	})
}

func TestNeverAnsweringAutomatically(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	alice, bob := aliceAndBob(lan, lab.Config{}, lab.Config{Flags: []string{"--private-answer=manual"}})
	fromBob := lab.From(bob.Host.Ports[0])

	call := alice.StartCtl("call", "bob", "--no-floor")
	if e := bob.WaitEvent(api.EventIncoming); !strings.Contains(e.Message, "microphone open") {
		t.Errorf("bob is not warned: %s", e.Message)
	}
	const ringing = 9
	for _, p := range capture.Wait(5, "bob to ring on", fromBob) {
		if p.To.Port() != lab.MONPPort || p.Payload[0] != ringing {
			t.Fatalf("before he answered, bob sent % x to %v", p.Payload, p.To)
		}
	}
	bob.Ctl("accept")
	call.WantExit(0)
	bob.WaitEvent(api.EventMicrophoneOpen)
}

func TestCallTellsFailuresApart(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan := lab.NewLAN(t)
		a, b, c, off := lan.Host("alice"), lan.Host("bob"), lan.Host("carol"), lan.Host("erin")
		alice, bob := privateRadio(a, lab.Config{Wire: wire}, b, c), privateRadio(b, lab.Config{Wire: wire})
		carol := privateRadio(c, lab.Config{Wire: wire, Tables: `t2 = "300ms"`}, b)
		hasty := lan.Radio("dave", lab.Config{Wire: wire, Tables: contact("erin", off.Ports[0].IPv4), Flags: []string{"--discovery=false"}})
		want := func(call *lab.Process, code api.Code, words string) {
			t.Helper()
			if got := fromJSON[api.Error](t, call.WantExit(1, words).Stdout()); got.Code != code {
				t.Errorf("got %+v, want the code %s", got, code)
			}
		}

		want(alice.StartCtl("call", "nobody", "--json"), "unknown-target", "unknown user")
		want(hasty.StartCtl("call", "erin", "--json"), "unreachable", "unreachable")
		want(alice.StartCtl("call", "carol", "--manual", "--json"), "no-answer", "no answer")
		carol.WaitEvent(api.EventMissed)

		call := alice.StartCtl("call", "bob", "--manual", "--json")
		bob.WaitEvent(api.EventIncoming)
		bob.Ctl("reject")
		want(call, "rejected", "rejected")

		alice.Ctl("call", "bob")
		want(carol.StartCtl("call", "bob", "--json"), "busy", "busy")
		if e := bob.WaitEvent(api.EventMissed); e.User != carol.User {
			t.Errorf("bob missed %+v, want carol's call", e)
		}
		alice.Say(word)
		bob.WaitHeard(word)
	})
}

// A partition holds both requests back until each user has called.
func TestCrossingCallsBecomeOne(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		c := lab.Config{Wire: wire, Tables: `tz = "20s"`}
		alice, bob := aliceAndBob(lab.NewLAN(t), c, c)
		bob.Host.Ports[0].Partition()
		first, second := alice.StartCtl("call", "bob"), bob.StartCtl("call", "alice")
		lower := min(waitPrivate(alice, "S2").ID, waitPrivate(bob, "S2").ID)
		bob.Host.Ports[0].Heal()

		first.WantExit(0)
		second.WantExit(0)
		if id := waitPrivate(alice, "S4").ID; id != lower {
			t.Errorf("call %d stands, want the lower identifier, %d", id, lower)
		}
		converse(t, alice, bob)
	})
}
