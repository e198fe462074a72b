package e2e

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// statusOf waits until monpctl, with no flags, reaches a daemon on h.
func statusOf(t *testing.T, h *lab.Host) (status api.Status) {
	t.Helper()
	lab.Eventually(t, "a daemon on "+h.Name, func() error {
		ctl := h.Start("monpctl", "status", "--json")
		if ctl.Wait() != 0 {
			return errors.New(ctl.Stderr())
		}
		status = fromJSON[api.Status](t, ctl.Stdout())
		return nil
	})
	return status
}

func waitRecorded(t *testing.T, h *lab.Host, file string, clips ...speech.Clip) {
	t.Helper()
	read := func() speech.Clip {
		c, err := speech.ReadFile(h.Path(file))
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	lab.WaitSound(t, h.Name, read, func(heard speech.Clip) error { return speech.Compare(heard, clips...) })
}

func TestNoFlagsAndNoFile(t *testing.T) {
	each(t, []string{"root", "user"}, func(t *testing.T, who string) {
		lan := lab.NewLAN(t)
		a, b := lan.Host("engine1"), lan.Host("engine2")
		a.Unprivileged, b.Unprivileged = who == "user", who == "user"
		a.Start("monpd")
		b.Start("monpd", "--output", "file:heard.wav") // in place of a loudspeaker

		if s := statusOf(t, a); !strings.Contains(s.User, "engine1") || s.Interface != "lan0" || s.Wire != "standard" || len(s.Groups) != 1 {
			t.Errorf("the defaults are %+v", s)
		}
		statusOf(t, b)
		a.Run("monpctl", "say", a.WriteClip(lab.Speech))
		waitRecorded(t, b, "heard.wav", lab.Speech)
	})
}

func TestRadiosThatTypeTheSameGroupMeet(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	a, b, c := lan.Host("a"), lan.Host("b"), lan.Host("c")
	for h, group := range map[*lab.Host]string{a: "north", b: "north", c: "south"} {
		h.Start("monpd", "--group", group, "--input", "none", "--output", "file:heard.wav")
		statusOf(t, h)
	}

	a.Run("monpctl", "say", a.WriteClip(word), "north")
	waitRecorded(t, b, "heard.wav", word)
	if calls := statusOf(t, c).Calls; len(calls) > 0 {
		t.Errorf("the radio in another group is in %+v", calls)
	}
}

func TestControlSocket(t *testing.T) {
	t.Parallel()
	h := lab.NewLAN(t).Host("alice")
	alice := h.Radio("alice", lab.Config{})
	info, err := os.Stat(alice.Socket)
	if err != nil {
		t.Fatal(err)
	}
	if want := fs.ModeSocket | 0o660; info.Mode() != want {
		t.Errorf("the socket's mode is %v, want %v", info.Mode(), want)
	}

	// A second daemon must leave the first one its socket and its recording.
	bob := h.Radio("bob", lab.Config{})
	bob.Say(word)
	alice.WaitHeard(word)
	second := h.Start("monpd", "--config", "alice.toml")
	if second.Wait() == 0 || !strings.Contains(second.Stderr(), alice.Socket) {
		t.Errorf("a second daemon on the socket must fail and name it, but said:\n%s", second.Stderr())
	}
	alice.Ctl("status")
	alice.WaitHeard(word)

	alice.Kill()
	alice = h.Radio("alice", lab.Config{}) // over the socket that the crash left
	alice.Stop()
	if _, err := os.Lstat(alice.Socket); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the socket outlived a clean shutdown: %v", err)
	}
}

func TestStructuredLog(t *testing.T) {
	t.Parallel()
	h := lab.NewLAN(t).Host("alice")
	daemon := h.Start("monpd", "--log-format", "json", "--group", "north")
	statusOf(t, h)
	h.Run("monpctl", "call", "north")
	daemon.Signal(syscall.SIGINT)
	daemon.WantExit(0, "north")

	type record struct{ Time, Level, Msg string }
	for line := range strings.Lines(daemon.Stderr()) {
		if r := fromJSON[record](t, line); slices.Contains([]string{r.Time, r.Level, r.Msg}, "") {
			t.Errorf("a record lacks its time, level or message: %s", line)
		}
	}
}

// The states are those of sd_notify(3).
func TestSystemdIsNotified(t *testing.T) {
	t.Parallel()
	h := lab.NewLAN(t).Host("alice")
	systemd, err := net.ListenPacket("unixgram", h.Path("notify"))
	if err != nil {
		t.Fatal(err)
	}
	defer systemd.Close()
	next := func() string {
		t.Helper()
		state := make([]byte, 256)
		deadlineErr := systemd.SetDeadline(time.Now().Add(20 * time.Second))
		n, _, err := systemd.ReadFrom(state)
		if err = errors.Join(deadlineErr, err); err != nil {
			t.Fatal(err)
		}
		return string(state[:n])
	}
	h.Env = append(h.Env, "NOTIFY_SOCKET="+h.Path("notify"), "WATCHDOG_USEC=300000")

	daemon := h.Start("monpd", "--input", "none", "--output", "none")
	if state := next(); state != "READY=1" {
		t.Fatalf("the first state is %q", state)
	}
	h.Run("monpctl", "status") // ready means ready: there is no second try
	for range 3 {
		if state := next(); state != "WATCHDOG=1" {
			t.Fatalf("got %q, want the watchdog fed", state)
		}
	}
	daemon.Signal(syscall.SIGTERM)
	state := next()
	for state == "WATCHDOG=1" {
		state = next()
	}
	if state != "STOPPING=1" {
		t.Errorf("the last state is %q", state)
	}
	daemon.WantExit(0)
}
