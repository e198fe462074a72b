package e2e

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// report spells the documented keys of "doctor --json" itself.
type report struct {
	t        *testing.T
	Failed   int
	Findings []finding
}

type finding struct{ Check, Result, Message, Fix string }

// readReport waits for doctor, and checks what holds for every report.
func readReport(t *testing.T, doctor *lab.Process) report {
	t.Helper()
	status := doctor.Wait()
	r := fromJSON[report](t, doctor.Stdout())
	r.t = t
	failed := 0
	for _, f := range r.Findings {
		if f.Result == "failed" {
			failed++
		}
		if needsFix := f.Result == "failed" || f.Result == "warning"; needsFix != (f.Fix != "") || f.Message == "" {
			t.Errorf("%+v needs a message, and a fix exactly if something is wrong", f)
		}
	}
	if failed != r.Failed || status != min(failed, 1) {
		t.Errorf("%d findings failed, but the report counts %d and the exit status is %d", failed, r.Failed, status)
	}
	return r
}

func examine(t *testing.T, r *lab.Radio) report {
	t.Helper()
	return readReport(t, r.StartCtl("doctor", "--json"))
}

// examineFile runs doctor where no daemon runs.
func examineFile(t *testing.T, h *lab.Host, toml string) report {
	t.Helper()
	return readReport(t, h.Start("monpctl", "doctor", "--json", "--config", h.WriteFile("radio.toml", []byte(toml))))
}

// want checks for a finding that has all the words in its message or fix.
func (r report) want(check, result string, words ...string) {
	r.t.Helper()
	if !slices.ContainsFunc(r.Findings, func(f finding) bool {
		return f.Check == check && f.Result == result &&
			!slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(f.Message+f.Fix, w) })
	}) {
		r.t.Errorf("%s is not %s with %q in %+v", check, result, words, r.Findings)
	}
}

func TestDoctorPassesAHealthyRadioAndDisturbsNobody(t *testing.T) {
	eachFamily(t, func(t *testing.T, group lab.Group) {
		lan := lab.NewLAN(t)
		h := lan.Host("alice")
		h.Unprivileged = true
		alice, bob := h.Radio("alice", in(group)), lan.Radio("bob", in(group))
		bob.Say(word)
		alice.WaitHeard(word)
		capture := lan.Capture()

		r := examine(t, alice)
		if r.Failed > 0 {
			t.Errorf("failures in %+v", r.Findings)
		}
		r.want("daemon", "ok", alice.User)
		r.want("configuration", "ok", "alice.toml")
		r.want("interface", "ok", "lan0", "192.0.2.1/24")
		r.want("multicast", "ok", "fire")
		r.want("peers", "ok", bob.User)
		r.want("wire", "ok")
		r.want("microphone", "warning", `"none"`)
		r.want("speaker", "ok")
		r.want("talk key", "ok", "none")
		if n := discarded(alice.Status()) + discarded(bob.Status()); n > 0 {
			t.Errorf("the test made the radios discard %d packets", n)
		}
		if leaked := capture.Packets(lab.ToPort(group.AudioPort)); len(leaked) > 0 {
			t.Errorf("the test sent %+v to the group", leaked)
		}
		alice.WaitHeard(word) // the recording is whole
	})
}

func TestDoctorTellsAnEmptyNetworkFromOneWithoutMulticast(t *testing.T) {
	each(t, []string{"no contacts", "away", "stopped", "filtered"}, func(t *testing.T, state string) {
		lan := lab.NewLAN(t)
		far := lan.Host("bob")
		config := lab.Config{Tables: contact("bob", far.Ports[0].IPv4)}
		switch state {
		case "no contacts":
			config = lab.Config{}
		case "away":
			far.Ports[0].Partition()
		case "filtered":
			far.Ports[0].DropMulticast()
			far.Radio("bob", lab.Config{})
		}
		near := lan.Host("alice")
		near.Ports[0].DropMulticast()
		switch r := examine(t, near.Radio("alice", config)); state {
		case "no contacts":
			r.want("peers", "warning", "or the network drops it", "[[contact]]")
		case "away":
			r.want("peers", "warning", "nobody else is there: no radio answers by multicast or by unicast")
		case "stopped":
			r.want("peers", "warning", "runs no radio", "192.0.2.1")
		case "filtered":
			r.want("peers", "failed", "unicast works but multicast does not", "sip:bob@example.org at 192.0.2.1", "querier")
		}
	})
}

