package lab

import (
	"fmt"
	"net/netip"
	"strings"
	"syscall"

	"github.com/monpd/monpd/internal/api"
)

// SIPPort is where a [Server] listens.
const SIPPort = 5060

// Server is a running mcptt-server.
type Server struct {
	*Process
	Host *Host
	// Address is its IPv4 address and port. It listens on IPv6 too.
	Address netip.AddrPort
}

// Password returns the password of the user called name.
func Password(name string) string { return "secret of " + name }

// Users returns a [[user]] table for each name.
func Users(names ...string) string {
	var b strings.Builder
	for _, name := range names {
		fmt.Fprintf(&b, "\n[[user]]\nid = %q\npassword = %q\n", URI(name), Password(name))
	}
	return b.String()
}

// Members returns a [[group]] table, to which more keys can be added.
func Members(group string, names ...string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%q", URI(name))
	}
	return fmt.Sprintf("\n[[group]]\nid = %q\nmembers = [%s]\n", URI(group), strings.Join(quoted, ", "))
}

// Crew returns the users called names, and the group [Fire] with all of them in it.
func Crew(names ...string) string { return Users(names...) + Members(Fire.Name, names...) }

// Server starts a server of example.org on a new host. settings follow listen and domain
// in its file.
func (l *LAN) Server(settings string) *Server {
	l.t.Helper()
	h := l.Host("server")
	s := &Server{Host: h, Address: netip.AddrPortFrom(h.Ports[0].IPv4, SIPPort)}
	s.Configure(settings)
	s.Start()
	return s
}

// Configure rewrites the server's file.
func (s *Server) Configure(settings string) {
	s.Host.WriteFile("server.toml", fmt.Appendf(nil, "listen = \":%d\"\ndomain = \"example.org\"\n%s", SIPPort, settings))
}

// Start starts the server, again if it has ended, and returns when it listens.
func (s *Server) Start() {
	s.Host.t.Helper()
	s.Process = s.Host.Start("mcptt-server", "--config", s.Host.Path("server.toml"))
	s.WaitOutput("mcptt-server is running")
}

// Kill ends the server as a crash would.
func (s *Server) Kill() {
	s.Signal(syscall.SIGKILL)
	s.Wait()
}

// Account returns c for the user called name on this server, in the mode "on" unless c
// has one. account is more keys of the [server] table.
func (s *Server) Account(name string, c Config, account ...string) Config {
	return Account(s.Address, Password(name), c, account...)
}

// Account is [Server.Account] for any address and password.
func Account(server netip.AddrPort, password string, c Config, account ...string) Config {
	if c.Network == "" {
		c.Network = "on"
	}
	c.Tables += fmt.Sprintf("\n[server]\naddress = %q\npassword = %q\n%s\n", server, password, strings.Join(account, "\n"))
	return c
}

// Radio starts a radio on a new host of the server's LAN, and waits until it is logged on.
func (s *Server) Radio(name string, c Config, account ...string) *Radio {
	s.Host.t.Helper()
	r := s.Host.Ports[0].lan.Radio(name, s.Account(name, c, account...))
	r.WaitRegistered()
	return r
}

// WaitRegistered waits until the radio is logged on to its server, and uses it.
func (r *Radio) WaitRegistered() {
	r.t.Helper()
	r.WaitStatus("that it is logged on", func(s api.Status) bool { return s.Server != nil && s.Server.Registered && s.Network == "on" })
}

// Freeze stops the server from running, until thaw. What is sent to it meanwhile waits.
func (s *Server) Freeze() (thaw func()) {
	s.Signal(syscall.SIGSTOP)
	thaw = func() { s.Signal(syscall.SIGCONT) }
	s.Host.t.Cleanup(thaw)
	s.waitStopped()
	return thaw
}
