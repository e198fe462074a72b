// Package soak holds the long runs of real daemons that docs/reliability.md reports.
// They run only with -soak, which "make soak" gives.
package soak

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

var (
	soak = flag.Bool("soak", false, "run the soak tests")
	seed = flag.Uint64("seed", 1, "the seed of every random choice that the tests make")
)

const (
	megabyte = 1e6
	// frame is the speech in one packet.
	frame = 20 * time.Millisecond
)

func TestMain(m *testing.M) {
	flag.Parse()
	if !*soak {
		fmt.Println(`these tests take half an hour; "make soak-daemons" runs them`)
		return
	}
	os.Exit(lab.Main(m))
}

// keyed returns the configuration of a radio in a group with a new key.
func keyed(t *testing.T) lab.Config {
	return lab.Config{Groups: []lab.Group{lab.NewHost(t, "keys").Keyed(lab.Fire)}}
}

func radioName(i int) string { return fmt.Sprint("radio", i) }

func startRadios(lan *lab.LAN, n int, c lab.Config) []*lab.Radio {
	radios := make([]*lab.Radio, n)
	for i := range radios {
		radios[i] = lan.Radio(radioName(i), c)
	}
	return radios
}

// oneCall returns nil if the radios are in one protected group call and no other, and
// its floor is free.
func oneCall(radios []*lab.Radio) error {
	var first api.Call
	for i, r := range radios {
		calls := r.Status().Calls
		if len(calls) != 1 {
			return fmt.Errorf("%s has the calls %+v", r.User, calls)
		}
		c := calls[0]
		if i == 0 {
			first = c
		}
		if c.Kind != api.KindGroup || !c.Active || !c.Protected || c.Floor != api.FloorSilence ||
			c.ID != first.ID || c.Originator != first.Originator {
			return fmt.Errorf("%s has the call %+v, and %s has %+v", r.User, c, radios[0].User, first)
		}
	}
	return nil
}

// logLoad prints how busy the machine is, since that colours every figure.
func logLoad(t *testing.T) {
	t.Helper()
	load, err := os.ReadFile("/proc/loadavg")
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("load over 1, 5 and 15 minutes: %s, on %d cores", strings.Fields(string(load))[:3], runtime.NumCPU())
}
