package bench

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// The devices of a studio.
const (
	// mouth and ear are the left and the right channel of one null sink.
	mouth, ear = "mouth", "ear"
	// spare is a speaker that nobody hears, and spareSource a silent microphone.
	spare, spareSource = "spare", "spare.monitor"
)

// studio is a PulseAudio server that all hosts use, and a LAN.
type studio struct {
	b      *testing.B
	lan    *lab.LAN
	host   *lab.Host
	server *lab.Process
	// address is for PULSE_SERVER.
	address string
}

func newStudio(b *testing.B) *studio {
	b.Helper()
	h := lab.NewHost(b, "studio")
	// Without norewinds an idle null sink runs two seconds ahead.
	server := h.PulseWith(fmt.Sprintf(`
load-module module-null-sink sink_name=studio rate=%d channels=2 norewinds=1
load-module module-null-sink sink_name=%s rate=%[1]d channels=1 norewinds=1
load-module module-remap-source source_name=%[3]s master=studio.monitor channels=1 master_channel_map=front-left channel_map=mono remix=no
load-module module-remap-sink sink_name=%s master=studio channels=1 master_channel_map=front-right channel_map=mono remix=no
`, rate, spare, mouth, ear))
	return &studio{b: b, lan: lab.NewLAN(b), host: h, server: server, address: "unix:" + h.Path("pulse/native")}
}

// newHost returns a host on the LAN whose programs use the studio's devices.
func (s *studio) newHost(name string) *lab.Host {
	h := s.lan.Host(name)
	h.Env = append(h.Env, "PULSE_SERVER="+s.address)
	return h
}

// start starts pacat or parec. It asks for no low latency, so the contender alone sets the sink's.
func (s *studio) start(program, device, file string) *lab.Process {
	return s.host.Start(program, "--device", device, "--raw", "--format=s16le", fmt.Sprint("--rate=", rate), "--channels=2", "--latency-msec=500", file)
}

// speak plays tone bursts into the microphone for at least d.
func (s *studio) speak(d time.Duration) {
	s.start("pacat", "studio", s.host.WriteFile("bursts.raw", toneBursts(d+20*time.Second).raw()))
}

// record starts to record both channels, and returns a function that ends that.
func (s *studio) record() (stop func() recording) {
	const file = "recording.raw"
	recorder := s.start("parec", "studio.monitor", file)
	lab.Eventually(s.b, "parec to record", func() error {
		if info, err := os.Stat(s.host.Path(file)); err != nil || info.Size() == 0 {
			return errors.New("its file is empty")
		}
		return nil
	})
	return func() recording {
		recorder.Signal(syscall.SIGTERM)
		recorder.Wait()
		raw, err := os.ReadFile(s.host.Path(file))
		if err != nil {
			s.b.Fatal(err)
		}
		return fromRaw(raw)
	}
}
