package bench

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// contender is a program that carries the studio's mouth to its ear.
type contender struct {
	name  string
	start func(s *studio, talker, listener *lab.Host) pair
}

// pair is a contender at work. The radios are nil unless it is monpd.
type pair struct {
	talker, listener           *lab.Process
	talkingRadio, hearingRadio *lab.Radio
}

var (
	monpd     = contender{"monpd", func(_ *studio, talker, listener *lab.Host) pair { return startRadios(talker, listener, lab.Fire) }}
	keyed     = contender{"monpd-keyed", startKeyed}
	gstreamer = contender{"GStreamer", startGStreamer}
	baresip   = contender{"baresip", startBaresip}
)

// radio is the default configuration, but for its devices and a talk time of an hour.
func radio(input, output string, groups ...lab.Group) lab.Config {
	return lab.Config{
		Audio:  lab.Audio{Input: input, Output: output, Codec: "amr-wb"},
		Groups: groups, Tables: "[timers.floor]\nt206 = '1h'",
	}
}

func startRadios(talker, listener *lab.Host, group lab.Group) pair {
	bob := listener.Radio("bob", radio("pulse:"+spareSource, "pulse:"+ear, group))
	alice := talker.Radio("alice", radio("pulse:"+mouth, "pulse:"+spare, group))
	alice.Ctl("press")
	bob.WaitTalker(alice.User)
	return pair{alice.Process, bob.Process, alice, bob}
}

func startKeyed(_ *studio, talker, listener *lab.Host) pair {
	return startRadios(talker, listener, talker.Keyed(lab.Fire))
}

func startGStreamer(s *studio, talker, listener *lab.Host) pair {
	const buffers = "latency-time=10000 buffer-time=40000"
	lab.NeedGStreamer(s.b, "pulsesrc", "voamrwbenc", "rtpamrpay", "udpsink", "rtpjitterbuffer", "amrwbdec")
	var p pair
	p.listener = listener.GStreamer(fmt.Sprintf(`udpsrc address=%v port=%d multicast-iface=lan0
		caps=application/x-rtp,media=audio,clock-rate=16000,encoding-name=AMR-WB,octet-align=(string)1,payload=96
		! rtpjitterbuffer latency=20 ! rtpamrdepay ! amrwbdec ! pulsesink device=%s %s sync=false`,
		lab.Fire.Address, lab.Fire.AudioPort, ear, buffers))
	p.listener.WaitOutput("Setting pipeline to PLAYING")
	p.talker = talker.GStreamer(fmt.Sprintf(`pulsesrc device=%s %s ! audio/x-raw,format=S16LE,rate=16000,channels=1
		! voamrwbenc band-mode=2 ! rtpamrpay ! udpsink host=%v port=%d sync=false`,
		mouth, buffers, lab.Fire.Address, lab.Fire.AudioPort))
	p.talker.WaitOutput("Setting pipeline to PLAYING")
	return p
}

func startBaresip(s *studio, talker, listener *lab.Host) pair {
	source, err := filepath.Abs("testdata/mode2.c")
	if err != nil {
		s.b.Fatal(err)
	}
	talker.Run("cc", "-shared", "-fPIC", "-o", "mode2.so", source)
	start := func(h *lab.Host, input, output string, args ...string) *lab.Process {
		address := h.Ports[0].IPv4
		h.WriteFile("config", fmt.Appendf(nil, "sip_listen %v:5060\nnet_interface lan0\naudio_source pulse,%s\naudio_player pulse,%s\n"+
			"module_path /usr/lib/baresip/modules\nmodule amr.so\nmodule pulse.so\nmodule_tmp account.so\nmodule_app menu.so\n", address, input, output))
		h.WriteFile("accounts", fmt.Appendf(nil, "<sip:user@%v>;regint=0;answermode=auto;audio_codecs=AMR-WB/16000/1\n", address))
		h.Env = append(h.Env, "LD_PRELOAD="+talker.Path("mode2.so"))
		return h.Start("baresip", append([]string{"-4", "-f", h.Dir, "-p", os.DevNull}, args...)...)
	}
	var p pair
	p.listener = start(listener, spareSource, ear)
	p.listener.WaitOutput("baresip is ready")
	p.talker = start(talker, mouth, spare, "-e", fmt.Sprint("/dial sip:user@", listener.Ports[0].IPv4))
	p.talker.WaitOutput("Call established")
	return p
}
