// Package auth checks SIP digest credentials (RFC 3261 section 22.4, with qop=auth).
//
// A nonce is signed and not stored, so a challenge costs no memory. It is bound to the
// address that it was sent to, so nobody can have a user locked out from an address
// that they cannot receive at.
package auth

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/icholy/digest"

	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

const (
	nonceLife = time.Hour
	// mostNonces bounds the nonces in use by one user; the oldest is retired.
	mostNonces = 8
)

// Verdict is the outcome of a check.
type Verdict uint8

// The verdicts.
const (
	// Challenge: there are no credentials to judge; send a challenge.
	Challenge Verdict = iota
	// Stale: the nonce is old or its count has been used; send a stale challenge.
	Stale
	Wrong
	// Slowed: there have been too many failures, and nothing was checked.
	Slowed
	Accepted
)

// Attempt is one request to check.
type Attempt struct {
	Method string
	// Fields are the values of the request's Authorization fields.
	Fields []string
	From   netip.Addr
	// User is who the request claims to be from, and Password is empty if there is no
	// such user. Names are the user names by which that user may log in.
	User, Password string
	Names          []string
}

// Checker checks credentials. It is not safe for concurrent use.
type Checker struct {
	realm string
	clock timers.Clock
	key   [32]byte
	users map[string]*history
	brake brake
}

// history is the nonces with which a user has been accepted.
type history struct {
	// retired is when the latest nonce that has been forgotten was issued.
	retired timers.Instant
	nonces  []*nonceUse
}

type nonceUse struct {
	nonce  string
	issued timers.Instant
	counts media.Window
}

// New returns a checker whose nonces no other accepts.
func New(realm string, clock timers.Clock) *Checker {
	c := &Checker{realm: realm, clock: clock, users: map[string]*history{}, brake: brake{}}
	_, _ = rand.Read(c.key[:]) // documented never to fail
	return c
}

// Challenge returns the value of a WWW-Authenticate field for a client at an address.
func (c *Checker) Challenge(to netip.Addr, stale bool) string {
	var salt [4]byte
	_, _ = rand.Read(salt[:])
	nonce := c.sign(append(binary.BigEndian.AppendUint64(nil, uint64(c.clock.Now())), salt[:]...), to)
	field := fmt.Sprintf(`Digest realm=%q, nonce=%q, algorithm=MD5, qop="auth"`, c.realm, nonce)
	if stale {
		field += ", stale=true"
	}
	return field
}

const signedSize = 8 + 4

func (c *Checker) sign(data []byte, to netip.Addr) string {
	mac := hmac.New(sha256.New, c.key[:])
	mac.Write(data)
	mac.Write(to.AsSlice())
	return base64.RawURLEncoding.EncodeToString(slices.Concat(data, mac.Sum(nil)[:12]))
}

// issued returns when a nonce was issued, if it is one of ours for that address.
func (c *Checker) issued(nonce string, to netip.Addr) (timers.Instant, bool) {
	data, err := base64.RawURLEncoding.DecodeString(nonce)
	if err != nil || len(data) < signedSize || !hmac.Equal([]byte(nonce), []byte(c.sign(data[:signedSize], to))) {
		return 0, false
	}
	return timers.Instant(binary.BigEndian.Uint64(data)), true
}

// Check judges a request. With Slowed it also says for how long.
func (c *Checker) Check(a Attempt) (Verdict, time.Duration) {
	var credentials *digest.Credentials
	for _, field := range a.Fields {
		if parsed, err := digest.ParseCredentials(field); err == nil && parsed.Realm == c.realm && parsed.Response != "" {
			credentials = parsed
		}
	}
	if credentials == nil {
		return Challenge, 0
	}
	now := c.clock.Now()
	issued, ours := c.issued(credentials.Nonce, a.From)
	if !ours || now.Sub(issued) > nonceLife {
		return Stale, 0
	}
	// A guesser at the same address does not lock out a client that is logged on.
	use := c.users[a.User].find(credentials.Nonce)
	if wait := c.brake.wait(a.From, a.User, now); wait > 0 && use == nil {
		return Slowed, wait
	}
	if !matches(credentials, a) {
		c.brake.fail(a.From, a.User, now)
		c.users[a.User].retire(use) // it may have been overheard, and must not lift the brake again
		return Wrong, 0
	}
	if use == nil {
		c.brake.succeed(a.From, a.User)
		use = c.begin(a.User, credentials.Nonce, issued)
	}
	if use == nil || credentials.Nc < 1 || !use.counts.Admit(uint64(credentials.Nc)) {
		return Stale, 0
	}
	return Accepted, 0
}

func matches(c *digest.Credentials, a Attempt) bool {
	hash := func(parts ...string) string {
		sum := md5.Sum([]byte(strings.Join(parts, ":")))
		return hex.EncodeToString(sum[:])
	}
	// The URI is taken from the credentials: proxies rewrite the Request-URI, and each
	// count is accepted once, so they cannot be moved to another request.
	want := hash(hash(c.Username, c.Realm, a.Password), c.Nonce, fmt.Sprintf("%08x", c.Nc), c.Cnonce, "auth", hash(a.Method, c.URI))
	right := subtle.ConstantTimeCompare([]byte(want), []byte(strings.ToLower(c.Response))) == 1
	return right && a.Password != "" && slices.Contains(a.Names, c.Username)
}

func (h *history) find(nonce string) *nonceUse {
	if h != nil {
		for _, use := range h.nonces {
			if use.nonce == nonce {
				return use
			}
		}
	}
	return nil
}

func (h *history) retire(use *nonceUse) {
	if use != nil {
		h.retired = max(h.retired, use.issued)
		h.nonces = slices.DeleteFunc(h.nonces, func(other *nonceUse) bool { return other == use })
	}
}

// begin starts counting a nonce, unless it may be one that has been forgotten.
func (c *Checker) begin(user, nonce string, issued timers.Instant) *nonceUse {
	h := c.users[user]
	if h == nil {
		h = &history{retired: -1}
		c.users[user] = h
	}
	if issued <= h.retired {
		return nil
	}
	if len(h.nonces) == mostNonces {
		h.retire(h.nonces[0])
	}
	use := &nonceUse{nonce: nonce, issued: issued}
	h.nonces = append(h.nonces, use)
	return use
}