func TestDoctorFindsTheFaultsOfARunningRadio(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	h := lan.Host("alice")
	alice := h.Radio("alice", lab.Config{
		Audio:  lab.Audio{Input: "alsa:hw:9", Output: "alsa:hw:9"},
		Tables: "[keys.talk]\ndevice = \"/run/absent\"\ncode = \"KEY_F13\"\n[keys.emergency]\nchip = \"gpiochip99\"\nline = 1",
	})
	lan.Radio("bob", lab.Config{Wire: "draft"}) // who places no call
	h.Run("nft", "add table inet t; add chain inet t in { type filter hook input priority 0; }; add rule inet t in udp dport 20002 drop")
	h.WriteFile("alice.toml", []byte("\nwirre = \"draft\"\n"))
	for _, part := range []string{"microphone", "speaker", "talk key", "emergency key"} {
		alice.WaitStatus("a fault of the "+part, hasProblem(part))
	}

	r := examine(t, alice)
	r.want("configuration", "failed", "alice.toml:2", "wirre")
	r.want("multicast", "failed", "group fire, UDP port 20002:", "firewall")
	r.want("wire", "failed", "sip:bob@example.org at 192.0.2.2", `"draft"`)
	r.want("microphone", "failed", "hw:9", "arecord")
	r.want("speaker", "failed", "hw:9", "aplay")
	r.want("talk key", "failed", "/run/absent")
	r.want("emergency key", "failed", "gpiochip99")

	h.Ports[0].Unplug()
	waitProblem(alice, "interface", "no carrier")
	text := alice.StartCtl("doctor").WantExit(1, "checks failed").Stdout()
	for _, line := range []string{"FAILED interface lan0 has no carrier", "skipped multicast", `fix: "ip address" shows`} {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), line) {
			t.Errorf("no %q in\n%s", line, text)
		}
	}
}

func TestDoctorWithNoDaemon(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	h, bob := lan.Host("alice"), lan.Radio("bob", lab.Config{})
	kept := h.WriteFile("heard.wav", []byte("a recording"))
	if err := unix.Mkfifo(h.Path("key"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := examineFile(t, h, fmt.Sprintf("[audio]\ninput = \"file:%s\"\noutput = \"file:heard.wav\"\n[keys.talk]\ndevice = %q\ncode = \"KEY_F13\"",
		h.WriteClip(word), h.Path("key")))
	r.want("daemon", "failed", "systemctl start monpd")
	for _, check := range []string{"configuration", "interface", "multicast", "wire", "microphone", "speaker"} {
		r.want(check, "ok")
	}
	r.want("peers", "ok", bob.User)
	r.want("talk key", "ok", "KEY_F13")
	if content, _ := os.ReadFile(kept); string(content) != "a recording" {
		t.Errorf("the output file now holds %q", content)
	}

	h.Hide(lab.LibraryPatterns("libvo-amrwbenc.so*")...)
	r = examineFile(t, h, `interface = "wlan7"
[audio]
codec = "amr-wb"
input = "alsa:hw:9"
output = "file:absent/heard.wav"
[keys.talk]
device = "/run/absent"
code = "KEY_F13"
[keys.emergency]
chip = "gpiochip99"
line = 1`)
	r.want("interface", "failed", "wlan7", "lan0")
	r.want("peers", "skipped")
	r.want("codec", "failed", "libvo-amrwbenc")
	r.want("microphone", "failed", "hw:9")
	r.want("speaker", "failed", "absent/heard.wav")
	r.want("talk key", "failed", "/run/absent")
	r.want("emergency key", "failed", "gpiochip99")

	examineFile(t, h, `interface = "wlan7"`).want("codec", "warning", "cannot be joined", "libvo-amrwbenc")

	r = examineFile(t, h, `wire = "morse"`)
	r.want("configuration", "failed", "radio.toml:1", "morse")
	r.want("interface", "skipped")
}
