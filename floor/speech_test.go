package floor_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/machine"
	"github.com/monpd/monpd/timers"
)

// steadySpeech returns, for each machine, what its owner does with one more packet of
// a burst: it tells the machine and applies the timers. That reports whether the packet
// was taken as the talker's, with nothing to send or tell.
func steadySpeech() map[string]func() bool {
	clock, values := timers.NewVirtual(time.Time{}), timers.Defaults()
	paths := map[string]func() bool{}
	for name, kind := range map[string]floor.Kind{"group": floor.GroupCall, "private": floor.PrivateCall} {
		cfg := floor.Config{User: me.String(), SSRC: uint32(me), Kind: kind, Timers: &values, Clock: clock}

		participant := floor.NewParticipant(cfg)
		participant.Join()
		participant.Receive(bob.says(floor.Taken, bob))
		paths["participant/"+name] = speechPath(clock, timers.T203, func() floor.Output { return participant.HeardRTP(uint32(bob)) })

		client := floor.NewClient(cfg)
		client.Join()
		client.Receive(floor.Message{Type: floor.Taken, GrantedParty: bob.String()})
		paths["client/"+name] = speechPath(clock, timers.T103, func() floor.Output { return client.HeardRTP(uint32(bob)) })

		server, talker := floor.NewServer(floor.ServerConfig{SSRC: 1, Kind: kind, Timers: &values, Clock: clock}), &floor.Member{}
		server.Join(&floor.Member{})
		server.JoinAsking(talker)
		paths["server/"+name] = speechPath(clock, timers.ServerT1, func() floor.ServerOutput { return server.HeardRTP(talker, uint32(bob)) })
	}
	return paths
}

func speechPath[M, N any](clock *timers.Virtual, endOfSpeech timers.Name, hear func() machine.Output[M, N]) func() bool {
	var running timers.Queue[timers.Name]
	return func() bool {
		clock.AdvanceTo(clock.Now().Add(20 * time.Millisecond))
		out, restarted := hear(), false
		for _, op := range out.Timers {
			running.Apply(op.Name, op, clock.Now())
			restarted = restarted || op.Name == endOfSpeech && !op.Stop
		}
		return restarted && len(out.Send) == 0 && len(out.Notices) == 0
	}
}

func TestHeardRTPAllocatesNothing(t *testing.T) {
	for name, packet := range steadySpeech() {
		// One run of many packets, since the count for each run is rounded down.
		allocations := testing.AllocsPerRun(1, func() {
			for range 500 {
				if !packet() {
					t.Fatalf("%s: the packet was not taken as the talker's", name)
				}
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations in 10 s of speech, want none", name, allocations)
		}
	}
}

func BenchmarkHeardRTP(b *testing.B) {
	paths := steadySpeech()
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for packet := paths[name]; b.Loop(); {
				packet()
			}
		})
	}
}
