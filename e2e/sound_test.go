package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// asoundrc gives alsa-lib two devices that lead to the lab's null sinks.
const asoundrc = `
pcm.mic { type pulse; device "mouth.monitor" }
pcm.ear { type pulse; device "speaker" }
`

// These tests do not run in parallel with others: a sound device keeps time by
// itself, so a starved one loses speech.
func TestSoundDevices(t *testing.T) {
	for _, test := range []struct {
		name  string
		audio lab.Audio
	}{
		{"PulseAudio by default", lab.Audio{Input: "default", Output: "default"}},
		{"PulseAudio by name", lab.Audio{Input: "pulse:mouth.monitor", Output: "pulse:speaker"}},
		{"ALSA", lab.Audio{Input: "alsa:mic", Output: "alsa:ear"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			lan := lab.NewLAN(t)
			a, b := lan.Host("alice"), lan.Host("bob")
			if test.name == "ALSA" {
				lab.NeedLibrary(t, "libasound.so.2", "alsa-lib/libasound_module_pcm_pulse.so")
				a.WriteFile(".asoundrc", []byte(asoundrc))
				b.WriteFile(".asoundrc", []byte(asoundrc))
			}
			microphone, speaker := a.Pulse(), b.Pulse().Listen()
			alice, bob := a.Radio("alice", lab.Config{Audio: test.audio}), b.Radio("bob", lab.Config{Audio: test.audio})

			alice.Ctl("press")
			microphone.Speak(lab.Speech)
			// A speaker also plays tones, so other sound is allowed.
			lab.WaitSound(t, "bob", speaker, func(heard speech.Clip) error { return speech.Contains(heard, lab.Speech) })
			alice.Ctl("release")

			for _, r := range []*lab.Radio{alice, bob} {
				if problems := r.Status().Problems; len(problems) > 0 {
					t.Errorf("%s reports %+v", r.User, problems)
				}
			}
		})
	}
}

func TestNoSoundDevice(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice := lan.Radio("alice", lab.Config{Audio: lab.Audio{Input: "default", Output: "default"}})
	bob := lan.Radio("bob", lab.Config{})

	for _, part := range []string{"microphone", "speaker"} {
		alice.WaitStatus("a problem with the "+part, hasProblem(part))
		alice.WaitOutput(part)
	}

	bob.Say(word)
	waitFloorFree(alice)
	alice.Say(answer)
	bob.WaitHeard(answer)
}

func hideAMRWB(h *lab.Host) {
	for _, library := range lab.CodecLibraries("amr-wb") {
		h.Hide(lab.LibraryPatterns(library)...)
	}
}

func TestCallInACodecThatIsNotInstalled(t *testing.T) {
	t.Parallel()
	lab.NeedLibrary(t, lab.CodecLibraries("amr-wb")...)
	lan := lab.NewLAN(t)
	alice, b := lan.Radio("alice", lab.Config{Audio: lab.Audio{Codec: "amr-wb"}}), lan.Host("bob")
	hideAMRWB(b)
	bob := b.Radio("bob", lab.Config{})

	alice.Say(word)
	bob.WaitStatus("the package to install", func(s api.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p api.Problem) bool { return strings.Contains(p.Message, "libopencore-amrwb0") })
	})
	bob.WantSilence()
}

func TestVolumeIsShownAndBounded(t *testing.T) {
	t.Parallel()
	alice := lab.NewLAN(t).Radio("alice", lab.Config{Flags: []string{"--volume", "70"}})
	if got := alice.Ctl("volume"); got != "volume 70%\n" {
		t.Errorf("got %q", got)
	}
	alice.Ctl("volume", "0")
	alice.StartCtl("volume", "201").WantExit(2, "0 to 200")
	alice.StartCtl("volume", "-1").WantExit(2, "0 to 200")
	if got := alice.Status().Audio.Volume; got != 0 {
		t.Errorf("the volume is %d, want 0", got)
	}
}
