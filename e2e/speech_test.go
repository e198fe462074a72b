package e2e

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// The first burst also sets the call up, so its first word is the most at risk.
func TestTwoSpeakInTurn(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		for family, group := range families {
			t.Run(family, func(t *testing.T) {
				t.Parallel()
				lab.NeedLibrary(t, lab.CodecLibraries("amr-wb")...)
				lan := lab.NewLAN(t)
				c := lab.Config{Wire: wire, Groups: []lab.Group{group}, Audio: lab.Audio{Codec: "amr-wb"}}
				alice, bob, carol := lan.Radio("alice", c), lan.Radio("bob", c), lan.Radio("carol", c)

				alice.Say(lab.Speech)
				waitFloorFree(bob)
				bob.Say(lab.Reply)

				carol.WaitHeard(lab.Speech, lab.Reply)
				bob.WaitHeard(lab.Speech)
				alice.WaitHeard(lab.Reply)
			})
		}
	})
}

func TestListenerTakesTheCallersCodec(t *testing.T) {
	names := map[string]string{"amr-wb": "AMR-WB", "opus": "opus", "l16": "L16", "pcmu": "PCMU", "pcma": "PCMA"}
	each(t, []string{"amr-wb", "opus", "l16", "pcmu", "pcma"}, func(t *testing.T, codec string) {
		lab.NeedLibrary(t, lab.CodecLibraries(codec)...)
		other := "l16"
		if codec == other {
			other = "pcmu"
		}
		lan := lab.NewLAN(t)
		alice := lan.Radio("alice", lab.Config{Audio: lab.Audio{Codec: codec}})
		bob := lan.Radio("bob", lab.Config{Audio: lab.Audio{Codec: other}})

		alice.Say(lab.Speech)
		bob.WaitHeard(lab.Speech)
		if got := bob.WaitState("S3").Codec; !strings.EqualFold(got, names[codec]) {
			t.Errorf("bob's call uses %s, want %s", got, names[codec])
		}
	})
}

func TestBurstsBackToBack(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{})

	alice.Say(word)
	alice.Say(answer)
	alice.Say(word)
	bob.WaitHeard(word, answer, word)

	bob.Stop()
	if err := speech.Compare(bob.Heard(), word, answer, word); err != nil {
		t.Errorf("after shutdown: %v", err)
	}
}

func TestRecordingSurvivesACrash(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{})

	alice.StartSay(lab.Speech)
	bob.WaitFloor(api.FloorNoPermission)
	lab.Eventually(t, "bob to hear the first word", func() error {
		if heard := bob.Heard(); heard.Duration() < 1200*time.Millisecond {
			return fmt.Errorf("he has heard %v", heard.Duration())
		}
		return nil
	})
	bob.Kill()
	if err := speech.Contains(bob.Heard(), word); err != nil {
		t.Error(err)
	}
}

func TestSayConvertsAStream(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{})
	// For 24 bits sox writes an extensible header and a fact chunk.
	if err := syscall.Mkfifo(alice.Host.Path("pipe.wav"), 0o600); err != nil {
		t.Fatal(err)
	}
	alice.Host.Start("sox", alice.Host.WriteClip(word), "-r", "44100", "-c", "2", "-b", "24", "pipe.wav")
	alice.Ctl("say", "pipe.wav")
	bob.WaitHeard(word)
}
