package lab

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// Resident returns the bytes of the process that are in memory now.
func (p *Process) Resident() int { return p.memory("VmRSS") }

// PeakResident returns the most that [Process.Resident] has been.
func (p *Process) PeakResident() int { return p.memory("VmHWM") }

func (p *Process) memory(field string) int {
	p.t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	must(p.t, "the status of "+p.name, err)
	kibibytes, err := numberAfter(string(status), "\n"+field+":")
	must(p.t, "the memory of "+p.name, err)
	return kibibytes << 10
}

// WatchCPU returns a function that tells how much of one core, in percent, all threads
// of the process have used since.
func (p *Process) WatchCPU() func() float64 {
	began, before := time.Now(), p.cpu()
	return func() float64 { return 100 * (p.cpu() - before).Seconds() / time.Since(began).Seconds() }
}

func (p *Process) cpu() time.Duration {
	p.t.Helper()
	const scheduledTime = 2 // CPUCLOCK_SCHED, as in clock_getcpuclockid(3)
	var used unix.Timespec
	must(p.t, "the processor time of "+p.name, unix.ClockGettime(int32(^p.cmd.Process.Pid<<3|scheduledTime), &used))
	return time.Duration(used.Nano())
}

// Wakeups returns how often the living threads of the process have gone to sleep.
func (p *Process) Wakeups() (total int) {
	p.t.Helper()
	for _, status := range p.threads() {
		n, err := numberAfter(status, "\nvoluntary_ctxt_switches:")
		must(p.t, "the wake-ups of "+p.name, err)
		total += n
	}
	return total
}

// threads returns the status file of each thread.
func (p *Process) threads() (statuses []string) {
	files, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.cmd.Process.Pid)) // the pattern is valid
	for _, file := range files {
		if status, err := os.ReadFile(file); err == nil { // unless it has just ended
			statuses = append(statuses, string(status))
		}
	}
	return statuses
}

// waitStopped waits until SIGSTOP has reached every thread.
func (p *Process) waitStopped() {
	p.t.Helper()
	Eventually(p.t, p.name+" to stop", func() error {
		if slices.ContainsFunc(p.threads(), func(status string) bool { return !strings.Contains(status, "\nState:\tT") }) {
			return errors.New("a thread still runs")
		}
		return nil
	})
}

// Allocations returns how many objects the daemon has put on its heap.
func (r *Radio) Allocations() int { return r.metric("monpd_allocations_total") }

// Goroutines returns how many goroutines the daemon has.
func (r *Radio) Goroutines() int { return r.metric("monpd_goroutines") }

// LiveHeap returns the bytes that the daemon's last garbage collection found in use.
func (r *Radio) LiveHeap() int { return r.metric("monpd_live_heap_bytes") }

func (r *Radio) metric(name string) int {
	r.t.Helper()
	response, err := r.get("metrics")
	must(r.t, "the metrics of "+r.name, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(r.t, "the metrics of "+r.name, err)
	n, err := numberAfter(string(page), "\n"+name+" ")
	must(r.t, name+" of "+r.name, err)
	return n
}

func numberAfter(text, label string) (n int, err error) {
	_, rest, _ := strings.Cut(text, label)
	_, err = fmt.Sscan(rest, &n)
	return n, err
}
