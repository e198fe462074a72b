package lab

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/monpd/monpd/internal/testkit"
)

// Host is a machine with its own network, host name, home and /run, and with no
// sound card.
type Host struct {
	Name string
	// Dir is the home and working directory of the host's processes.
	Dir   string
	Ports []*Port
	// Env is the environment of processes started from now on.
	Env []string
	// Unprivileged makes processes started from now on run as an ordinary user.
	Unprivileged bool

	t  testing.TB
	ns *namespace
}

// NewHost returns a host that has only a loopback interface.
func NewHost(t testing.TB, name string) *Host {
	t.Helper()
	// Not t.TempDir, whose paths are too long for Unix sockets.
	dir, err := os.MkdirTemp("/tmp", "monpd-"+name+"-")
	must(t, "make a directory", err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the files of %s are kept in %s", name, dir)
		} else {
			_ = os.RemoveAll(dir)
		}
	})
	h := &Host{Name: name, Dir: dir, t: t, ns: newNamespace(t), Env: []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "TMPDIR=" + dir, "LC_ALL=C",
		"GORACE=halt_on_error=1 atexit_sleep_ms=0",
	}}
	testkit.Need(t, "a kernel with IPv6", h.ns.do(func() error {
		return sysctl("net/ipv6/conf/default/accept_dad", "0") // addresses are usable at once
	}))
	h.ns.must("set up "+name, func() error {
		lo, err := netlink.LinkByName("lo")
		if err != nil {
			return err
		}
		return errors.Join(netlink.LinkSetUp(lo), unix.Sethostname([]byte(name)),
			hide("/run"), hide("/dev/snd"), hide("/etc/monpd"))
	})
	return h
}

// Hide empties, on this host only, the files and directories that match the
// patterns. It is the way to be without a library.
func (h *Host) Hide(patterns ...string) {
	h.t.Helper()
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		must(h.t, pattern, err)
		for _, path := range paths {
			h.ns.must("hide "+path, func() error { return hide(path) })
		}
	}
}

func hide(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.IsDir():
		return unix.Mount("tmpfs", path, "tmpfs", 0, "mode=755")
	}
	return unix.Mount(os.DevNull, path, "", unix.MS_BIND, "")
}

// Do runs f where it sees the host's network and mounts. It must not use the
// testing.T, and goroutines that it starts are not on the host.
func (h *Host) Do(what string, f func() error) {
	h.t.Helper()
	h.ns.must(what, f)
}

// Path returns the path of a file in the host's directory.
func (h *Host) Path(name string) string { return filepath.Join(h.Dir, name) }

// WriteFile writes a file in the host's directory and returns its path.
func (h *Host) WriteFile(name string, content []byte) string {
	h.t.Helper()
	must(h.t, "write "+name, os.WriteFile(h.Path(name), content, 0o600))
	return h.Path(name)
}

// RouteMulticast routes IPv4 multicast to the first port, for outside programs
// that do not choose an interface. The daemon must work without it.
func (h *Host) RouteMulticast() {
	h.t.Helper()
	h.Do("route multicast", func() error {
		link, err := netlink.LinkByName(h.Ports[0].Name)
		if err != nil {
			return err
		}
		all := &net.IPNet{IP: net.IPv4(224, 0, 0, 0), Mask: net.CIDRMask(4, 32)}
		return netlink.RouteReplace(&netlink.Route{LinkIndex: link.Attrs().Index, Dst: all})
	})
}

// ListenUDP returns a socket at the IPv4 address of the host's first port.
func (h *Host) ListenUDP() (c *net.UDPConn) {
	h.t.Helper()
	h.Do("listen", func() (err error) {
		c, err = net.ListenUDP("udp4", &net.UDPAddr{IP: h.Ports[0].IPv4.AsSlice()})
		return err
	})
	h.t.Cleanup(func() { _ = c.Close() })
	return c
}

// WaitUDPPort waits until a program of the host has opened an IPv4 port.
func (h *Host) WaitUDPPort(port uint16) {
	h.t.Helper()
	Eventually(h.t, fmt.Sprintf("port %d of %s", port, h.Name), func() error {
		return h.ns.do(func() error {
			sockets, err := os.ReadFile("/proc/thread-self/net/udp")
			if err == nil && !bytes.Contains(sockets, fmt.Appendf(nil, ":%04X ", port)) {
				return errors.New("it is not open")
			}
			return err
		})
	})
}

// Send sends one UDP datagram from the host's first port.
func (h *Host) Send(to netip.AddrPort, payload []byte) {
	h.t.Helper()
	h.Do("send to "+to.String(), func() error {
		var family int
		var addr unix.Sockaddr
		if to.Addr().Is4() {
			family, addr = unix.AF_INET, &unix.SockaddrInet4{Port: int(to.Port()), Addr: to.Addr().As4()}
		} else {
			family, addr = unix.AF_INET6, &unix.SockaddrInet6{Port: int(to.Port()), Addr: to.Addr().As16()}
		}
		fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			return err
		}
		defer unix.Close(fd)
		if err := unix.BindToDevice(fd, h.Ports[0].Name); err != nil {
			return err
		}
		return unix.Sendto(fd, payload, 0, addr)
	})
}
