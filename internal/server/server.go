// Package server runs mcptt-server: it puts the participating and the controlling
// function on one SIP endpoint, and owns the goroutine that they run on.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mailbox"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/relay"
	"github.com/monpd/monpd/internal/server/controlling"
	"github.com/monpd/monpd/internal/server/participating"
	"github.com/monpd/monpd/internal/server/site"
	"github.com/monpd/monpd/internal/sipua"
	"github.com/monpd/monpd/internal/version"
)

const (
	// patience is how long a client or another server gets to respond.
	patience = 5 * time.Second
	// farewellLimit is how long the last BYEs and NOTIFYs get when the server stops.
	farewellLimit = time.Second
)

// Server is a running mcptt-server.
type Server struct {
	site        *site.Site
	mail        *mailbox.Mailbox
	plane       *relay.Plane
	users       *participating.Function
	calls       *controlling.Function
	certificate atomic.Pointer[tls.Certificate]
	started     time.Time
	stopping    bool
	closeStatus func()
}

// Start opens the server's ports. Requests are served once [Server.Run] is called.
func Start(cfg *config.Server, log *slog.Logger) (*Server, error) {
	s := &Server{mail: mailbox.New(), started: time.Now(), closeStatus: func() {}}
	s.site = &site.Site{Config: cfg, Log: log, Post: s.mail.Post, Warned: map[mcptt.Warning]uint64{}}
	s.plane = &relay.Plane{
		Address: cfg.Listen.Addr(), FirstPort: cfg.FirstPort, LastPort: cfg.LastPort,
		SpeechDSCP: cfg.DSCP.Speech, FloorDSCP: cfg.DSCP.Signalling,
	}
	s.users, s.calls = participating.New(s.site, s.plane), controlling.New(s.site, s.plane)
	s.site.Endpoint = sipua.New(sipua.Config{
		Post: s.mail.Post, Screen: s.users.Screen, Handle: s.handle, Closed: s.users.Closed,
		Product: "mcptt-server/" + version.Version, Advertise: cfg.Advertise, DSCP: cfg.DSCP.Signalling,
		Patience: patience, Session: cfg.Session, MinSession: cfg.MinSession,
		// A client's TLS connection is its own to open.
		TLS: &tls.Config{ServerName: cfg.Domain},
	})
	if err := s.listen(cfg); err != nil {
		s.site.Close()
		return nil, err
	}
	log.Info("mcptt-server is running", "version", version.Version, "listen", cfg.Listen.String(), "users", len(cfg.Users), "groups", len(cfg.Groups))
	return s, nil
}

func listenError(key string, err error) error {
	if errors.Is(err, syscall.EADDRNOTAVAIL) {
		return fmt.Errorf("cannot listen: %w; set %s to an address of this host", err, key)
	}
	return fmt.Errorf("cannot listen: %w; stop what holds the port, or change %s", err, key)
}

func (s *Server) listen(cfg *config.Server) error {
	if err := s.site.Listen(cfg.Listen); err != nil {
		return listenError("listen", err)
	}
	if cfg.TLS.Listen.IsValid() {
		if err := s.loadCertificate(cfg); err != nil {
			return err
		}
		err := s.site.ListenTLS(cfg.TLS.Listen, &tls.Config{
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.certificate.Load(), nil },
		})
		if err != nil {
			return listenError("tls.listen", err)
		}
	}
	s.serveStatus(cfg)
	return nil
}

// LoadCertificate reads the certificate and the key that the settings name.
func LoadCertificate(cfg *config.Server) (*tls.Certificate, error) {
	certificate, err := tls.LoadX509KeyPair(cfg.TLS.Certificate, cfg.TLS.Key)
	if err != nil {
		return nil, fmt.Errorf("cannot load the certificate: %w; check tls.certificate and tls.key", err)
	}
	return &certificate, nil
}

func (s *Server) loadCertificate(cfg *config.Server) error {
	certificate, err := LoadCertificate(cfg)
	if err == nil {
		s.certificate.Store(certificate)
	}
	return err
}

