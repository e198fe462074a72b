// Package lab runs the real programs on hosts and LANs made of network
// namespaces, veth pairs and bridges. It needs no root.
//
// A package that uses it starts with
//
//	func TestMain(m *testing.M) { os.Exit(lab.Main(m)) }
//
// and each test builds a network of its own:
//
//	lan := lab.NewLAN(t)
//	alice, bob := lan.Radio("alice", lab.Config{}), lan.Radio("bob", lab.Config{})
//	alice.Say(lab.Speech)
//	bob.WaitHeard(lab.Speech)
//
// Methods fail the test instead of returning errors, so call them from the
// test's goroutine. Everything ends with the test. A test that fails shows the
// output of its processes and keeps its hosts' directories.
package lab

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"testing"

	"github.com/monpd/monpd/internal/testkit"
)

// binVar names the directory that holds the programs under test. Main builds
// them unless it is set.
const binVar = "MONPD_TEST_BIN"

// Main builds the programs in cmd, with the race detector if the tests have it,
// and runs the tests under [testkit.Isolate].
func Main(m *testing.M) int {
	// The build comes before isolation because it may have to fetch modules.
	if os.Getenv(binVar) == "" {
		dir, err := os.MkdirTemp("", "monpd-bin-")
		if err == nil {
			defer os.RemoveAll(dir)
			err = build(dir)
		}
		if err != nil {
			fmt.Println("FAIL: cannot build the programs:", err)
			return 1
		}
	}
	// The tests mostly wait for speech, so a core can serve two. The command
	// line is parsed later, and so overrides this.
	if err := flag.Set("test.parallel", strconv.Itoa(min(2*runtime.NumCPU(), 8))); err != nil {
		fmt.Println("FAIL:", err)
		return 1
	}
	return testkit.Isolate(m)
}

func build(dir string) error {
	race, cgo := "-race=false", "CGO_ENABLED=0"
	if testkit.RaceDetector() {
		race, cgo = "-race", "CGO_ENABLED=1"
	}
	cmd := exec.Command("go", "build", race, "-o", dir+"/", "github.com/monpd/monpd/cmd/...")
	cmd.Env = append(os.Environ(), cgo)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return os.Setenv(binVar, dir)
}
