package e2e

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func wantMetric(t *testing.T, page, name string, want float64) {
	t.Helper()
	_, rest, _ := strings.Cut(page, "\n"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	if got, err := strconv.ParseFloat(text, 64); err != nil || got != want {
		t.Errorf("%s is %q, want %v", name, text, want)
	}
}

func TestLossAndJitterAreShown(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{})
	// starve has bob's speaker run dry from begin to end, in a burst that flows.
	starve := func(begin, end func()) {
		t.Helper()
		flowing := func(from api.Quality) api.Quality {
			return bob.WaitStatus("speech", func(s api.Status) bool { return s.Speech.Received >= from.Received+10 }).Speech
		}
		before := flowing(bob.Status().Speech)
		begin()
		time.Sleep(150 * time.Millisecond) // the fault's least length
		dry := bob.WaitStatus("concealment", func(s api.Status) bool { return s.Speech.Concealed > before.Concealed }).Speech
		end()
		flowing(dry)
	}
	alice.Ctl("press")
	starve(func() { alice.Signal(syscall.SIGSTOP) }, func() { alice.Signal(syscall.SIGCONT) })
	if q := bob.Status().Speech; q.Lost != 0 || q.JitterMS < 20 {
		t.Errorf("after a stall got %+v, want jitter and no loss", q)
	}
	starve(alice.Host.Ports[0].Partition, alice.Host.Ports[0].Heal)
	alice.Ctl("release")
	waitFloorFree(bob)
	alice.Host.Send(netip.AddrPortFrom(lab.Fire.Address, lab.MONPPort), []byte("\x01\x00\x09a"))
	bob.WaitStatus("the loss and the discard", func(s api.Status) bool { return s.Speech.Lost > 0 && s.Discards["monp-truncated"] == 1 })

	// The counts outlast the call, and stand still without it.
	if q := bob.Status().Calls[0].Quality; q == nil || q.Lost == 0 {
		t.Errorf("the call's quality is %+v", q)
	}
	bob.Ctl("hangup")
	q := bob.Status().Speech
	if q.Lost == 0 || q.LossPercent <= 0 || q.JitterMS <= 0 || q.DelayMS <= 0 {
		t.Fatalf("got %+v, want loss, jitter and delay", q)
	}
	for _, command := range []string{"status", "peers"} {
		if text, want := bob.Ctl(command), fmt.Sprintf("loss %.1f%%, jitter %.0f ms", q.LossPercent, q.JitterMS); !strings.Contains(text, want) {
			t.Errorf("%s lacks %q:\n%s", command, want, text)
		}
	}
	page := bob.Host.Run("curl", "-sSf", "--unix-socket", bob.Socket, "http://monpd/v1/metrics")
	wantMetric(t, page, "monpd_speech_received_packets_total", float64(q.Received))
	wantMetric(t, page, "monpd_speech_lost_packets_total", float64(q.Lost))
	wantMetric(t, page, "monpd_speech_jitter_seconds", q.JitterMS/1000)
	wantMetric(t, page, "monpd_speech_buffer_delay_seconds", q.DelayMS/1000)
	wantMetric(t, page, `monpd_discarded_packets_total{cause="monp-truncated"}`, 1)
}
