package onnet

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// tshark is too heavy to run beside speech, so this test is not parallel.
func TestTsharkReadsACallThroughTheServer(t *testing.T) {
	testkit.NeedTool(t, "tshark")
	lan := lab.NewLAN(t)
	capture, server := lan.Capture(), lan.Server(lab.Crew("alice", "bob"))
	alice, bob := server.Radio("alice", lab.Config{}), server.Radio("bob", lab.Config{})
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	waiting := bob.StartCtl("press")
	bob.WaitFloor(api.FloorQueued)
	alice.Ctl("release")
	waiting.WantExit(0)
	bob.Ctl("hangup")
	lab.WaitNoCall(alice)
	alice.Ctl("call", "bob")
	alice.Stop()
	bob.Stop()

	// One packet that is malformed shows that tshark would say so.
	broken := lan.Host("broken")
	broken.Send(netip.AddrPortFrom(server.Address.Addr(), 9), []byte("\x82\xcc\x00\x09\x00\x00\x00\x01MCPT\x04\x40si"))
	capture.Wait(1, "the malformed packet", lab.From(broken.Ports[0]))

	// The media ports are not given: tshark must find them in the SDP, or by their look.
	frames := alice.Host.Run("tshark", "-n", "-r", alice.Host.WriteFile("call.pcap", capture.Pcap()), "-d", "udp.port==9,rtcp",
		"--enable-heuristic", "rtcp_udp", "-Y", "(udp || sip) && !icmp", "-T", "fields", "-e", "ip.src", "-e", "frame.protocols",
		"-e", "sip.Method", "-e", "rtcp.app.name", "-e", "_ws.malformed", "-e", "_ws.expert.group", "-e", "_ws.expert.message")
	const malformedGroup = "117440512"
	var bad []string
	for frame := range strings.Lines(frames) {
		if strings.Contains(frame, "Malformed") || strings.Contains(frame, malformedGroup) {
			bad = append(bad, frame)
		}
	}
	if len(bad) != 1 || !strings.HasPrefix(bad[0], broken.Ports[0].IPv4.String()+"\t") {
		t.Errorf("tshark should object to the last frame only, but objects to:\n%s", strings.Join(bad, ""))
	}
	wantWords(t, frames, "REGISTER", "PUBLISH", "SUBSCRIBE", "NOTIFY", "INVITE", "ACK", "BYE", ":sdp", ":xml", ":rtp", "MCPT\t\t")
}