// handle tells the three kinds of request apart (6.3.1).
func (s *Server) handle(r *sipua.Request) {
	user, vouched := s.users.Sender(r)
	switch psi := sipua.UserOf(r.URI); {
	case s.stopping && r.Hop.Transport != sipua.Loop:
		r.Respond(503, sipua.Content{}.With("Retry-After", "1"))
	case vouched && !s.site.IsOurs(r.Hop) && !s.partnerMay(r, user):
		s.site.Refuse(r, site.NotAllowed("access policy"))
	case psi != site.Controlling && psi != site.Terminating:
		s.users.Originate(r, user)
	case !vouched:
		s.site.Refuse(r, site.NotAllowed("access policy"))
	case psi == site.Controlling:
		s.calls.Handle(r)
	default:
		s.users.Terminate(r)
	}
}

// partnerMay reports whether a partner's request stays within its own domain: it may speak
// for its users and its groups, and for no others.
func (s *Server) partnerMay(r *sipua.Request, user string) bool {
	info, _ := mcptt.InfoOf(r.Content) // a bad body is refused later
	theirs := func(id string) bool { return sipua.HostOf(id) == s.site.PartnerAt(r.Hop) }
	shown := func(id string) bool { return theirs(id) || sipua.HostOf(id) == sipua.HostOf(mcptt.Anonymous) }
	caller, invite := cmp.Or(info.CallingUser, user), r.Method == "INVITE"
	// A group's controlling function passes on what any member does, ours included.
	forGroup := info.CallingGroup != "" && (!invite || info.SessionType.IsGroup())
	switch psi := sipua.UserOf(r.URI); {
	case psi == site.Terminating && forGroup, psi == site.Controlling && forGroup && invite && mcptt.IsFocus(r.Content):
		return theirs(info.CallingGroup)
	case psi == site.Terminating:
		return shown(caller) && shown(user)
	case psi == site.Controlling:
		return theirs(caller) && (info.AssociatedGroup == "" || theirs(info.AssociatedGroup))
	}
	return false
}

// Run serves until ctx ends, and then releases every call.
func (s *Server) Run(ctx context.Context) {
	s.mail.Run(ctx, nil)
	s.site.Log.Info("mcptt-server is stopping")
	s.closeStatus()
	s.stopping = true
	s.users.Stop()
	s.calls.Stop()
	limit, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellLimit)
	defer cancel()
	s.mail.Run(limit, func() bool { return s.site.Pending() == 0 })
	s.site.Close()
}

var errNeedsRestart = errors.New("listen, advertise, domain, status, tls.listen, media, dscp, log or a session interval changed, which takes a restart")

// Post runs a function on the server's goroutine. Any goroutine may call it.
func (s *Server) Post(task func()) { s.mail.Post(task) }

// Reload takes new users, groups, limits and certificates. Any goroutine may call it.
func (s *Server) Reload(next *config.Server) {
	s.mail.Post(func() {
		if next.TLS.Listen.IsValid() {
			if err := s.loadCertificate(next); err != nil {
				s.site.Log.Error("kept the old certificate", "error", err)
			}
		}
		wanted := *next
		if keepFixed(next, s.site.Config); !reflect.DeepEqual(*next, wanted) {
			s.site.Log.Warn("not all settings were applied", "error", errNeedsRestart)
		}
		s.site.Config = next
		s.calls.Reload()
		s.users.Reload()
		s.site.Log.Info("reloaded the configuration", "users", len(next.Users), "groups", len(next.Groups))
	})
}

func keepFixed(next, old *config.Server) {
	next.Listen, next.Advertise, next.Domain, next.Status, next.TLS.Listen = old.Listen, old.Advertise, old.Domain, old.Status, old.TLS.Listen
	next.FirstPort, next.LastPort, next.DSCP, next.Log = old.FirstPort, old.LastPort, old.DSCP, old.Log
	next.Session, next.MinSession = old.Session, old.MinSession
}
