package bench

import (
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
)

// BenchmarkIdle counts the wake-ups of all threads in a call in which nobody has
// spoken for ten seconds, so that the sound devices have closed.
func BenchmarkIdle(b *testing.B) {
	s := newStudio(b)
	p := monpd.start(s, s.newHost("talker"), s.newHost("listener"))
	time.Sleep(time.Second)
	p.talkingRadio.Ctl("release")
	time.Sleep(10 * time.Second)

	length := 6 * *window
	talker, listener := p.talker.Wakeups(), p.listener.Wakeups()
	time.Sleep(length)
	atMost(b, "wake-ups a second, last talker", float64(p.talker.Wakeups()-talker)/length.Seconds(), 2)
	atMost(b, "wake-ups a second, listener", float64(p.listener.Wakeups()-listener)/length.Seconds(), 2)
	p.hearingRadio.WaitCall("the call, still silent", func(c api.Call) bool { return c.Active && c.Floor == api.FloorSilence })
	b.ReportMetric(0, "ns/op")
}
