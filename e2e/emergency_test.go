package e2e

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// waitType waits until each radio has an active call of a type.
func waitType(want api.CallType, radios ...*lab.Radio) {
	for _, r := range radios {
		r.WaitCall("an active call of type "+string(want), func(c api.Call) bool { return c.Active && c.Type == want })
	}
}

// Even a talker with a far higher priority gives way.
func TestEmergencyTakesTheFloorInMidBurst(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	chief := lan.Radio("chief", lab.Config{Priority: 255, Tables: patientFloor})
	bob, carol := lan.Radio("bob", lab.Config{Tables: patientFloor}), lan.Radio("carol", lab.Config{})
	chief.Ctl("press")
	bob.WaitTalker(chief.User)
	bob.StartCtl("press").WantExit(1, "denied")

	bob.Ctl("upgrade", "--emergency")
	waitType(api.TypeEmergency, chief, carol)
	bob.Say(word)
	chief.WaitEvent(api.EventRevoked)
	chief.WaitHeard(word)
	carol.WaitHeard(word)

	bob.Ctl("downgrade")
	waitType(api.TypeNormal, chief, bob, carol)
}

// The urgent call is the later one, which among equals would lose.
func TestIslandsMergeIntoTheMoreUrgentCall(t *testing.T) {
	each(t, []string{"emergency", "imminent-peril"}, func(t *testing.T, urgency string) {
		lan := lab.NewLAN(t)
		c := lab.Config{Tables: quickToAnnounce}
		alice, bob := lan.Radio("alice", c), lan.Radio("bob", c)
		bob.Host.Ports[0].Partition()
		placeCall(alice)
		// Start times are in whole seconds.
		time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
		bob.Ctl("call", "fire", "--"+urgency)
		urgent := bob.WaitState("S3")

		bob.Host.Ports[0].Heal()
		alice.WaitEvent(api.EventMerged)
		for _, r := range []*lab.Radio{alice, bob} {
			if c := r.WaitState("S3"); c.ID != urgent.ID || c.Originator != bob.User || c.Type != api.CallType(urgency) {
				t.Errorf("%s is in %+v, want %+v", r.User, c, urgent)
			}
		}
		alice.Say(word)
		bob.WaitHeard(word)
	})
}

func TestEmergencyIsHeardInAGroupThatWasLeft(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob, carol := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{}), lan.Radio("carol", lab.Config{})
	placeCall(alice, bob, carol)
	bob.Ctl("hangup")
	alice.Say(answer)
	carol.WaitHeard(answer)
	bob.WaitState("S6")
	bob.WantSilence()

	carol.Ctl("upgrade", "--emergency")
	carol.Say(word)
	bob.WaitHeard(word)
	carol.Ctl("downgrade")
	bob.WaitState("S6")
}

func TestEmergencyPrivateCall(t *testing.T) {
	t.Parallel()
	c := lab.Config{Tables: "cfp6 = 250"}
	alice, bob := aliceAndBob(lab.NewLAN(t), c, c)
	alice.Ctl("location", "-33.8568", "151.2153")
	alice.Ctl("call", "bob", "--emergency")
	waitType(api.TypeEmergency, alice, bob)
	if call := waitPrivate(bob, "S4"); call.Location != "geo:-33.8568,151.2153" {
		t.Errorf("bob is in %+v, want alice's location", call)
	}
	alice.Ctl("downgrade")
	waitType(api.TypeNormal, alice, bob)

	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	bob.Ctl("upgrade", "--emergency")
	waitType(api.TypeEmergency, alice, bob)
	bob.Say(word)
	alice.WaitEvent(api.EventRevoked)
	alice.WaitHeard(word)
	bob.Ctl("downgrade")
	waitType(api.TypeNormal, alice, bob)
}

// The peer's octets are written here. Its emergency must last for our TFG13,
// neither less nor for years, and our own must then count as the later change.
func TestPeerWithAWrongClock(t *testing.T) {
	stamps := map[string]int64{"1970": 5, "years ahead": time.Now().AddDate(20, 0, 0).Unix()}
	each(t, []string{"1970", "years ahead"}, func(t *testing.T, clock string) {
		const (
			sdp = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 239.10.0.1/255\r\nt=0 0\r\n" +
				"m=audio 20000 RTP/AVP 0\r\ni=speech\r\na=rtpmap:0 PCMU/8000\r\nm=application 20002 udp MCPTT\r\n"
			emergencyGroupCall = 3
			// Where an announcement has its call type, start time and time of the last change.
			typeAt, startAt, changeAt = 3, 6, 11
		)
		lan := lab.NewLAN(t)
		capture, peer := lan.Capture(), lan.Host("peer")
		bob := lan.Radio("bob", lab.Config{Tables: "[timers.group]\ntfg13 = \"1s\""})
		stamp := binary.BigEndian.AppendUint64(nil, uint64(stamps[clock]))[3:]
		message := announcement(lab.Fire, 4711, sdp)
		message[typeAt] = emergencyGroupCall
		copy(message[startAt:], stamp)
		copy(message[changeAt:], stamp)

		sent := time.Now()
		peer.Send(netip.AddrPortFrom(lab.Fire.Address, lab.MONPPort), message)
		raised, lapsed := bob.WaitEvent(api.EventType), bob.WaitEvent(api.EventType)
		if raised.Call.Type != api.TypeEmergency || lapsed.Call.Type != api.TypeNormal || lapsed.Time.Sub(sent) < time.Second {
			t.Errorf("%s, then %s after %v; want an emergency of 1 s", raised.Call.Type, lapsed.Call.Type, lapsed.Time.Sub(sent))
		}
		if call := bob.WaitState("S3"); call.ID != 4711 {
			t.Errorf("bob is in %+v, want the peer's call", call)
		}

		bob.Ctl("upgrade", "--emergency")
		capture.Wait(1, "an emergency stamped later than the peer's", lab.From(bob.Host.Ports[0]), lab.FirstOctet(monpAnnouncement),
			func(p lab.Packet) bool {
				return p.Payload[typeAt] == emergencyGroupCall && slices.Compare(p.Payload[changeAt:changeAt+5], stamp) > 0
			})
	})
}
