package bench

import (
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// presses is how many are timed in each case.
const presses = 31

// BenchmarkGrant times a press on the control socket, from connecting to the answer
// that the floor is granted.
func BenchmarkGrant(b *testing.B) {
	talker, listener := radio("pulse:"+mouth, "pulse:"+spare), radio("pulse:"+spareSource, "pulse:"+ear)
	b.Run("free-floor", func(b *testing.B) {
		s := newStudio(b)
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		alice.Ctl("call", "fire")
		timePresses(b, alice, bob, 120*time.Millisecond, func(int) string { return "fire" })
	})
	b.Run("new-call", func(b *testing.B) {
		s, talker, listener := newStudio(b), talker, listener
		for i := range presses {
			talker.Groups = append(talker.Groups, lab.NewGroup(fmt.Sprint("group", i), fmt.Sprint("239.10.1.", i+1)))
		}
		listener.Groups = talker.Groups
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		timePresses(b, alice, bob, 150*time.Millisecond, func(i int) string { return talker.Groups[i].Name })
	})
	b.Run("private", func(b *testing.B) {
		s := newStudio(b)
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		alice.Ctl("call", "bob")
		timePresses(b, alice, bob, roundTrip(b, alice.Host, bob.Host), func(int) string { return "bob" })
	})
	b.Run("on-network", func(b *testing.B) {
		s := newStudio(b)
		server := s.lan.Server(lab.Crew("alice", "bob"))
		alice := s.newHost("alice").Radio("alice", server.Account("alice", talker))
		bob := s.newHost("bob").Radio("bob", server.Account("bob", listener))
		alice.WaitRegistered()
		bob.WaitRegistered()
		alice.Ctl("call", "fire")
		timePresses(b, alice, bob, roundTrip(b, alice.Host, server.Host), func(int) string { return "fire" })
	})
}

// timePresses compares the wait with the least that timers or the network allow.
func timePresses(b *testing.B, talker, listener *lab.Radio, least time.Duration, target func(press int) string) {
	var waits []time.Duration
	for i := range presses {
		time.Sleep(200 * time.Millisecond)
		start := time.Now()
		must(b, talker, api.Command{Verb: api.VerbPress, Target: target(i)})
		waits = append(waits, time.Since(start))
		listener.WaitTalker(talker.User)
		must(b, talker, api.Command{Verb: api.VerbRelease})
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ms(lab.Median(waits)), "ms")
	b.ReportMetric(ms(lab.Quantile(waits, 0.95)), "p95-ms")
	atMost(b, fmt.Sprintf("median ms beyond %.2f", ms(least)), ms(lab.Median(waits)-least), 3)
}

func must(b *testing.B, r *lab.Radio, c api.Command) {
	b.Helper()
	if code, err := r.Try(c); code != "" || err != nil {
		b.Fatalf("%s: %s, %v", c.Verb, code, err)
	}
}

// roundTrip returns the median time for a datagram to go from one host to another and back.
func roundTrip(b *testing.B, from, to *lab.Host) time.Duration {
	near, far := from.ListenUDP(), to.ListenUDP()
	var trips []time.Duration
	pass := func(from, to *net.UDPConn) {
		datagram := make([]byte, 40)
		if _, err := from.WriteTo(datagram, to.LocalAddr()); err != nil {
			b.Fatal(err)
		}
		if _, err := to.Read(datagram); err != nil {
			b.Fatal(err)
		}
	}
	for range presses {
		start := time.Now()
		pass(near, far)
		pass(far, near)
		trips = append(trips, time.Since(start))
	}
	return lab.Median(trips)
}
