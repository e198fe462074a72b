package bench

import (
	"fmt"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// BenchmarkIdle counts the wake-ups of all threads in a call in which nobody has
// spoken for ten seconds, so that the sound devices have closed.
func BenchmarkIdle(b *testing.B) {
	s := newStudio(b)
	supervised := s.newHost("listener")
	starved := watchdog(b, supervised)
	p := monpd.start(s, s.newHost("talker"), supervised)
	time.Sleep(time.Second)
	p.talkingRadio.Ctl("release")
	time.Sleep(10 * time.Second)

	length := 6 * *window
	talker, listener := p.talker.Wakeups(), p.listener.Wakeups()
	time.Sleep(length)
	atMost(b, "wake-ups a second", float64(p.talker.Wakeups()-talker)/length.Seconds(), 2)
	atMost(b, "wake-ups a second, feeding systemd's watchdog", float64(p.listener.Wakeups()-listener)/length.Seconds(), 2)
	p.hearingRadio.WaitCall("the call, still silent", func(c api.Call) bool { return c.Active && c.Floor == api.FloorSilence })
	atMost(b, "seconds that the watchdog waited", starved().Seconds(), watchdogLimit.Seconds())
	b.ReportMetric(0, "ns/op")
}

// watchdogLimit is as in the packaged service.
const watchdogLimit = 10 * time.Second

// watchdog stands in for systemd on a host, and returns a function that tells the
// longest that it has gone without a message.
func watchdog(b *testing.B, h *lab.Host) func() time.Duration {
	socket, err := net.ListenPacket("unixgram", h.Path("notify"))
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = socket.Close() })
	h.Env = append(h.Env, "NOTIFY_SOCKET="+h.Path("notify"), fmt.Sprint("WATCHDOG_USEC=", watchdogLimit.Microseconds()))
	var mu sync.Mutex
	last, longest := time.Now(), time.Duration(0)
	go func() {
		for message := make([]byte, 64); ; {
			if _, _, err := socket.ReadFrom(message); err != nil {
				return
			}
			mu.Lock()
			last, longest = time.Now(), max(longest, time.Since(last))
			mu.Unlock()
		}
	}()
	return func() time.Duration {
		mu.Lock()
		defer mu.Unlock()
		return max(longest, time.Since(last))
	}
}
