package ue_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/monp"
)

// The first octet of each step of a script says what the rest is.
const (
	stepMONP = iota
	stepFloor
	stepSpeech
	stepWait
	stepCommand
	stepCancel
	steps
)

var (
	separator = []byte("\xfe\xfe")
	commands  = []api.Command{
		{Verb: api.VerbPress}, {Verb: api.VerbRelease}, {Verb: api.VerbCall}, {Verb: api.VerbHangup}, {Verb: api.VerbAccept},
		{Verb: api.VerbReject}, {Verb: api.VerbUpgrade, Emergency: true}, {Verb: api.VerbDowngrade}, {Verb: api.VerbAlert},
		{Verb: api.VerbCall, Target: "bob"}, {Verb: api.VerbCall, Broadcast: true}, {Verb: api.VerbPress, Hold: true},
	}
)

func seeds(f *testing.F, wire monp.Wire) (scripts [][]byte) {
	const taken, request = "\x01\x82\xcc\x00\x05\x00\x00\x00\x07MCPT\x06\x09sip:bob@x\x00", "\x01\x80\xcc\x00\x05\x00\x00\x00\x07MCPT\x06\x09sip:bob@x\x00"
	for _, m := range []monp.Message{
		announcement(), broadcast(), {Type: monp.GroupEmergencyAlert, Group: fire, Originator: bob, Organization: "x"},
		setupRequest(bob, sdp("192.0.2.2")), setupRequest(bob, sdp("192.0.2.3")),
	} {
		if first, err := wire.Append([]byte{stepMONP}, &m); err != nil {
			f.Logf("%v wire: %v", wire, err) // the draft lacks some
		} else {
			steps := [][]byte{first, []byte(taken), {stepSpeech, 7}, {stepCommand, 0}, {stepWait, 50}, []byte(request), {stepCommand, 6}, first}
			scripts = append(scripts, bytes.Join(steps, separator))
		}
	}
	if len(scripts) < 3 {
		f.Fatalf("only %d seeds could be encoded", len(scripts))
	}
	return scripts
}

// FuzzRadio feeds a whole radio packets from one stranger, among commands and pauses. It
// must not panic, send to a third party, answer one packet with many, leave a command
// unanswered or keep a channel.
func FuzzRadio(f *testing.F) {
	for _, wire := range []monp.Wire{monp.Standard, monp.Draft} {
		for _, script := range seeds(f, wire) {
			f.Add(script, wire == monp.Draft)
		}
	}
	cfg := settings(f, "")
	f.Fuzz(func(t *testing.T, script []byte, draft bool) {
		if cfg.Wire = monp.Standard; draft {
			cfg.Wire = monp.Draft
		}
		r, open := newRadio(t, cfg), 0
		var unanswered *ue.Request // the latest command, while it waits
		for step := range bytes.SplitSeq(script, separator) {
			if len(step) < 2 {
				continue
			}
			r.sent = nil
			switch step[0] % steps {
			case stepMONP:
				r.ReceiveMONP(step[1:], stranger)
			case stepFloor:
				r.ReceiveFloor(r.last, step[1:], stranger)
			case stepSpeech:
				r.HeardSpeech(r.last, uint32(step[1]), stranger)
			case stepWait:
				r.wait(time.Duration(step[1]) * time.Duration(step[1]) * time.Millisecond)
				continue
			case stepCommand:
				q := &ue.Request{Command: commands[int(step[1])%len(commands)]}
				q.Reply = func(api.Result, *api.Error) {
					if open--; unanswered == q {
						unanswered = nil
					}
				}
				open, unanswered = open+1, q
				r.Do(q)
			case stepCancel:
				if q := unanswered; q != nil {
					open, unanswered = open-1, nil
					r.Cancel(q)
				}
			}
			if r.Status(); len(r.sent) > 8 {
				t.Errorf("%x draws %d packets", step, len(r.sent))
			}
		}
		if r.Close(); open != 0 || len(r.channels) > 0 {
			t.Errorf("%d commands are unanswered, and %d channels open", open, len(r.channels))
		}
	})
}
