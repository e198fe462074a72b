package ue_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/ue"
)

const (
	bobsSSRC = 7
	// firstCall is the channel after the one on which fire waits between calls.
	firstCall ue.ChannelID = 2
)

// listeners each return a radio in a call of bob's.
var listeners = map[string]func(*testing.T) radio{
	"group": func(t *testing.T) radio {
		r := newRadio(t, settings(t, ""))
		r.receive(announcement())
		return r
	},
	"keyed group": func(t *testing.T) radio {
		cfg := withKey(t)
		r := newRadio(t, cfg)
		r.receiveSigned(announcement(), cfg.Groups[0].Keys)
		return r
	},
	"broadcast": func(t *testing.T) radio {
		r := newRadio(t, settings(t, ""))
		r.receive(broadcast())
		return r
	},
	"broadcast on a call's ports": func(t *testing.T) radio {
		r := newRadio(t, settings(t, ""))
		r.receive(announcement())
		r.receive(broadcast())
		return r
	},
	"private": func(t *testing.T) radio {
		r := newRadio(t, settings(t, ""))
		r.receive(setupRequest(bob, sdp("192.0.2.2")))
		return r
	},
	"full duplex": func(t *testing.T) radio {
		r := newRadio(t, settings(t, ""))
		r.receive(setupRequest(bob, speechAt("192.0.2.2")))
		return r
	},
	"served group":   func(t *testing.T) radio { return invited(t, fire) },
	"served private": func(t *testing.T) radio { return invited(t, "") },
}

func invited(t *testing.T, group string) radio {
	r := newRadio(t, withServer(t, "auto"))
	r.ServerReady()
	r.Invited(ue.Invitation{Group: group, Situation: ue.Situation{Type: api.TypeNormal, User: bob, SDP: sdp("192.0.2.2")}}, mute{r.world})
	return r
}

func (r radio) bobTalks(kind floor.Indicator) {
	taken := r.encodeFloor(floor.Message{
		Type: floor.Taken, SSRC: bobsSSRC, PartySSRC: bobsSSRC, User: bob, GrantedParty: bob,
		Present:   floor.Fields(floor.FieldUser, floor.FieldGrantedParty, floor.FieldSSRC, floor.FieldIndicator),
		Indicator: kind,
	})
	for id := firstCall; id <= r.last; id++ {
		r.ReceiveFloor(id, taken, stranger)
	}
}

// hearPacket is what the daemon's loop does for each packet of speech.
func (r radio) hearPacket() {
	r.clock.AdvanceTo(r.clock.Now().Add(20 * time.Millisecond))
	for id := firstCall; id <= r.last; id++ {
		r.HeardSpeech(id, bobsSSRC, stranger)
	}
	r.Deadline()
}

func TestSpeechAllocatesNothing(t *testing.T) {
	for name, listener := range listeners {
		t.Run(name, func(t *testing.T) {
			r, kind := listener(t), floor.IndicatorNormal
			if strings.HasPrefix(name, "broadcast") {
				kind = floor.IndicatorBroadcast
			}
			r.bobTalks(kind)
			// One run of many packets, since an average would round a rare allocation away.
			allocations := testing.AllocsPerRun(1, func() {
				for range 100 {
					r.hearPacket()
				}
			})
			if allocations != 0 {
				t.Errorf("%v allocations for 100 packets, want none", allocations)
			}
			if calls := r.Status().Calls; !slices.ContainsFunc(calls, func(c api.Call) bool { return c.Active && c.Talker == bob }) {
				t.Errorf("bob is not being played in %+v", calls)
			}
		})
	}
}

// The announcement is repeated after two to four thirds of T3, which is 10 s.
func TestASilentCallWakesTheRadioOnlyToAnnounce(t *testing.T) {
	r := newRadio(t, settings(t, ""))
	r.do(api.Command{Verb: api.VerbCall})
	r.wait(time.Second)
	r.sent = nil
	woken := r.wait(5 * time.Minute)
	if woken != len(r.sent) || woken < 22 || woken > 45 {
		t.Errorf("in 5 minutes the radio woke %d times and sent %d messages, want 22 to 45 of each", woken, len(r.sent))
	}
}

func BenchmarkHeardSpeech(b *testing.B) {
	for _, peers := range []int{1, 1000} {
		b.Run(fmt.Sprint(peers, " peers"), func(b *testing.B) {
			r := newRadio(b, settings(b, ""))
			r.receive(announcement())
			for n := range peers {
				r.Discovered(user(n), []netip.AddrPort{stranger})
				r.ReceiveFloor(r.last, r.request(n+bobsSSRC), stranger)
			}
			r.bobTalks(floor.IndicatorNormal)
			for b.Loop() {
				r.hearPacket()
			}
		})
	}
}
