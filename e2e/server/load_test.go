package server

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

const (
	crewSize = 10
	// loadLength is within the longest burst that the server allows.
	loadLength = 20 * time.Second
	frameTime  = 20 * time.Millisecond
)

// BenchmarkLoad has one member talk in every call at once. The delay is from just before
// the talker's send to the kernel's time stamp at a listener's socket.
func BenchmarkLoad(b *testing.B) {
	cpuPerCall := map[int]float64{}
	for _, calls := range []int{10, 50, 100} {
		o, measured := lab.Undisturbed(b, fmt.Sprint(calls, "-calls"), 4, func(b *testing.B) loadOutcome { return measureLoad(b, calls) })
		if measured {
			cpuPerCall[calls] = o.cpu / float64(calls)
			lab.AtMost(b, fmt.Sprint(calls, " calls, packets lost"), float64(o.lost), 0)
			lab.AtMost(b, fmt.Sprint(calls, " calls, ms added at the 99th percentile"), lab.Milliseconds(o.p99), 5)
		}
	}
	if cpuPerCall[10] > 0 && cpuPerCall[100] > 0 {
		lab.AtMost(b, "CPU for a call among 100 over 10", cpuPerCall[100]/cpuPerCall[10], 1.1)
	}
}

type loadOutcome struct {
	// cpu is in percent of one core.
	cpu  float64
	lost int
	p99  time.Duration
}

func measureLoad(b *testing.B, calls int) loadOutcome {
	server, talkers, listeners := setUpLoad(b, calls)
	used := server.WatchCPU()
	sent, delays := runLoad(b, talkers, listeners)
	cpu := used()
	if len(delays) == 0 {
		b.Fatal("nothing was relayed")
	}
	b.ReportMetric(cpu, "cpu%")
	b.ReportMetric(float64(server.Resident())/1e6, "MB")
	b.ReportMetric(float64(len(delays)), "packets")
	b.ReportMetric(lab.Milliseconds(lab.Median(delays)), "median-ms")
	return loadOutcome{cpu, sent*(crewSize-1) - len(delays), lab.Quantile(delays, 0.99)}
}

// talker is a member who has the floor.
type talker struct {
	socket *net.UDPConn
	to     netip.AddrPort
}

func setUpLoad(b *testing.B, calls int) (server *lab.Server, talkers []talker, listeners []*stamper) {
	names := make([][]string, calls)
	var settings strings.Builder
	for call := range names {
		for member := range crewSize {
			names[call] = append(names[call], fmt.Sprintf("member%d-%d", member, call))
		}
		settings.WriteString(lab.Users(names[call]...) + lab.Members(fmt.Sprint("crew-", call), names[call]...) + "hang_time = '10m'\n")
	}
	site := start(b, settings.String())
	var callers []*client
	var answers []*message
	for call := range calls {
		s := *site
		s.suffix = fmt.Sprint("-", call)
		var crew []*client
		for member := range crewSize {
			crew = append(crew, s.member(fmt.Sprint("member", member)))
		}
		invite := crew[0].call("prearranged", "", "")
		for _, c := range crew[1:] {
			c.answer()
			listeners = append(listeners, newStamper(b, c.speech, uint32(call+1)))
		}
		callers, answers = append(callers, crew[0]), append(answers, invite.final().want(200, 0))
	}
	for i, c := range callers {
		port := func(media string) netip.AddrPort {
			n, _ := strconv.Atoi(answers[i].find(`m=` + media + ` (\d+)`))
			return netip.AddrPortFrom(site.server.Address.Addr(), uint16(n))
		}
		c.takeFloor(port("application"), uint32(i+1))
		talkers = append(talkers, talker{c.speech, port("audio")})
	}
	return site.server, talkers, listeners
}

// takeFloor sends a Floor Request and waits for Floor Granted (TS 24.380 clauses 8.2.4 and 8.2.5).
func (c *client) takeFloor(server netip.AddrPort, ssrc uint32) {
	const granted, typeBits = 1, 0x0f
	request := append(binary.BigEndian.AppendUint32([]byte("\x80\xcc\x00\x02"), ssrc), "MCPT"...)
	_, err := c.floor.WriteToUDPAddrPort(request, server)
	if err == nil {
		err = c.floor.SetReadDeadline(time.Now().Add(10 * time.Second))
	}
	for reply := make([]byte, 1500); err == nil; {
		if _, err = c.floor.Read(reply); err == nil && reply[0]&typeBits == granted {
			return
		}
	}
	c.t.Fatalf("%s did not get the floor: %v", c.id, err)
}

// runLoad spreads the talkers evenly over a frame's time. Between two, it reads one listener.
func runLoad(b *testing.B, talkers []talker, listeners []*stamper) (sent int, delays []time.Duration) {
	// An RTP header, and as much payload as AMR-WB has at 12.65 kbit/s.
	packet := append([]byte("\x80\x61\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"), make([]byte, 33)...)
	total := len(talkers) * int(loadLength/frameTime)
	delays = make([]time.Duration, 0, total*(crewSize-1))
	for start := time.Now(); sent < total; sent++ {
		time.Sleep(time.Until(start.Add(time.Duration(sent) * frameTime / time.Duration(len(talkers)))))
		frame, t := sent/len(talkers), talkers[sent%len(talkers)]
		binary.BigEndian.PutUint16(packet[2:], uint16(frame))
		binary.BigEndian.PutUint32(packet[4:], uint32(frame*320))
		binary.BigEndian.PutUint32(packet[8:], uint32(sent%len(talkers)+1))
		stamp(packet)
		if _, err := t.socket.WriteToUDPAddrPort(packet, t.to); err != nil {
			b.Fatal(err)
		}
		delays = listeners[sent%len(listeners)].drain(delays)
	}
	time.Sleep(100 * time.Millisecond)
	for _, l := range listeners {
		delays = l.drain(delays)
	}
	return sent, delays
}
