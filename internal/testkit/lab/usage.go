package lab

import (
	"fmt"
	"io"
	"os"
	"strings"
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
