package ue_test

import (
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/signing"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/media"
)

func (r radio) replaceFire() {
	r.t.Helper()
	other := settings(r.t, "").Groups[0]
	other.ID, other.Name = "sip:medic@x", "medic"
	if err := r.Reload([]config.Group{other}, nil); err != nil {
		r.t.Fatal(err)
	}
}

func TestARemovedGroupsBroadcastIsEndedUnderItsKey(t *testing.T) {
	cfg := withKey(t)
	r := newRadio(t, cfg)
	r.do(api.Command{Verb: api.VerbCall, Broadcast: true})
	r.sent = nil
	r.replaceFire()

	const broadcastEnd = 7 // TS 24.379 table 15.2.2-1
	if len(r.sent) != 1 || r.sent[0][0] != broadcastEnd {
		t.Fatalf("sent %x, want one GROUP CALL BROADCAST END", r.sent)
	}
	if err := signing.New(&media.Replays{}).Check(r.sent[0], &cfg.Groups[0].Keys); err != nil {
		t.Errorf("the group would drop it: %v", err)
	}
}

func TestCommandsForARemovedGroupAreAnswered(t *testing.T) {
	r := newRadio(t, withServer(t, "on"))
	r.Announced(fire, ue.Situation{Type: api.TypeEmergency, User: bob})
	waiting := []*pending{r.do(api.Command{Verb: api.VerbDowngrade}), r.do(api.Command{Verb: api.VerbAlert})}
	r.replaceFire()
	for _, p := range waiting {
		if p.err == nil || p.err.Code != api.CodeCancelled {
			t.Errorf("%s: answered %v with %v, want it cancelled", p.Verb, p.answered, p.err)
		}
	}
}

func TestACallThatLosesItsKeyDoesNotGoOnInClear(t *testing.T) {
	r := newRadio(t, withKey(t))
	held := r.do(api.Command{Verb: api.VerbPress, Hold: true})
	r.wait(time.Second)
	if err := r.Reload(withKey(t).Groups, nil); err != nil || held.answered {
		t.Fatalf("a new key ended the talk: %v, %v", err, held.err)
	}
	if err := r.Reload(settings(t, "").Groups, nil); err != nil {
		t.Fatal(err)
	}
	if held.err == nil || !strings.Contains(held.err.Message, "took away the key") || r.Status().Calls[0].Active {
		t.Errorf("the talk ended with %v, and the calls are %+v", held.err, r.Status().Calls)
	}
}
