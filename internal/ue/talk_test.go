package ue_test

import (
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
)

func TestPressesFailWhenTheHolderGoesBeforeTheGrant(t *testing.T) {
	r := newRadio(t, settings(t, ""))
	hold := api.Command{Verb: api.VerbPress, Hold: true}
	holder, others := r.do(hold), []*pending{r.do(api.Command{Verb: api.VerbPress}), r.do(hold)}
	r.Cancel(&holder.Request)
	r.wait(time.Second)
	for _, p := range others {
		if p.err == nil || p.err.Code != api.CodeCancelled {
			t.Errorf("%+v: answered %v with %v, want it cancelled", p.Command, p.answered, p.err)
		}
	}
	if calls := r.Status().Calls; holder.answered || len(calls) != 1 || calls[0].Floor != api.FloorSilence {
		t.Errorf("the holder was answered (%v), or the floor is not free in %+v", holder.answered, calls)
	}
}
