package ue_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
)

func user(n int) string { return fmt.Sprintf("sip:user%d@x", n) }

// talking returns a radio that holds the floor.
func talking(t *testing.T) radio {
	r := newRadio(t, settings(t, ""))
	r.do(api.Command{Verb: api.VerbPress})
	r.wait(200 * time.Millisecond)
	return r
}

func (r radio) request(n int) []byte {
	return r.encodeFloor(floor.Message{
		Type: floor.Request, SSRC: uint32(n + 1), User: user(n), Indicator: floor.IndicatorNormal | floor.IndicatorQueueing,
		Present: floor.Fields(floor.FieldUser, floor.FieldIndicator),
	})
}

func TestWhatIsPastALimitIsCounted(t *testing.T) {
	const beyond = 3
	for limit, c := range map[api.Limit]struct {
		size int
		add  func(r radio, n int)
	}{
		api.LimitPeers: {1024, func(r radio, n int) { r.Discovered(user(n), []netip.AddrPort{stranger}) }},
		api.LimitQueue: {16, func(r radio, n int) { r.ReceiveFloor(r.last, r.request(n), stranger) }},
		api.LimitAlerts: {256, func(r radio, n int) {
			r.receive(monp.Message{Type: monp.GroupEmergencyAlert, Group: fire, Originator: user(n), Organization: "x"})
		}},
		api.LimitPrivateCalls: {16, func(r radio, n int) { r.receive(setupRequest(user(n), "v=0")) }},
		api.LimitProblems: {32, func(r radio, n int) {
			r.receiveSigned(setupRequest(user(n), "v=0"), media.Keyring{Current: media.NewKey()})
		}},
	} {
		t.Run(string(limit), func(t *testing.T) {
			r := talking(t)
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
	r := talking(t)
	for n, want := range map[int]uint64{4: 0, 5: 1} {
		before := r.Status().Discards[api.DiscardOversized]
		r.ReceiveFloor(r.last, bytes.Repeat(r.request(1), n), stranger)
		if got := r.Status().Discards[api.DiscardOversized] - before; got != want {
			t.Errorf("%d messages count as %d discards, want %d", n, got, want)
		}
	}
}
