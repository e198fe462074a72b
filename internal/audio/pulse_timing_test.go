package audio

import (
	"bufio"
	"os"
	"testing"
	"time"

	"github.com/jfreymuth/pulse/proto"
	"golang.org/x/sys/unix"

	"github.com/monpd/monpd/media"
)

// scriptedOutput returns a running stream whose queue is full, and a
// function by which its server asks for more.
func scriptedOutput(t *testing.T, target time.Duration) (out *pulseOutput, request func(time.Duration)) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	must(t, err)
	client, server := os.NewFile(uintptr(pair[0]), "client"), os.NewFile(uintptr(pair[1]), "server")
	defer client.Close()
	s, err := newSocket(client)
	must(t, err)
	out = &pulseOutput{closed: make(chan struct{}), idle: time.AfterFunc(time.Hour, func() {}), conn: &pulseConn{
		socket: s, in: bufio.NewReader(s), target: pulseOctets(target),
	}}
	t.Cleanup(func() { _, _ = out.Close(), server.Close() })
	return out, func(d time.Duration) {
		_, err := server.Write(commandPacket(proto.OpRequest, 0, fields{}.uint32(0).uint32(pulseOctets(d))))
		must(t, err)
	}
}

func TestPulseDeadlineFollowsTheQueue(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct{ target, taken, want time.Duration }{
		{20 * ms, 10 * ms, 8 * ms},
		{30 * ms, 13 * ms, 15 * ms},
		{20 * ms, 20 * ms, -2 * ms},
		{100 * ms, 20 * ms, 0}, // a headset's queue is kept full
	} {
		out, request := scriptedOutput(t, c.target)
		request(c.taken)
		before := time.Now()
		must(t, out.conn.begin())
		must(t, out.awaitRequest())
		if out.deadline.Before(before.Add(c.want)) || out.deadline.After(time.Now().Add(c.want)) {
			t.Errorf("%+v: the deadline is after %v", c, out.deadline.Sub(before))
		}
	}
}

func TestPulseReckonsOnlyWhileTheSinkKeepsPace(t *testing.T) {
	out, _ := scriptedOutput(t, 30*time.Millisecond)
	if out.Slack() != 0 {
		t.Errorf("a stream that has had nothing has a slack of %v", out.Slack())
	}
	for name, c := range map[string]struct {
		left     time.Duration
		credit   int64
		reckoned int
	}{
		"a late frame":      {-time.Millisecond, 0, 0},
		"a frame far ahead": {time.Hour, 0, 0},
		"a stalled sink":    {19 * time.Millisecond, -2 * frameOctets, 0},
		"an old reading":    {19 * time.Millisecond, 0, mostReckoned},
	} {
		out.deadline, out.conn.credit, out.reckoned = time.Now().Add(c.left), c.credit, c.reckoned
		if out.reckon(media.FrameSamples) {
			t.Errorf("%s was trusted", name)
		}
	}
	waitFor(t, "a punctual frame to be trusted", func() bool {
		due := time.Now().Add(19 * time.Millisecond)
		out.deadline, out.conn.credit, out.reckoned = due, 0, 0
		return out.reckon(media.FrameSamples) && out.deadline.Sub(due) == media.FrameDuration
	})
}

func TestADozeOutlastsTheServersNewsButNotClose(t *testing.T) {
	out, request := scriptedOutput(t, 20*time.Millisecond)
	c := out.conn
	until := time.Now().Add(30 * time.Millisecond)
	request(period)
	if must(t, c.doze(until)); time.Now().Before(until) {
		t.Error("the doze ended early")
	}
	if must(t, c.catchUp()); c.credit != int64(pulseOctets(period)) {
		t.Errorf("the request was lost: the credit is %d", c.credit)
	}

	dozing := background(t, func() error { return c.doze(time.Now().Add(time.Hour)) })
	must(t, c.watcher.Close())
	if dozing() == nil {
		t.Error("a doze on a closed socket succeeded")
	}
}
