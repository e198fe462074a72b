package audio

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jfreymuth/pulse/proto"
)

const (
	// pulseVersion fixes the layout of the commands. It is the oldest that lets
	// a stream leave volume and muting to the server, and later servers speak it.
	pulseVersion = 15
	cookieSize   = 256
	pulsePort    = "4713"
)

type serverAddress struct{ network, address string }

// pulseServers lists where to look for the server, best first.
func pulseServers() []serverAddress {
	if list := os.Getenv("PULSE_SERVER"); strings.TrimSpace(list) != "" {
		return parseServers(list)
	}
	runtime := cmp.Or(os.Getenv("XDG_RUNTIME_DIR"), "/run/user/"+strconv.Itoa(os.Getuid()))
	dir := cmp.Or(os.Getenv("PULSE_RUNTIME_PATH"), filepath.Join(runtime, "pulse"))
	return []serverAddress{{"unix", filepath.Join(dir, "native")}, {"unix", "/run/pulse/native"}}
}

// parseServers reads the value of PULSE_SERVER: words of the form PATH,
// unix:PATH or [tcp:]HOST[:PORT]. A leading {MACHINE} is ignored.
func parseServers(list string) []serverAddress {
	var servers []serverAddress
	for word := range strings.FieldsSeq(list) {
		if _, rest, ok := strings.Cut(word, "}"); ok && word[0] == '{' {
			word = rest
		}
		network, address, _ := strings.Cut(word, ":")
		switch {
		case strings.HasPrefix(word, "/"):
			network, address = "unix", word
		case network != "unix" && network != "tcp" && network != "tcp4" && network != "tcp6":
			network, address = "tcp", word
		}
		if _, _, err := net.SplitHostPort(address); err != nil && network != "unix" {
			address = net.JoinHostPort(strings.Trim(address, "[]"), pulsePort)
		}
		servers = append(servers, serverAddress{network, address})
	}
	return servers
}

// dialPulse connects to the first server there is, and logs in. The deadline
// that it sets leaves time to create a stream.
func dialPulse() (*pulseConn, error) {
	dialer := net.Dialer{Deadline: time.Now().Add(patience)}
	var first error
	for _, server := range pulseServers() {
		conn, err := dialer.Dial(server.network, server.address)
		if err != nil {
			first = cmp.Or(first, err)
			continue
		}
		return logIn(conn, dialer.Deadline)
	}
	return nil, fmt.Errorf("no sound server answers (%w): start PulseAudio or pipewire-pulse as this user, or set PULSE_SERVER", first)
}

// logIn takes over conn, and closes it.
func logIn(conn net.Conn, deadline time.Time) (*pulseConn, error) {
	defer conn.Close()
	const serial = 1
	packet := commandPacket(proto.OpAuth, serial, fields{}.uint32(pulseVersion).octets(pulseCookie()))
	var err error // a new connection has room for this, so no write waits
	if local, ok := conn.(*net.UnixConn); ok {
		// A local server admits its own user and group without a cookie.
		who := syscall.Ucred{Pid: int32(os.Getpid()), Uid: uint32(os.Getuid()), Gid: uint32(os.Getgid())}
		_, _, err = local.WriteMsgUnix(packet, syscall.UnixCredentials(&who), nil)
	} else {
		_, err = conn.Write(packet)
	}
	if err != nil {
		return nil, pulseLost(err)
	}
	s, err := newSocket(conn.(syscall.Conn)) // as both kinds of connection are
	if err != nil {
		return nil, fmt.Errorf("cannot watch the sound server's socket: %w; raise the limit on open files", err)
	}
	c := &pulseConn{socket: s, in: bufio.NewReader(s), serial: serial}
	if err = pulseLost(c.setDeadline(deadline)); err == nil {
		_, err = c.reply()
	}
	if err == nil {
		_, err = c.call(proto.OpSetClientName, fields{}.properties(property{"application.name", "monpd"}))
	}
	if err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// pulseCookie returns the user's shared secret, or zeros if there is none.
func pulseCookie() []byte {
	home := os.Getenv("HOME")
	config := cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config"))
	cookie := make([]byte, cookieSize)
	for _, path := range []string{os.Getenv("PULSE_COOKIE"), filepath.Join(config, "pulse", "cookie"), filepath.Join(home, ".pulse-cookie")} {
		f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
		if err != nil {
			continue
		}
		_, err = io.ReadFull(f, cookie)
		_ = f.Close()
		if err == nil {
			break
		}
	}
	return cookie
}
