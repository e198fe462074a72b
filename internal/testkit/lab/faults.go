package lab

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Partition takes the port out of range of all others. Its link stays up, so
// the host cannot tell.
func (p *Port) Partition() {
	p.lan.t.Helper()
	p.lan.ns.must("partition", func() error { return netlink.LinkSetNoMaster(p.socket) })
}

// Heal undoes Partition.
func (p *Port) Heal() {
	p.lan.t.Helper()
	p.lan.ns.must("heal", func() error { return netlink.LinkSetMaster(p.socket, p.lan.bridge) })
}

// Unplug takes the carrier from the host's interface, and makes the bridge forget
// the port's groups.
func (p *Port) Unplug() {
	p.lan.t.Helper()
	p.lan.ns.must("unplug", func() error { return netlink.LinkSetDown(p.socket) })
}

// Replug undoes Unplug. It does not wait for the carrier.
func (p *Port) Replug() {
	p.lan.t.Helper()
	p.lan.ns.must("replug", func() error { return netlink.LinkSetUp(p.socket) })
}

// Remove deletes the host's interface, until [Port.Create].
func (p *Port) Remove() {
	p.lan.t.Helper()
	p.lan.ns.must("remove", func() error { return netlink.LinkDel(p.socket) })
}

// DropMulticast makes the LAN deliver only unicast and broadcast to the port.
func (p *Port) DropMulticast() {
	p.lan.t.Helper()
	p.lan.run("ip", "link set "+p.socket.Attrs().Name+" type bridge_slave mcast_flood off")
}

// Snoop makes the bridge give each present port only the IPv4 groups that it has
// reported. The querier is another device, so it does not see a port return; it asks
// once, and then not for minutes. The ports' hosts repeat a report at once
// instead of within a second, which would hide a missing one.
func (l *LAN) Snoop() {
	l.t.Helper()
	for _, p := range l.ports {
		p.host.Do("hurry reports", func() error { return sysctl("net/ipv4/conf/"+p.Name+"/igmpv3_unsolicited_report_interval", "1") })
		p.DropMulticast()
	}
	for _, command := range []string{
		"link set bridge type bridge mcast_snooping 1",
		"link add name router type bridge mcast_igmp_version 3 mcast_query_response_interval 10 mcast_startup_query_interval 30000",
		"link add name up0 type veth peer name up1", "link set up0 master bridge up", "link set up1 master router up",
		"link set router up", "link set router type bridge mcast_querier 1",
	} {
		l.run("ip", command)
	}
}

// run runs an outside program beside the bridge.
func (l *LAN) run(program, args string) {
	l.t.Helper()
	(&Host{Name: "bridge", t: l.t, ns: l.ns}).Run(program, strings.Fields(args)...)
}

// IP runs ip(8) on the host for each command.
func (h *Host) IP(commands ...string) {
	h.t.Helper()
	for _, command := range commands {
		h.Run("ip", strings.Fields(command)...)
	}
}

// Descriptors returns how many files the process has open.
func (p *Process) Descriptors() int {
	p.t.Helper()
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", p.cmd.Process.Pid))
	must(p.t, "the files of "+p.name, err)
	return len(entries)
}

// FullDisk returns a directory of the host that has no room for a file.
func (h *Host) FullDisk() string {
	h.t.Helper()
	dir := h.Path("full")
	h.Do("fill a disk", func() error {
		return errors.Join(os.Mkdir(dir, 0o700), unix.Mount("tmpfs", dir, "tmpfs", 0, "size=1,mode=700"),
			os.WriteFile(filepath.Join(dir, "filler"), make([]byte, os.Getpagesize()), 0o600))
	})
	h.t.Cleanup(func() { h.Do("remove a disk", func() error { return unix.Unmount(dir, unix.MNT_DETACH) }) })
	return dir
}
