package lab

import (
	"errors"
	"fmt"
	"os"

	"github.com/monpd/monpd/internal/testkit/speech"
)

// Pulse is a real PulseAudio server, at the place where a host's programs look
// for one. Its default source is the monitor of the null sink "mouth", and its
// default sink is the null sink "speaker". Both run at 48 kHz, as a card would.
type Pulse struct {
	*Process
	host *Host
}

// Pulse starts a sound server on the host.
func (h *Host) Pulse() *Pulse {
	h.t.Helper()
	// Without norewinds an idle null sink runs two seconds ahead.
	return &Pulse{host: h, Process: h.PulseWith(`
load-module module-null-sink sink_name=mouth rate=48000 channels=1 norewinds=1
load-module module-null-sink sink_name=speaker rate=48000 channels=1 norewinds=1
set-default-source mouth.monitor
set-default-sink speaker
`)}
}

// PulseWith starts a sound server that has the devices which script loads.
func (h *Host) PulseWith(script string) *Process {
	h.t.Helper()
	file := h.WriteFile("pulse.pa", []byte(script+"load-module module-native-protocol-unix auth-anonymous=1\n"))
	server := h.Start("pulseaudio", "-n", "--file="+file, "--daemonize=no",
		"--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no", "--realtime=no", "--log-target=stderr")
	Eventually(h.t, "PulseAudio to listen", func() error {
		_, err := os.Stat(h.Path("pulse/native"))
		return err
	})
	h.Run("pactl", "info")
	return server
}

// Speak waits until a program records, then speaks c into the microphone.
func (p *Pulse) Speak(c speech.Clip) {
	p.t.Helper()
	p.waitRecording("the microphone to open")
	p.host.Run("paplay", "--device=mouth", "--latency-msec=500", p.host.WriteClip(c))
}

// Listen starts to record the speaker, and returns a reader for [WaitSound]. A
// server is either listened to or spoken into.
func (p *Pulse) Listen() func() speech.Clip {
	p.t.Helper()
	const file = "speaker.raw"
	p.host.Start("parec", "--device=speaker.monitor", "--raw", "--format=s16le",
		fmt.Sprint("--rate=", speech.Rate), "--channels=1", "--latency-msec=50", file)
	p.waitRecording("parec to record")
	return p.host.RawRecording(file)
}

func (p *Pulse) waitRecording(what string) {
	p.t.Helper()
	Eventually(p.t, what, func() error {
		if p.host.Run("pactl", "list", "short", "source-outputs") == "" {
			return errors.New("nothing is recording")
		}
		return nil
	})
}
