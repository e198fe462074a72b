package auth

import (
	"crypto/md5"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/icholy/digest"

	"github.com/monpd/monpd/timers"
)

func TestDigestOfRFC2617(t *testing.T) {
	credentials, err := digest.ParseCredentials(`Digest username="Mufasa", realm="testrealm@host.com", ` +
		`nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b", ` +
		`response="6629fae49393a05397450978507c4ef1"`)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		method, password, name string
		want                   bool
	}{
		{"GET", "Circle Of Life", "Mufasa", true}, {"PUT", "Circle Of Life", "Mufasa", false},
		{"GET", "Circle of Life", "Mufasa", false}, {"GET", "Circle Of Life", "Simba", false},
	} {
		if got := matches(credentials, Attempt{Method: c.method, Password: c.password, Names: []string{c.name}}); got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
	}
}

var here, there = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")

type bench struct {
	*Checker
	t     *testing.T
	clock *timers.Virtual
	from  netip.Addr
	user  string
}

func newBench(t *testing.T) *bench {
	clock := timers.NewVirtual(time.Time{})
	return &bench{New("example.org", clock), t, clock, here, "ana"}
}

func (b *bench) pass(d time.Duration) { b.clock.AdvanceTo(b.clock.Now().Add(d)) }

func (b *bench) nonce() string {
	return regexp.MustCompile(`nonce="(.+?)"`).FindStringSubmatch(b.Challenge(b.from, false))[1]
}

// try checks the verdict on a password, where "right" is the user's, and returns the wait.
func (b *bench) try(nonce string, count int, password string, want Verdict) time.Duration {
	b.t.Helper()
	hash := func(words ...string) string { return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(words, ":")))) }
	nc := fmt.Sprintf("%08x", count)
	field := fmt.Sprintf(`Digest username=%q, realm="example.org", nonce=%q, uri="sip:a", qop=auth, nc=%s, cnonce="c", response=%q`,
		b.user, nonce, nc, hash(hash(b.user, "example.org", password), nonce, nc, "c", "auth", hash("REGISTER", "sip:a")))
	got, wait := b.Check(Attempt{Method: "REGISTER", Fields: []string{field}, From: b.from, User: b.user, Password: "right", Names: []string{b.user}})
	if got != want {
		b.t.Fatalf("count %d, password %q: verdict %d, want %d", count, password, got, want)
	}
	return wait
}

func TestEachCountIsAcceptedOnce(t *testing.T) {
	b := newBench(t)
	nonce := b.nonce()
	for _, step := range []struct {
		count int
		want  Verdict
	}{{0, Stale}, {1, Accepted}, {1, Stale}, {3, Accepted}, {2, Accepted}, {2, Stale}, {100, Accepted}, {37, Accepted}, {36, Stale}, {3, Stale}} {
		b.try(nonce, step.count, "right", step.want)
	}
}

func TestNonceIsBoundToAddressServerAndTime(t *testing.T) {
	b := newBench(t)
	nonce := b.nonce()
	b.try(newBench(t).nonce(), 1, "right", Stale)
	b.from = there
	b.try(nonce, 1, "right", Stale)
	b.from = here
	b.pass(time.Hour)
	b.try(nonce, 1, "right", Accepted)
	b.pass(time.Second)
	b.try(nonce, 2, "right", Stale)
}

func TestForgottenNonceCannotBeReplayed(t *testing.T) {
	b := newBench(t)
	first := b.nonce()
	b.try(first, 1, "right", Accepted)
	for range mostNonces {
		b.pass(time.Second)
		b.try(b.nonce(), 1, "right", Accepted)
	}
	b.try(first, 1, "right", Stale)
}

func TestWaitDoublesUpToAMinute(t *testing.T) {
	b := newBench(t)
	b.try(b.nonce(), 1, "guess", Wrong)
	b.try(b.nonce(), 1, "guess", Wrong)
	for _, seconds := range []int{1, 2, 4, 8, 16, 32, 60, 60} {
		want := time.Duration(seconds) * time.Second
		b.try(b.nonce(), 1, "guess", Wrong)
		if wait := b.try(b.nonce(), 1, "right", Slowed); wait != want {
			t.Fatalf("wait %v, want %v", wait, want)
		}
		b.from = there
		b.try(b.nonce(), 1, "right", Accepted)
		b.from = here
		b.pass(want)
	}
	b.try(b.nonce(), 1, "right", Accepted)
}

func TestGuessingAcrossUsersSlowsTheSubnet(t *testing.T) {
	b := newBench(t)
	for i := range 30 {
		b.user, b.from = fmt.Sprint("user", i), netip.MustParseAddr(fmt.Sprint("2001:db8::", i+1))
		b.try(b.nonce(), 1, "guess", Wrong)
	}
	b.user = "ana"
	b.try(b.nonce(), 1, "right", Slowed)
}

func TestFailureRecordsAreBounded(t *testing.T) {
	records, from := brake{}, here
	for i := range mostRecords/2 + 10 {
		from = from.Next()
		records.fail(from, "ana", timers.Instant(i))
	}
	if len(records) != mostRecords {
		t.Errorf("%d records, want %d", len(records), mostRecords)
	}
}
