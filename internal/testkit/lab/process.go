package lab

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit"
)

// Process is a program started on a host. It is ended with the test, and the
// test fails if it reported a data race or a panic.
type Process struct {
	t              testing.TB
	name           string
	cmd            *exec.Cmd
	stdout, stderr output
	done           chan struct{}
}

// output is a buffer that can be read while a process fills it.
type output struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.String()
}

// Start starts one of our programs, or else an outside one, which the test then
// needs as with [testkit.NeedTool].
func (h *Host) Start(program string, args ...string) *Process {
	h.t.Helper()
	path := filepath.Join(os.Getenv(binVar), program)
	if program != "monpd" && program != "monpctl" && program != "mcptt-server" {
		path = testkit.NeedTool(h.t, program)
	}
	p := &Process{
		t:    h.t,
		name: fmt.Sprintf("%s$ %s %s", h.Name, program, strings.Join(args, " ")),
		cmd:  exec.Command(path, args...),
		done: make(chan struct{}),
	}
	p.cmd.Dir, p.cmd.Env = h.Dir, h.Env
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	p.cmd.WaitDelay = time.Second // for a child that it leaves holding the pipes
	// The process dies with the host's thread, even if the test binary crashes.
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if h.Unprivileged {
		user := []syscall.SysProcIDMap{{ContainerID: 1000, HostID: 0, Size: 1}}
		p.cmd.SysProcAttr.Cloneflags = syscall.CLONE_NEWUSER
		p.cmd.SysProcAttr.UidMappings, p.cmd.SysProcAttr.GidMappings = user, user
		testkit.Need(h.t, "user namespaces", h.ns.do(p.cmd.Start))
	} else {
		h.ns.must(p.name, p.cmd.Start)
	}
	go func() {
		_ = p.cmd.Wait() // the outcome is in ProcessState
		close(p.done)
	}()
	h.t.Cleanup(p.finish)
	return p
}

// Run is Start for a program that must succeed. It returns the standard output.
func (h *Host) Run(program string, args ...string) string {
	h.t.Helper()
	return h.Start(program, args...).WantExit(0).Stdout()
}

// Stdout returns what the process has written to its standard output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns what the process has written to its standard error so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// BlockLog stops reading the standard error, which must not be looked at until resume.
func (p *Process) BlockLog() (resume func()) {
	p.stderr.mu.Lock()
	resume = sync.OnceFunc(p.stderr.mu.Unlock)
	p.t.Cleanup(resume)
	return resume
}

// Signal sends the process a signal, if it still runs.
func (p *Process) Signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

// Running reports whether the process has yet to end.
func (p *Process) Running() bool {
	select {
	case <-p.done:
		return false
	default:
		return true
	}
}

// Wait waits for the process to end, and returns its exit status, or -1 if a
// signal ended it.
func (p *Process) Wait() int {
	p.t.Helper()
	if !p.endsWithin(2 * patience) {
		p.t.Fatalf("%s: still running after %v", p.name, 2*patience)
	}
	return p.cmd.ProcessState.ExitCode()
}

// WantExit waits for the process to end with the given status, and with each of
// the words, in any letter case, on its standard error.
func (p *Process) WantExit(status int, words ...string) *Process {
	p.t.Helper()
	if got := p.Wait(); got != status {
		p.t.Fatalf("%s: exit status %d, want %d\n%s", p.name, got, status, p.Stderr())
	}
	for _, word := range words {
		if !strings.Contains(strings.ToLower(p.Stderr()), strings.ToLower(word)) {
			p.t.Errorf("%s: standard error does not mention %q:\n%s", p.name, word, p.Stderr())
		}
	}
	return p
}

// WaitOutput waits for text on the standard output or error.
func (p *Process) WaitOutput(text string) {
	p.t.Helper()
	Eventually(p.t, p.name, func() error {
		p.t.Helper()
		running := p.Running()
		if strings.Contains(p.Stdout(), text) || strings.Contains(p.Stderr(), text) {
			return nil
		}
		if !running {
			p.t.Fatalf("%s: ended without printing %q", p.name, text)
		}
		return fmt.Errorf("it has not printed %q", text)
	})
}

func (p *Process) endsWithin(d time.Duration) bool {
	select {
	case <-p.done:
		return true
	case <-time.After(d):
		return false
	}
}

// stop ends the process, and reports whether SIGTERM was enough.
func (p *Process) stop() bool {
	p.Signal(syscall.SIGTERM)
	if p.endsWithin(patience) {
		return true
	}
	p.Signal(syscall.SIGQUIT) // a Go program shows where it is stuck
	if !p.endsWithin(time.Second) {
		p.Signal(syscall.SIGKILL)
		<-p.done
	}
	return false
}

func (p *Process) finish() {
	if !p.stop() {
		p.t.Errorf("%s: ignored SIGTERM", p.name)
	}
	for _, sign := range []string{"WARNING: DATA RACE", "panic: ", "fatal error: "} {
		if strings.Contains(p.Stderr(), sign) {
			p.t.Errorf("%s: printed %q", p.name, sign)
		}
	}
	if p.t.Failed() {
		fmt.Fprintf(p.t.Output(), "%s [%v]\n%s%s", p.name, p.cmd.ProcessState, excerpt(p.Stdout()), excerpt(p.Stderr()))
	}
}

// excerpt returns the end of s, indented.
func excerpt(s string) string {
	const most = 12000
	if len(s) > most {
		s = "..." + s[len(s)-most:]
	}
	var b strings.Builder
	for line := range strings.Lines(s) {
		fmt.Fprintln(&b, "   ", strings.TrimSuffix(line, "\n"))
	}
	return b.String()
}
