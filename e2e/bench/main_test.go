// Package bench measures real daemons beside GStreamer and baresip, for
// docs/performance.md. "make bench" runs it. A benchmark that misses its target fails.
package bench

import (
	"flag"
	"os"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

var (
	rounds    = flag.Int("rounds", 5, "how often each contender is started afresh")
	tries     = flag.Int("tries", 4, "how often to try a measurement that other guests of the host disturb")
	window    = flag.Duration("window", 10*time.Second, "how long each round is measured")
	endurance = flag.Duration("endurance", 5*time.Minute, "how long BenchmarkUnderruns talks")
	plotFile  = flag.String("plot", "../../docs/delay.svg", "where BenchmarkSpeech draws the delays, if it has measured all")
)

func TestMain(m *testing.M) {
	if flag.Parse(); flag.Lookup("test.bench").Value.String() == "" {
		os.Exit(m.Run()) // the tests of the analysis need no programs
	}
	os.Exit(lab.Main(m))
}

const (
	megabyte = 1e6
	// frame is the speech in one packet.
	frame = 20 * time.Millisecond
)

var ms, atMost = lab.Milliseconds, lab.AtMost
