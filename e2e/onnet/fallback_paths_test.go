package onnet

import (
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// autoCrew returns a server that knows alice, bob and carol, and automatic radios of the
// first two.
func autoCrew(t *testing.T) (server *lab.Server, alice, bob *lab.Radio) {
	t.Helper()
	server = lab.NewLAN(t).Server(lab.Crew("alice", "bob", "carol"))
	return server, server.Radio("alice", auto), server.Radio("bob", auto)
}

// strand takes the server, and nothing else, out of one radio's reach. Each sends to a
// link address that nobody has, so neither can tell.
func strand(server *lab.Server, r *lab.Radio) (heal func()) {
	both := func(verb, rest string) {
		server.Host.IP("neigh " + verb + " " + r.Host.Ports[0].IPv4.String() + " dev lan0" + rest)
		r.Host.IP("neigh " + verb + " " + server.Address.Addr().String() + " dev lan0" + rest)
	}
	both("replace", " lladdr 02:00:00:00:00:ff nud permanent")
	return func() { both("del", "") }
}

// fallBack makes each radio find that its server is gone, by asking for the floor.
func fallBack(radios ...*lab.Radio) {
	for _, r := range radios {
		r.Ctl("press")
		r.Ctl("release")
		r.WaitStatus("off-network", func(s api.Status) bool { return s.Network == "off" })
	}
}

// waitOnlyCall waits until each radio shows one call, active and of a type.
func waitOnlyCall(t api.CallType, radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitStatus("one call, of type "+string(t), func(s api.Status) bool {
			return len(s.Calls) == 1 && s.Calls[0].Active && s.Calls[0].Type == t
		})
	}
}

func TestPressIsServedOffNetworkWhenTheServerIsSilentlyGone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		inCall bool
		target string
	}{
		"no call": {false, "fire"}, "group call": {true, "fire"}, "new private call": {false, "bob"}, "private call": {true, "bob"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, alice, bob := autoCrew(t)
			if c.inCall {
				alice.Ctl("call", c.target)
				waitActive(bob)
			}
			server.Host.Ports[0].Partition()
			pressed := time.Now()
			alice.Say(word, c.target)
			bob.WaitHeard(word)

			granted := alice.WaitEvent(api.EventGranted)
			took := granted.Time.Sub(pressed)
			if t.Logf("granted after %v", took); took > 5*time.Second || granted.Call.Served {
				t.Errorf("granted after %v in %+v", took, granted.Call)
			}
			if events := alice.Events(api.EventNetwork); events[len(events)-1].Network != "off" {
				t.Errorf("alice was told %+v", events)
			}
			waitOnlyCall(api.TypeNormal, alice, bob)
		})
	}
}

func TestHeldKeyGoesOnOffNetworkWhenTheServerIsCutInMidBurst(t *testing.T) {
	t.Parallel()
	server, alice, bob := autoCrew(t)
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	server.Host.Ports[0].Partition()

	wantWords(t, alice.WaitEvent(api.EventNotice).Message, "say your last words again")
	alice.WaitCall("the floor off-network", func(c api.Call) bool { return !c.Served && c.Floor == api.FloorHasPermission })
	bob.WaitCall("alice talking off-network", func(c api.Call) bool { return !c.Served && c.Talker == alice.User })
}

func TestRadioStartsWithNoServerAndGoesOverOnlyBetweenBursts(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob"))
	server.Kill()
	alice, bob := lan.Radio("alice", server.Account("alice", auto)), lan.Radio("bob", server.Account("bob", auto))
	alice.Say(word)
	bob.WaitHeard(word)

	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	server.Start()
	for _, r := range []*lab.Radio{alice, bob} {
		if s := r.WaitStatus("a login", func(s api.Status) bool { return s.Server.Registered }); s.Network != "off" {
			t.Errorf("%s went over in mid-burst", r.User)
		}
	}
	bob.Ctl("hangup") // which ends the burst for him, with no word from floor control
	bob.WaitRegistered()
	alice.Ctl("release")
	alice.WaitRegistered()
}

func TestRadioDoesNotFlapOnAMarginalLink(t *testing.T) {
	t.Parallel()
	server := lab.NewLAN(t).Server(lab.Crew("alice"))
	alice, link := server.Radio("alice", auto), server.Host.Ports[0]
	link.Partition()
	alice.Ctl("call")
	for range 3 {
		link.Heal()
		time.Sleep(1200 * time.Millisecond)
		link.Partition()
		time.Sleep(1300 * time.Millisecond)
	}
	if s := alice.Status(); s.Network != "off" {
		t.Error("alice trusts a link that is down half of the time")
	}
	link.Heal()
	healed := time.Now()
	alice.WaitRegistered()
	t.Logf("back after %v", time.Since(healed))
	var changes []string
	for _, e := range alice.Events(api.EventNetwork) {
		changes = append(changes, e.Network)
	}
	if got := strings.Join(changes, " "); strings.Count(got, "off") != 1 {
		t.Errorf("the network went %s", got)
	}
}

func TestReplyReachesAMemberWhoHasLostTheServer(t *testing.T) {
	t.Parallel()
	server, alice, bob := autoCrew(t)
	carol := server.Radio("carol", lab.Config{})
	alice.Ctl("call")
	waitActive(bob, carol)
	heal := strand(server, bob)

	bob.Say(word)
	alice.WaitHeard(word)
	alice.Say(answer)
	bob.WaitHeard(answer)
	carol.WantSilence()
	if alice.Status().Network != "on" {
		t.Error("alice left her server")
	}
	waitOnlyCall(api.TypeNormal, alice)

	// Her answer must not keep him off the server, and his next burst brings her back.
	heal()
	bob.WaitRegistered()
	bob.Say(word)
	alice.WaitHeard(word, word)
	alice.Say(answer)
	carol.WaitHeard(word, answer)
	bob.WaitHeard(answer, answer)
}

func TestOneTalkerAndOneCallAcrossBothPaths(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	server := lan.Server(lab.Crew("alice", "bob", "carol"))
	alice, remote, direct := server.Radio("alice", auto), server.Radio("bob", lab.Config{}), lan.Radio("carol", lab.Config{})
	alice.Ctl("call")
	direct.Ctl("press")
	alice.WaitTalker(direct.User)
	wantDenied := func(talker string) {
		t.Helper()
		if p := alice.StartCtl("press"); p.Wait() == 0 || !strings.Contains(p.Stderr(), talker+" has the floor") {
			t.Errorf("alice talked over %s: %s%s", talker, p.Stdout(), p.Stderr())
		}
	}
	wantDenied("carol")
	remote.Ctl("press")
	alice.WaitStatus("that bob has talked", func(api.Status) bool { return len(alice.Events(api.EventTalker)) > 1 })
	wantDenied("bob")
	remote.Ctl("release")
	direct.Ctl("release")

	alice.Ctl("upgrade", "--emergency")
	waitOnlyCall(api.TypeEmergency, alice, remote, direct)
	alice.Ctl("downgrade")
	waitOnlyCall(api.TypeNormal, alice, remote, direct)
	alice.Ctl("upgrade", "--emergency")
	waitOnlyCall(api.TypeEmergency, alice, remote, direct)
	remote.Ctl("downgrade")
	waitOnlyCall(api.TypeNormal, alice, remote, direct)
	if told := alice.Events(api.EventType); len(told) != 4 {
		t.Errorf("alice was told of four changes by %+v", told)
	}

	alice.Ctl("hangup")
	lab.WaitNoCall(remote)
	if calls := alice.Status().Calls; len(calls) != 1 || calls[0].Active {
		t.Errorf("after hangup alice has %+v", calls)
	}
}
