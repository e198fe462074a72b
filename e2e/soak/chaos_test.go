package soak

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

var chaos = flag.Duration("chaos", 20*time.Minute, "how long TestChaos makes faults")

const (
	// mergeLimit allows three announcements at their longest interval.
	mergeLimit = 40 * time.Second
	// memorySlack is room for the collector's swing, and for the pages of the program
	// that only faults and emergencies bring in.
	memorySlack = 3 << 20
	// heapSlack is room for what fills up to a limit: the history, and the streams seen.
	heapSlack = 512 << 10
	// replayPackets of L16 fill the 1 MiB that a daemon keeps for replay.
	replayPackets = 1 << 20 / 640
)

// usage is what a daemon holds.
type usage struct{ goroutines, descriptors, resident, heap int }

// atRest returns the least of several readings, which leaves out their own cost.
func atRest(r *lab.Radio) usage {
	// The live heap is known only at a collection, which these requests bring on.
	for heap, tries := r.LiveHeap(), 0; r.LiveHeap() == heap && tries < 1000; {
		tries++
	}
	var goroutines, descriptors []int
	for range 3 {
		descriptors = append(descriptors, r.Descriptors())
		goroutines = append(goroutines, r.Goroutines())
		time.Sleep(30 * time.Millisecond)
	}
	return usage{slices.Min(goroutines), slices.Min(descriptors), r.Resident(), r.LiveHeap()}
}

func (u usage) String() string {
	return fmt.Sprintf("%d goroutines, %d descriptors, %.1f MB resident, %.2f MB of live heap",
		u.goroutines, u.descriptors, float64(u.resident)/megabyte, float64(u.heap)/megabyte)
}

func TestChaos(t *testing.T) {
	c := &crew{t: t, random: rand.New(rand.NewPCG(*seed, 0)), config: keyed(t), lan: lab.NewLAN(t)}
	defer c.pending.Wait()
	for _, r := range startRadios(c.lan, 8, c.config) {
		c.members = append(c.members, &member{Radio: r})
	}
	warmUp(t, c.radios())
	var before []usage
	for _, r := range c.radios() {
		before = append(before, atRest(r))
	}

	c.suffer(*chaos)
	t.Logf("seed %d, %v: %d commands served and %d refused, %d kills, %d link flaps, %d partitions",
		*seed, *chaos, c.served.Load(), c.refused.Load(), c.kills, c.flaps, c.partitions)
	logLoad(t)

	radios := c.radios()
	t.Logf("one call with a free floor after %v", regroup(t, radios))
	for i, r := range radios {
		was, is := before[i], atRest(r)
		t.Logf("%s, spared %-5v: from %v to %v", radioName(i), spared(i), was, is)
		if is.goroutines > was.goroutines || is.descriptors > was.descriptors || is.resident > was.resident+memorySlack || is.heap > was.heap+heapSlack {
			t.Errorf("%s is not back at its starting level", radioName(i))
		}
	}
	everyoneHears(t, radios[0], radios[1:], lab.Reply.Head(time.Second))
}

// warmUp has the radios talk in turn until each one's store for replay is full, since
// that memory is kept on purpose. A short run gets a short warm-up.
func warmUp(t *testing.T, radios []*lab.Radio) {
	regroup(t, radios)
	start := time.Now()
	cold := func(r *lab.Radio) bool { return r.Status().Speech.Received < replayPackets }
	for i := 0; time.Since(start) < *chaos/5 && slices.ContainsFunc(radios, cold); i++ {
		if _, err := radios[i%len(radios)].TrySay(lab.Speech); err != nil {
			t.Fatal(err)
		}
	}
	regroup(t, radios)
	t.Logf("warmed up for %v", time.Since(start).Round(time.Second))
}

// regroup has each user end private calls and, if out of the group's call, ask for it.
// Merging calls and freeing the floor are left to the daemons; it returns how long they took.
func regroup(t *testing.T, radios []*lab.Radio) time.Duration {
	t.Helper()
	start := time.Now()
	for _, r := range radios {
		r.WaitStatus("no problem", func(s api.Status) bool { return len(s.Problems) == 0 })
		for _, call := range r.Status().Calls {
			if call.Kind != api.KindPrivate {
				continue
			}
			// A refusal means that the peer hung up first.
			if _, err := r.Try(api.Command{Verb: api.VerbHangup, Target: call.Target}); err != nil {
				t.Fatal(err)
			}
		}
		r.Ctl("call", lab.Fire.Name)
	}
	lab.Within(t, mergeLimit, "one call with a free floor", func() error { return oneCall(radios) })
	return time.Since(start).Round(100 * time.Millisecond)
}
