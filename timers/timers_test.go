package timers

import (
	"slices"
	"testing"
	"time"
)

func TestPublishedDefaults(t *testing.T) {
	v := Defaults()
	for name, want := range map[string]string{
		"TFG1": "150ms", "TFG2": "10s", "TFG3": "40ms", "TFG4": "30s", "TFG5": "30s", "TFG6": "18h12m15s",
		"TFG11": "1s", "TFG12": "1s", "TFG13": "4m15s", "TFG14": "4m15s",
		"TFB1": "5m0s", "TFB2": "3s", "TFB3": "30s", "TFE1": "30s", "TFE2": "5s",
		"TFP1": "40ms", "TFP2": "30s", "TFP3": "40ms", "TFP4": "40ms", "TFP5": "4m15s", "TFP6": "40ms",
		"TFP7": "1s", "TFP8": "3m0s", "TFP9": "30s",
		"T201": "40ms", "T203": "4s", "T204": "80ms", "T205": "80ms", "T206": "27s", "T207": "3s",
		"T230": "10m0s", "T233": "3s",
		"T100": "1s", "T101": "1s", "T103": "4s", "T104": "1s", "T132": "2s",
	} {
		if n, ok := FindTimer(Group, name); !ok || v.Duration(n).String() != want {
			t.Errorf("%s = %v (found: %v), want %s", name, v.Duration(n), ok, want)
		}
	}
	for name, want := range map[string]int{
		"CFG11": 5, "CFG12": 5, "CFP1": 3, "CFP3": 3, "CFP4": 3, "CFP6": 3, "C201": 3, "C204": 3, "C205": 4,
		"C100": 3, "C101": 3, "C104": 3,
	} {
		if c, ok := FindCounter(Group, name); !ok || v.Limit(c) != want {
			t.Errorf("%s = %d (found: %v), want %d", name, v.Limit(c), ok, want)
		}
	}
}

func TestDraftNamesDependOnSection(t *testing.T) {
	for section, want := range map[Section]Name{Group: GroupT1, Private: PrivateT1, Server: ServerT1} {
		if got, ok := FindTimer(section, "t1"); !ok || got != want {
			t.Errorf("t1 in %s = %d, %v; want %d", section, got, ok, want)
		}
	}
	for _, name := range []string{"t1", ""} {
		if _, ok := FindTimer(Floor, name); ok {
			t.Errorf("floor control has a timer %q", name)
		}
	}
}

func TestValuesOutOfRangeAreRefused(t *testing.T) {
	v := Defaults()
	for _, err := range []error{
		v.SetDuration(GroupT1, 0), v.SetDuration(GroupTy, 61*time.Second),
		v.SetDuration(GroupT3, 66*time.Second), v.SetLimit(C201, 0), v.SetLimit(C201, 256),
	} {
		if err == nil {
			t.Error("a value out of range was accepted")
		}
	}
	if v != Defaults() {
		t.Error("a refused value was stored")
	}
}

func TestQueueOrderRestartAndStop(t *testing.T) {
	var q Queue[Name]
	q.Set(T201, 30)
	q.Set(T203, 10)
	q.Set(T204, 30)
	q.Set(T205, 5)
	q.Apply(T203, Op{After: 30}, 10)
	q.Apply(T205, Op{Stop: true}, 10)
	if at, ok := q.Next(); !ok || at != 30 {
		t.Fatalf("next deadline %d, %v; want 30", at, ok)
	}
	var fired []Name
	for name, _, ok := q.Pop(39); ok; name, _, ok = q.Pop(39) {
		fired = append(fired, name)
	}
	if !slices.Equal(fired, []Name{T201, T204}) || !slices.Equal(q.Keys(), []Name{T203}) {
		t.Errorf("fired %v, left %v; want [T201 T204] and [T203]", fired, q.Keys())
	}
}

func TestRestartAllocatesNothing(t *testing.T) {
	var q Queue[Name]
	for name := range NameCount {
		q.Set(name, Instant(name))
	}
	var now Instant
	allocations := testing.AllocsPerRun(1, func() {
		for range 1000 {
			now++
			q.Apply(T203, Op{After: time.Second}, now)
		}
	})
	if keys := q.Keys(); allocations != 0 || len(keys) != int(NameCount) || keys[len(keys)-1] != T203 {
		t.Errorf("%v allocations, leaving %v; want none, and every timer with T203 last", allocations, keys)
	}
}

func TestSteppingTheDateLeavesTheMonotonicClock(t *testing.T) {
	c := NewVirtual(time.Unix(1000, 0))
	c.AdvanceTo(Instant(5 * time.Second))
	c.SetWall(time.Unix(0, 0))
	c.AdvanceTo(Instant(7 * time.Second))
	c.AdvanceTo(0)
	if c.Now() != Instant(7*time.Second) || c.Wall().Unix() != 2 {
		t.Errorf("now %d, date %d; want 7 s and 2", c.Now(), c.Wall().Unix())
	}
}

func TestPrivateT2SetsTFP9UnlessThatIsSet(t *testing.T) {
	lengths := map[Name]time.Duration{PrivateT2: 5 * time.Second, TFP9: 9 * time.Second}
	for _, order := range [][]Name{{PrivateT2}, {PrivateT2, TFP9}, {TFP9, PrivateT2}} {
		v, want := Defaults(), 5*time.Second
		if len(order) > 1 {
			want = 9 * time.Second
		}
		for _, name := range order {
			if err := v.SetDuration(name, lengths[name]); err != nil {
				t.Fatal(err)
			}
		}
		if v.Duration(PrivateT2) != 5*time.Second || v.Duration(TFP9) != want {
			t.Errorf("after %v, T2 is %v and TFP9 %v; want 5s and %v", order, v.Duration(PrivateT2), v.Duration(TFP9), want)
		}
	}
}

// A repeat that came after Tz would be taken for a new call.
func TestPrivateRepeatsEndWithinTz(t *testing.T) {
	for profile, v := range map[string]Values{"standard": Defaults(), "mesh": Mesh()} {
		for timer, counter := range map[Name]Counter{PrivateT1: PrivateC1, PrivateT3: PrivateC2, PrivateT4: PrivateC4} {
			if all := v.Duration(timer) * time.Duration(v.Limit(counter)); all >= v.Duration(PrivateTz) {
				t.Errorf("%s: %v repeats for %v, and Tz is %v", profile, timer, all, v.Duration(PrivateTz))
			}
		}
	}
}

func TestStopIfKeepsTheRestInOrder(t *testing.T) {
	var q Queue[int]
	for key := range 6 {
		q.Set(key, Instant(10-key))
	}
	q.StopIf(func(key int) bool { return key%2 == 1 })
	if at, _ := q.Next(); at != 6 || !slices.Equal(q.Keys(), []int{4, 2, 0}) {
		t.Errorf("left %v, the first due at %d; want [4 2 0] and 6", q.Keys(), at)
	}
}
