// Package onnet is the on-network MCPTT client (TS 24.379): it logs a radio on to its
// server, keeps it logged on, and turns the radio's calls into SIP sessions.
//
// A [Client] belongs to the radio's goroutine, and implements [ue.Server] but for the
// media sockets.
package onnet

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/internal/version"
	"github.com/monpd/monpd/media"
)

// patience is how long the server gets to respond to a request.
const patience = 4 * time.Second

// Radio is what a client tells. [ue.Radio] has the methods.
type Radio interface {
	ServerReady()
	ServerLost(why *api.Error, passing bool)
	Affiliated(groups []string)
	Invited(ue.Invitation, ue.Leg)
	Alerted(alert api.Alert, at *api.Position, open bool)
	AlertReceived(group string)
	Announced(group string, news ue.Situation)
	Text(from, group, text string)
	PreEstablished(bool)
}

// Client is one radio's side of the SIP signalling.
type Client struct {
	account config.Account
	user    string
	// id is the MCPTT client ID.
	id           string
	manual, auto bool
	// format and priority are what a pre-established session offers.
	format    media.Format
	priority  uint8
	post      func(func())
	openPorts OpenPorts
	sip       *sipua.Endpoint
	radio     Radio
	// admitted is the server's address, the only one that is heard.
	admitted atomic.Pointer[netip.Addr]

	groups []*group
	// login is nil between attempts.
	login *login
	retry
	// waiting are told when the present attempt has succeeded or failed.
	waiting  []func(*api.Error)
	watching bool
}

// group is what the server has taught us about one of the radio's groups.
type group struct {
	// id is as configured, and uri as SIP compares it.
	id, uri string
	chat    bool
	// session is the identity of a call that the user has left, and may rejoin.
	session string
}

func (g *group) sessionType() mcptt.SessionType {
	if g.chat {
		return mcptt.Chat
	}
	return mcptt.Prearranged
}

// New opens the client's ports. post runs a function on the radio's goroutine.
func New(cfg config.Config, post func(func())) (*Client, error) {
	trust, err := Trust(cfg.Server)
	if err != nil {
		return nil, err
	}
	c := &Client{
		account: cfg.Server, user: sipua.Identity(cfg.User), id: clientID(cfg), post: post,
		format: cfg.Audio.Format(), priority: cfg.Priority, manual: cfg.Private.ManualAnswer, auto: cfg.Network == config.NetworkAuto,
	}
	c.sip = sipua.New(sipua.Config{
		Post: post, Screen: c.screen, Handle: c.handle, Closed: c.closed, Admit: c.admits,
		Product: "monpd/" + version.Version, TLS: trust, DSCP: cfg.DSCP.Signalling,
		Username: cfg.Server.Username, Password: cfg.Server.Password,
		Patience: patience, Session: cfg.Server.Session, MinSession: 2 * time.Second,
	})
	if err := c.sip.Listen(netip.AddrPortFrom(netip.Addr{}, cfg.Server.LocalPort)); err != nil {
		return nil, fmt.Errorf("cannot open the SIP port: %w; change server.local_port", err)
	}
	return c, nil
}

// Trust returns how the server's certificate is verified.
func Trust(account config.Account) (*tls.Config, error) {
	trust := &tls.Config{ServerName: account.Name, MinVersion: tls.VersionTLS12}
	if account.CA == "" {
		return trust, nil
	}
	text, err := os.ReadFile(account.CA)
	if err != nil {
		return nil, fmt.Errorf("server.ca_file: %w; give the path of a readable file", err)
	}
	if trust.RootCAs = x509.NewCertPool(); !trust.RootCAs.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("server.ca_file: %s holds no certificate; give one in PEM form", account.CA)
	}
	return trust, nil
}

// clientID returns a UUID that stays the same across restarts (RFC 9562, version 8).
func clientID(cfg config.Config) string {
	host, _ := os.Hostname() // the user and the socket still tell most radios apart
	b := sha256.Sum256([]byte(host + "\x00" + cfg.User + "\x00" + cfg.Socket))
	b[6], b[8] = b[6]&0x0f|0x80, b[8]&0x3f|0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:16])
}

// Start begins to log on.
func (c *Client) Start(radio Radio, open OpenPorts) {
	c.radio, c.openPorts = radio, open
	c.logOn()
}

// Stop logs off. The owner then runs what is posted while [Client.Busy], and closes.
func (c *Client) Stop() {
	c.again.Stop()
	if l := c.login; l != nil {
		l.end()
		l.unregister()
	}
}

// Busy reports whether a request awaits its response.
func (c *Client) Busy() bool { return c.sip.Pending() > 0 }

// Close closes the client's ports.
func (c *Client) Close() { c.sip.Close() }

// Dropped returns how many SIP messages were unreadable or not the server's.
func (c *Client) Dropped() uint64 { return c.sip.Dropped() }

// Server returns the server's address, which is zero until its name has been resolved.
func (c *Client) Server() netip.Addr {
	if address := c.admitted.Load(); address != nil {
		return *address
	}
	return netip.Addr{}
}

func (c *Client) admits(from netip.Addr) bool { return from.WithZone("") == c.Server().WithZone("") }

// screen keeps out whatever does not come the way that we have logged on.
func (c *Client) screen(r *sipua.Request, _ *sipua.Dialog) bool {
	if c.account.Transport == sipua.TLS && r.Hop.Transport != sipua.TLS {
		r.Respond(403, sipua.Content{})
		return false
	}
	return true
}

// Affiliate sets the groups that the user wants.
func (c *Client) Affiliate(groups []config.Group) {
	before := c.groups
	c.groups = nil
	for _, cfg := range groups {
		g := &group{id: cfg.ID, uri: sipua.Identity(cfg.ID)}
		if i := slices.IndexFunc(before, func(old *group) bool { return old.id == cfg.ID }); i >= 0 {
			g = before[i]
		}
		c.groups = append(c.groups, g)
	}
	if l := c.login; l != nil && l.stage >= affiliating {
		l.publishGroups()
	}
}

// groupAt returns the group with a URI, or nil.
func (c *Client) groupAt(uri string) *group {
	for _, g := range c.groups {
		if g.uri == sipua.Identity(uri) {
			return g
		}
	}
	return nil
}

// WhenReady calls f once the user is logged on, or with why that has failed. A user who
// waits is worth an attempt at once, unless the server has asked for a pause.
func (c *Client) WhenReady(f func(*api.Error)) {
	switch l := c.login; {
	case l != nil && l.stage == loggedOn:
		c.post(func() { f(nil) })
	case l == nil && time.Now().Before(c.notBefore):
		why := c.failure
		c.post(func() { f(why) })
	default:
		if c.waiting = append(c.waiting, f); l == nil {
			c.logOn()
		}
	}
}

func (c *Client) release(why *api.Error) {
	waiting := c.waiting
	c.waiting = nil
	for _, f := range waiting {
		f(why)
	}
}

// private adds the user's wish for privacy to a message.
func (c *Client) private(content sipua.Content) sipua.Content {
	if c.account.Privacy {
		return content.With("Privacy", "id")
	}
	return content
}

// service returns what every MCPTT request of ours carries.
func service(c sipua.Content) sipua.Content { return c.With("P-Preferred-Service", mcptt.ICSI) }
