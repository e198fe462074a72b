package ue_test

import (
	"testing"

	"github.com/monpd/monpd/internal/signing"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
)

func (r radio) receiveSigned(m monp.Message, keys media.Keyring) {
	r.ReceiveMONP(signing.New(&media.Replays{}).Sign(r.encode(m), &keys), stranger)
}

func TestACallerWithAGroupsNameLeavesItsKeysAlone(t *testing.T) {
	r := newRadio(t, withKey(t))
	before := r.protected
	r.receiveSigned(setupRequest("fire", sdp("192.0.2.2")), media.Keyring{Current: media.NewKey()})
	if problems := r.Status().Problems; len(problems) != 1 || r.protected != before {
		t.Errorf("the group's protection was replaced %d times, with the problems %+v; want none, and the caller's key",
			r.protected-before, problems)
	}
}
