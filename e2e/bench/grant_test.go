package bench

import (
	"fmt"
	"net"
	"slices"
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
	judgeGrant(b, "free-floor", func(b *testing.B) time.Duration {
		s := newStudio(b)
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		alice.Ctl("call", "fire")
		return timePresses(b, alice, bob, 120*time.Millisecond, func(int) string { return "fire" })
	})
	judgeGrant(b, "new-call", func(b *testing.B) time.Duration {
		s, talker, listener := newStudio(b), talker, listener
		for i := range presses {
			talker.Groups = append(talker.Groups, lab.NewGroup(fmt.Sprint("group", i), fmt.Sprint("239.10.1.", i+1)))
		}
		listener.Groups = talker.Groups
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		return timePresses(b, alice, bob, 150*time.Millisecond, func(i int) string { return talker.Groups[i].Name })
	})
	judgeGrant(b, "private", func(b *testing.B) time.Duration {
		s := newStudio(b)
		alice, bob := s.newHost("alice").Radio("alice", talker), s.newHost("bob").Radio("bob", listener)
		alice.Ctl("call", "bob")
		return timePresses(b, alice, bob, roundTrip(b, alice.Host, bob.Host), func(int) string { return "bob" })
	})
	judgeGrant(b, "on-network", func(b *testing.B) time.Duration {
		s := newStudio(b)
		server := s.lan.Server(lab.Crew("alice", "bob"))
		alice := s.newHost("alice").Radio("alice", server.Account("alice", talker))
		bob := s.newHost("bob").Radio("bob", server.Account("bob", listener))
		alice.WaitRegistered()
		bob.WaitRegistered()
		alice.Ctl("call", "fire")
		return timePresses(b, alice, bob, roundTrip(b, alice.Host, server.Host), func(int) string { return "fire" })
	})
}

func judgeGrant(b *testing.B, name string, measure func(*testing.B) time.Duration) {
	if excess, measured := lab.Undisturbed(b, name, *tries, measure); measured {
		atMost(b, name+", ms beyond the least possible", ms(excess), 3)
	}
}

// timePresses returns the median wait, less the least that timers or the network allow.
func timePresses(b *testing.B, talker, listener *lab.Radio, least time.Duration, target func(press int) string) time.Duration {
	var waits []time.Duration
	for i := range presses {
		time.Sleep(200 * time.Millisecond)
		start := time.Now()
		must(b, talker, api.Command{Verb: api.VerbPress, Target: target(i)})
		waits = append(waits, time.Since(start))
		listener.WaitTalker(talker.User)
		must(b, talker, api.Command{Verb: api.VerbRelease})
	}
	if soonest := slices.Min(waits); soonest < least {
		b.Errorf("the floor was granted after %v, before anyone could object", soonest)
	}
	b.ReportMetric(ms(lab.Median(waits)), "ms")
	b.ReportMetric(ms(lab.Quantile(waits, 0.95)), "p95-ms")
	return lab.Median(waits) - least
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
