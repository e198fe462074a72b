package e2e

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"testing"

	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

func needGStreamer(t *testing.T) {
	lab.NeedLibrary(t, lab.CodecLibraries("amr-wb")...)
	lab.NeedGStreamer(t, "udpsrc", "wavparse", "rtpamrpay", "amrwbdec", "voamrwbenc")
}

// gstListen has GStreamer decode octet-aligned AMR-WB, the only packing that it
// knows, and returns a function that waits for it to hear a clip.
func gstListen(t *testing.T, h *lab.Host, port uint16, payloadType string) (waitHeard func(speech.Clip)) {
	t.Helper()
	h.GStreamer(fmt.Sprintf(`udpsrc address=%v port=%d multicast-iface=lan0
		caps=application/x-rtp,media=audio,clock-rate=16000,encoding-name=AMR-WB,octet-align=(string)1,payload=%s
		! rtpamrdepay ! amrwbdec ! filesink location=heard.raw buffer-mode=unbuffered`,
		lab.Fire.Address, port, payloadType)).WaitOutput("Setting pipeline to PLAYING")
	return func(c speech.Clip) {
		t.Helper()
		lab.WaitSound(t, "GStreamer", h.RawRecording("heard.raw"), func(heard speech.Clip) error { return speech.Compare(heard, c) })
	}
}

// announcedAMRWB returns the payload type in the first announcement's SDP.
func announcedAMRWB(t *testing.T, capture *lab.Capture) string {
	t.Helper()
	message := capture.Wait(1, "an announcement", lab.ToPort(lab.MONPPort), lab.FirstOctet(monpAnnouncement))[0].Payload
	found := regexp.MustCompile(`\r\na=rtpmap:(\d+) AMR-WB/16000`).FindSubmatch(message)
	if found == nil {
		t.Fatalf("no AMR-WB in %q", message)
	}
	return string(found[1])
}

func TestGStreamerDecodesOurCall(t *testing.T) {
	needGStreamer(t)
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	alice := lan.Radio("alice", lab.Config{Audio: lab.Audio{Codec: "amr-wb", OctetAlign: true}})
	placeCall(alice)

	waitHeard := gstListen(t, lan.Host("vendor"), lab.Fire.AudioPort, announcedAMRWB(t, capture))
	alice.Say(lab.Speech)
	waitHeard(lab.Speech)
}

func TestWeJoinGStreamersCall(t *testing.T) {
	needGStreamer(t)
	t.Parallel()
	lan := lab.NewLAN(t)
	capture := lan.Capture()
	vendor, bob := lan.Host("vendor"), lan.Radio("bob", lab.Config{Tables: slowToGiveUp})
	group := func(port uint16) netip.AddrPort { return netip.AddrPortFrom(lab.Fire.Address, port) }

	vendor.Send(group(lab.MONPPort), announcement(lab.Fire, 4711, vendorSDP))
	if call := bob.WaitState("S3"); call.ID != 4711 || call.Originator != vendorUser || call.Codec != "AMR-WB" {
		t.Fatalf("bob is in %+v", call)
	}
	vendor.Send(group(31010), []byte(vendorTaken))
	bob.WaitTalker(vendorUser)

	// The encoder drops an unfinished frame, so silence follows the clip. The
	// sequence number and the timestamp both wrap during it.
	clip := vendor.WriteClip(slices.Concat(lab.Speech, make(speech.Clip, speech.Rate/25)))
	vendor.GStreamer(fmt.Sprintf(`filesrc location=%s ! wavparse ! voamrwbenc band-mode=8
		! rtpamrpay pt=113 ssrc=%d seqnum-offset=65500 timestamp-offset=4294950000
		! udpsink host=%v port=31000 auto-multicast=false`, clip, vendorSSRC, lab.Fire.Address)).WantExit(0)
	vendor.Send(group(31010), []byte(vendorRelease))
	bob.WaitHeard(lab.Speech)
	waitFloorFree(bob)

	// The answer must obey the same SDP.
	waitHeard := gstListen(t, vendor, 31000, "113")
	bob.Say(lab.Reply)
	waitHeard(lab.Reply)
	fromBob := lab.From(bob.Host.Ports[0])
	capture.Wait(1, "bob's Floor Request", fromBob, lab.ToPort(31010), lab.FirstOctet(floorRequest))
	for _, p := range capture.Wait(100, "bob's speech", fromBob, lab.ToPort(31000)) {
		// The table of contents follows the RTP header and the mode request (RFC 4867, 4.4).
		if payloadType, mode := p.Payload[1]&0x7f, p.Payload[13]>>3&0x0f; payloadType != 113 || mode != 2 && mode != 8 {
			t.Fatalf("bob sent payload type %d in mode %d, want 113 in mode 2 or 8", payloadType, mode)
		}
	}
}
