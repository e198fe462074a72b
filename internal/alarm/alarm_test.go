package alarm

import (
	"testing"
	"time"
)

func TestAnAlarmRingsOnceForItsLastSetting(t *testing.T) {
	for name, create := range map[string]func(func()) Alarm{"kernel": New, "portable": Portable} {
		rung := make(chan time.Time, 10)
		a := create(func() { rung <- time.Now() })
		for _, d := range []time.Duration{-time.Second, 0, 30 * time.Millisecond} {
			a.Set(time.Hour)
			set := time.Now()
			a.Set(d)
			select {
			case at := <-rung:
				if at.Sub(set) < d {
					t.Errorf("%s: rang after %v of %v", name, at.Sub(set), d)
				}
			case <-time.After(30 * time.Second):
				t.Fatalf("%s: did not ring after %v", name, d)
			}
		}
		if a.Close(); len(rung) > 0 {
			t.Errorf("%s: rang too often", name)
		}
	}
}

func TestSettingAllocatesNothing(t *testing.T) {
	a := New(func() {})
	defer a.Close()
	if _, ok := a.(kernel); !ok {
		t.Fatal("the kernel has no timerfd")
	}
	if n := testing.AllocsPerRun(100, func() { a.Set(time.Hour) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
