package lab

import (
	"testing"
	"time"
)

// patience bounds every wait. It is long because only a failing test uses it up.
const patience = 20 * time.Second

const pollInterval = 20 * time.Millisecond

// Eventually waits until check returns nil. If it does not, the test fails with
// what it waited for and the last error.
func Eventually(t testing.TB, what string, check func() error) {
	t.Helper()
	Within(t, patience, what, check)
}

// Within is [Eventually] with a limit of its own.
func Within(t testing.TB, limit time.Duration, what string, check func() error) {
	t.Helper()
	for deadline := time.Now().Add(limit); ; time.Sleep(pollInterval) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s: %v", limit, what, err)
		}
	}
}

func must(t testing.TB, what string, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
}
