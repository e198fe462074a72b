package lab

import (
	"errors"
	"os"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/speech"
	"github.com/monpd/monpd/testdata"
)

// The clips in the testdata directory.
var (
	Speech = parse(testdata.Speech)
	Reply  = parse(testdata.Reply)
	// Word and Answer are short, for tests that are about something other than the speech.
	Word   = Speech.Head(700 * time.Millisecond)
	Answer = Reply.Head(700 * time.Millisecond)
)

func parse(wav []byte) speech.Clip {
	c, err := speech.ParseWAV(wav)
	if err != nil {
		panic("an embedded clip is damaged: " + err.Error())
	}
	return c
}

// StartSay starts "monpctl say" with the clip and any further arguments.
func (r *Radio) StartSay(c speech.Clip, args ...string) *Process {
	r.t.Helper()
	return r.StartCtl(append([]string{"say", r.Host.WriteClip(c)}, args...)...)
}

// Say is StartSay, and waits for it to succeed.
func (r *Radio) Say(c speech.Clip, args ...string) {
	r.t.Helper()
	r.StartSay(c, args...).WantExit(0)
}

// WriteClip writes c to a new WAV file and returns its path.
func (h *Host) WriteClip(c speech.Clip) string {
	h.t.Helper()
	f, err := os.CreateTemp(h.Dir, "spoken-*.wav")
	must(h.t, "make a WAV file", err)
	_, err = f.Write(c.WAV())
	must(h.t, "write a WAV file", errors.Join(err, f.Close()))
	return f.Name()
}

// Heard returns what the radio has played so far, if its Config left the output
// to the lab.
func (r *Radio) Heard() speech.Clip {
	r.t.Helper()
	c, err := speech.ReadFile(r.recording)
	must(r.t, "what "+r.name+" heard", err)
	return c
}

// WaitHeard waits until the radio has played the clips, and nothing else since
// it started.
func (r *Radio) WaitHeard(clips ...speech.Clip) {
	r.t.Helper()
	WaitSound(r.t, r.name, r.Heard, func(heard speech.Clip) error { return speech.Compare(heard, clips...) })
}

// Converse has each radio speak to the other, as the first thing that either hears.
func Converse(first, second *Radio) {
	first.t.Helper()
	first.Say(Word)
	second.WaitHeard(Word)
	second.WaitFloor(api.FloorSilence)
	second.Say(Answer)
	first.WaitHeard(Answer)
}

// WantSilence fails the test if the radio has played anything. Call it once
// another radio has heard the speech that this one should not.
func (r *Radio) WantSilence() {
	r.t.Helper()
	if heard := r.Heard(); len(heard) > 0 {
		r.t.Errorf("%s played %v of sound, want none", r.name, heard.Duration())
	}
}

// WaitSound waits until check accepts the growing recording that read returns.
// Checking is costly, so it happens once each time the sound comes to rest.
func WaitSound(t testing.TB, listener string, read func() speech.Clip, check func(speech.Clip) error) {
	t.Helper()
	const rest = 150 * time.Millisecond
	var verdict error
	var changed time.Time
	end, checked := -1, false
	Eventually(t, listener+" to hear the speech", func() error {
		heard := read()
		if n := soundEnd(heard); n != end {
			end, changed, checked, verdict = n, time.Now(), false, errors.New("the sound does not stop")
		}
		if !checked && time.Since(changed) >= rest {
			verdict, checked = check(heard), true
		}
		return verdict
	})
}

// soundEnd returns the length of c without its final silence.
func soundEnd(c speech.Clip) int {
	const quiet = 100
	n := len(c)
	for n > 0 && -quiet < c[n-1] && c[n-1] < quiet {
		n--
	}
	return n
}

// RawRecording returns a reader, for WaitSound, of a file in the host's directory
// that an outside program fills with raw samples.
func (h *Host) RawRecording(name string) func() speech.Clip {
	return func() speech.Clip {
		pcm, _ := os.ReadFile(h.Path(name)) // a file not yet made holds no sound
		return speech.FromPCM(pcm)
	}
}
