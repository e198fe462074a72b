package e2e

import (
	"math"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

func TestSoundServerComesLateAndGoesInMidBurst(t *testing.T) {
	lan := lab.NewLAN(t)
	a := lan.Host("alice")
	alice := a.Radio("alice", lab.Config{Audio: lab.Audio{Input: "pulse", Output: "pulse"}})
	bob := lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	alice.WaitStatus("no microphone", hasProblem("microphone"))
	alice.StartCtl("press").WantExit(1, "microphone")

	server := a.Pulse()
	speaker := server.Listen()
	alice.WaitStatus("the devices to be picked up", hasNoProblem)
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	waitPitch(t, "the tone of the grant", speaker, 1200)

	microphones, speakers := problemsAbout(alice, "microphone"), problemsAbout(alice, "speaker")
	server.Signal(syscall.SIGKILL)
	waitFloorFree(alice, bob)
	bob.Say(word)
	alice.WaitStatus("no speaker", hasProblem("speaker"))
	if m, s := problemsAbout(alice, "microphone")-microphones, problemsAbout(alice, "speaker")-speakers; m != 1 || s != 1 {
		t.Errorf("the microphone was reported %d times and the speaker %d", m, s)
	}
}

func TestAStoppedListenerCatchesUp(t *testing.T) {
	t.Parallel()
	// Delay is made up in pauses, so it shows for as long as this sound lasts.
	hum := make(speech.Clip, 3*speech.Rate/2)
	for i := range hum {
		hum[i] = int16(5000 * math.Sin(float64(i)/10))
	}
	lan := lab.NewLAN(t)
	a := lan.Host("alice")
	alice, bob := a.Radio("alice", lab.Config{Audio: lab.Audio{Input: "file:" + a.WriteClip(hum)}}), lan.Radio("bob", lab.Config{})
	alice.Ctl("press")
	bob.WaitStatus("speech on the meter", func(s api.Status) bool { return s.Audio.OutputLevel > 50 })

	bob.Signal(syscall.SIGSTOP)
	time.Sleep(time.Second)
	bob.Signal(syscall.SIGCONT)
	bob.WaitCall("the delay of the stall", func(c api.Call) bool { return c.Quality != nil && c.Quality.DelayMS > 700 })
	bob.WaitCall("the delay to go", func(c api.Call) bool {
		return c.Talker == alice.User && c.Quality != nil && c.Quality.DelayMS < 200
	})
}
