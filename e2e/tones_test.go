package e2e

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// waitPitch waits until a recording has a frame that is mostly one pitch, in Hz.
func waitPitch(t *testing.T, what string, read func() speech.Clip, pitch float64) {
	t.Helper()
	lab.Eventually(t, what, func() error {
		if !hasPitch(read(), pitch) {
			return fmt.Errorf("nothing at %v Hz was played", pitch)
		}
		return nil
	})
}

func hasPitch(c speech.Clip, pitch float64) bool {
	const size = speech.Rate / 50
	turn := cmplx.Rect(1, 2*math.Pi*pitch/speech.Rate)
	for frame := range slices.Chunk(c, size) {
		sum, phase := complex(0, 0), complex(1, 0)
		for _, sample := range frame {
			sum, phase = sum+complex(float64(sample), 0)*phase, phase*turn
		}
		if 2*cmplx.Abs(sum)/size > 2000 {
			return true
		}
	}
	return false
}

func TestTonesThatNoSettingSilences(t *testing.T) {
	lan := lab.NewLAN(t)
	b := lan.Host("bob")
	keys, speaker := newHandset(t, b).plug(), b.Pulse().Listen()
	alice := lan.Radio("alice", lab.Config{})
	bob := b.Radio("bob", lab.Config{
		Audio: lab.Audio{Output: "pulse"}, Tables: keys.tables() + patientFloor, Flags: []string{"--tones=false", "--volume=0"},
	})

	bob.Ctl("press")
	bob.Ctl("release")
	waitFloorFree(alice)
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	keys.send(keyF13, keyDown)
	waitPitch(t, "the denial of the key", speaker, 400)
	alice.Ctl("upgrade", "--emergency")
	waitPitch(t, "the emergency tone", speaker, 2600)
	if hasPitch(speaker(), 1200) {
		t.Error("the grant had its tone")
	}
}

func TestAWaitingCallRings(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	b := lan.Host("bob")
	speaker := b.Pulse().Listen()
	b.Radio("bob", lab.Config{Audio: lab.Audio{Output: "pulse"}, Groups: fireWith("manual", false)})
	lan.Radio("alice", lab.Config{}).Ctl("call", "fire")
	waitPitch(t, "the ring", speaker, 1600)
}
