package lab

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
)

// Radio is a running daemon. Commands go through monpctl. Status and events come
// straight from the control socket, since polling with processes would starve
// the speech of CPU.
type Radio struct {
	*Process
	Host *Host
	// User is the radio's MCPTT ID.
	User string
	// Socket is the path of its control socket.
	Socket string

	t         testing.TB
	name      string
	recording string
	client    *http.Client
	events    eventLog
	stopped   bool
}

// Radio starts a daemon for the user name, and returns when it answers. Unless
// the test stops it, it must last until the test's end and then exit cleanly.
func (h *Host) Radio(name string, c Config) *Radio {
	h.t.Helper()
	r := &Radio{
		Host: h, User: URI(name), Socket: h.Path(name + ".sock"),
		t: h.t, name: name, recording: h.Path(name + "-heard.wav"),
	}
	r.client = &http.Client{Transport: &http.Transport{
		DisableKeepAlives:     true,
		ResponseHeaderTimeout: patience,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", r.Socket)
		},
	}}
	file, err := c.file(r)
	must(h.t, "encode the configuration", err)
	r.Process = h.Start("monpd", append([]string{"--config", h.WriteFile(name+".toml", file)}, c.Flags...)...)
	Eventually(h.t, name+" to start", func() error {
		if !r.Running() {
			h.t.Fatalf("%s did not start:\n%s", name, r.Stderr())
		}
		_, err := r.status()
		return err
	})
	r.followEvents()
	h.t.Cleanup(r.checkShutdown)
	return r
}

func (r *Radio) checkShutdown() {
	if r.stopped {
		return
	}
	if !r.Running() {
		r.t.Errorf("%s ended by itself: %v", r.name, r.cmd.ProcessState)
	} else if !r.stop() || !r.cmd.ProcessState.Success() {
		r.t.Errorf("%s did not shut down cleanly: %v", r.name, r.cmd.ProcessState)
	}
}

// Stop ends the daemon with SIGTERM, and wants exit status 0.
func (r *Radio) Stop() {
	r.t.Helper()
	r.stopped = true
	r.Signal(syscall.SIGTERM)
	r.WantExit(0)
}

// Kill ends the daemon as a crash would.
func (r *Radio) Kill() {
	r.t.Helper()
	r.stopped = true
	r.Signal(syscall.SIGKILL)
	r.Wait()
}

// StartCtl starts monpctl on this radio.
func (r *Radio) StartCtl(args ...string) *Process {
	r.t.Helper()
	return r.Host.Start("monpctl", append([]string{"--socket", r.Socket}, args...)...)
}

// Ctl runs monpctl, which must succeed, and returns its standard output.
func (r *Radio) Ctl(args ...string) string {
	r.t.Helper()
	return r.StartCtl(args...).WantExit(0).Stdout()
}

func (r *Radio) get(route string) (*http.Response, error) {
	response, err := r.client.Get("http://monpd/v1/" + route)
	if err == nil && response.StatusCode != http.StatusOK {
		_ = response.Body.Close()
		return nil, fmt.Errorf("GET %s: %s", route, response.Status)
	}
	return response, err
}

func (r *Radio) status() (s api.Status, err error) {
	response, err := r.get("status")
	if err != nil {
		return s, err
	}
	defer response.Body.Close()
	err = json.NewDecoder(response.Body).Decode(&s)
	return s, err
}

// Status returns the radio's state now.
func (r *Radio) Status() api.Status {
	r.t.Helper()
	s, err := r.status()
	must(r.t, "the status of "+r.name, err)
	return s
}

// WaitStatus waits for a status that ok accepts, and returns it.
func (r *Radio) WaitStatus(what string, ok func(api.Status) bool) (s api.Status) {
	r.t.Helper()
	Eventually(r.t, r.name+" to show "+what, func() error {
		if s = r.Status(); !ok(s) {
			return fmt.Errorf("the status is %+v", s)
		}
		return nil
	})
	return s
}

// WaitCall waits for a call that ok accepts, and returns it.
func (r *Radio) WaitCall(what string, ok func(api.Call) bool) (call api.Call) {
	r.t.Helper()
	r.WaitStatus(what, func(s api.Status) bool {
		for _, call = range s.Calls {
			if ok(call) {
				return true
			}
		}
		return false
	})
	return call
}

// WaitState waits for a call in a call control state, such as "S3".
func (r *Radio) WaitState(state string) api.Call {
	r.t.Helper()
	return r.WaitCall("a call in "+state, func(c api.Call) bool { return c.State == state })
}

// WaitFloor waits for a call in a floor state.
func (r *Radio) WaitFloor(floor api.Floor) api.Call {
	r.t.Helper()
	return r.WaitCall("the floor as "+string(floor), func(c api.Call) bool { return c.Floor == floor })
}

// WaitTalker waits for a call in which user has the floor.
func (r *Radio) WaitTalker(user string) api.Call {
	r.t.Helper()
	return r.WaitCall(user+" talking", func(c api.Call) bool { return c.Talker == user })
}

// WaitNoCall waits until none of the radios has a call.
func WaitNoCall(radios ...*Radio) {
	for _, r := range radios {
		r.t.Helper()
		r.WaitStatus("no call", func(s api.Status) bool { return len(s.Calls) == 0 })
	}
}
