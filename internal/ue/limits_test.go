package ue_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

func user(n int) string { return fmt.Sprintf("sip:user%d@x", n) }

// crowded is a radio that holds the floor, and the means to send it messages.
type crowded struct {
	*ue.Radio
	*world
}

func newCrowded(t *testing.T) crowded {
	cfg, err := config.Parse("limits", []byte("user = 'sip:alice@x'\naudio.codec = 'pcmu'\n[[group]]\nid = 'sip:fire@x'\nqueueing = true"))
	if err != nil {
		t.Fatal(err)
	}
	w, clock := &world{t: t, channels: map[ue.ChannelID]bool{}}, timers.NewVirtual(time.Unix(1_800_000_000, 0))
	r, err := ue.New(cfg, ue.Env{Clock: clock, Rand: rand.New(rand.NewPCG(1, 2)), Net: w, Voice: silence{}, Notify: func(api.Event) {}})
	if err != nil {
		t.Fatal(err)
	}
	r.Do(&ue.Request{Command: api.Command{Verb: api.VerbPress}, Reply: func(api.Result, *api.Error) {}})
	clock.AdvanceTo(clock.Now().Add(200 * time.Millisecond))
	r.Expire()
	return crowded{r, w}
}

func (c crowded) monp(m monp.Message, wire monp.Wire, from netip.AddrPort) {
	payload, err := wire.Append(nil, &m)
	if err != nil {
		c.t.Fatal(err)
	}
	c.ReceiveMONP(payload, from)
}

func (c crowded) request(n int) []byte {
	m := floor.Message{
		Type: floor.Request, SSRC: uint32(n + 1), User: user(n), Indicator: floor.IndicatorNormal | floor.IndicatorQueueing,
		Present: floor.Fields(floor.FieldUser, floor.FieldIndicator),
	}
	payload, err := m.Append(nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return payload
}

func TestWhatIsPastALimitIsCounted(t *testing.T) {
	const beyond = 3
	for limit, c := range map[api.Limit]struct {
		size int
		add  func(c crowded, n int)
	}{
		api.LimitPeers: {1024, func(c crowded, n int) { c.Discovered(user(n), []netip.AddrPort{stranger}) }},
		api.LimitQueue: {16, func(c crowded, n int) { c.ReceiveFloor(c.last, c.request(n), stranger) }},
		api.LimitAlerts: {256, func(c crowded, n int) {
			c.monp(monp.Message{Type: monp.GroupEmergencyAlert, Group: "sip:fire@x", Originator: user(n), Organization: "x"}, monp.Standard, stranger)
		}},
		api.LimitPrivateCalls: {16, func(c crowded, n int) {
			c.monp(monp.Message{
				Type: monp.PrivateCallSetupRequest, Caller: user(n), Callee: "sip:alice@x", Mode: monp.Automatic, CallType: monp.Private, SDP: "v=0",
			}, monp.Standard, stranger)
		}},
	} {
		t.Run(string(limit), func(t *testing.T) {
			r := newCrowded(t)
			for n := range c.size + beyond {
				c.add(r, n)
			}
			if got := r.Status().Limits; got[limit] != beyond || len(got) != 1 {
				t.Errorf("the limits are %v, want %d of this one alone", got, beyond)
			}
		})
	}
}

func TestAFifthFloorMessageInADatagramIsCounted(t *testing.T) {
	r := newCrowded(t)
	for n, want := range map[int]uint64{4: 0, 5: 1} {
		before := r.Status().Discards[api.DiscardOversized]
		r.ReceiveFloor(r.last, bytes.Repeat(r.request(1), n), stranger)
		if got := r.Status().Discards[api.DiscardOversized] - before; got != want {
			t.Errorf("%d messages count as %d discards, want %d", n, got, want)
		}
	}
}
