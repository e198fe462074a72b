// Package daemon runs one radio on real sockets, sound devices and the real clock,
// and serves its control socket.
package daemon

import (
	"context"
	crand "crypto/rand"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/control"
	"github.com/monpd/monpd/internal/gpsd"
	"github.com/monpd/monpd/internal/onnet"
	"github.com/monpd/monpd/internal/service"
	"github.com/monpd/monpd/internal/state"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/internal/version"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

// shutdownLimit is how long clients get to read their last replies.
const shutdownLimit = 2 * time.Second

// ConfigError is a failure to start that a change of settings would mend.
type ConfigError struct{ error }

func (e ConfigError) Unwrap() error { return e.error }

// Run runs a radio until ctx ends. It then frees the floor and leaves every call.
func Run(ctx context.Context, cfg config.Config, log *slog.Logger, again Reloader) error {
	loaded := cfg
	if err := settleCodec(&cfg, log); err != nil {
		return ConfigError{err}
	}
	// The socket comes first: if another daemon has it, touch nothing of that one's.
	listener, err := control.Listen(cfg.Socket)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // the server has closed it, unless the start failed

	direct := cfg.Network != config.NetworkOn
	if !direct {
		// No packet leaves by the off-network link, so any interface will do.
		cfg.Interface, cfg.Address, cfg.Discovery = "lo", netip.Addr{}, false
	}
	sockets, err := openLink(&cfg)
	if err != nil {
		return err
	}
	defer func() { _ = sockets.Close() }() // nothing is left to lose

	lp := newLoop(timers.NewReal())
	lp.link = sockets
	lp.sound = openSound(cfg.Audio, lp)
	defer lp.sound.close()

	net := newNetwork(sockets, lp, lp.sound.speaker)
	if direct {
		if err := sockets.ListenControl(net.receiveMONP); err != nil {
			return err
		}
	}
	hub := control.NewHub()
	lp.saver = state.NewSaver(cfg.StateFile, cfg.User, lp.reporter(ue.PartState))
	defer lp.saver.Wait()
	env := ue.Env{
		Clock: lp.clock, Rand: newRand(), Net: net, Voice: &voice{lp.sound.voice, net},
		Player: &player{speaker: lp.sound.speaker, loop: lp}, Remember: lp.saver.Save, Protect: net.protect,
		Notify: func(e api.Event) {
			logEvent(log, e)
			lp.sound.notify(e)
			hub.Publish(e)
		},
	}
	var f *finder
	if cfg.Discovery {
		f = startFinder(cfg, sockets, lp)
		defer f.Close()
		env.Finder = f
	}
	if cfg.Network != config.NetworkOff {
		client, err := onnet.New(cfg, lp.post)
		if err != nil {
			return ConfigError{err}
		}
		lp.uplink = &server{client, net, cfg.DSCP}
		defer lp.uplink.logOff()
		env.Server = lp.uplink
	}
	if lp.radio, err = ue.New(cfg, env); err != nil {
		return err
	}
	if lp.uplink != nil {
		lp.uplink.start(lp.radio)
	}
	memory, err := state.Load(cfg.StateFile, cfg.User)
	lp.radio.Report(ue.PartState, err)
	lp.radio.Resume(memory)

	commands := control.NewServer(lp, hub, log)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if direct {
		watchInterface(ctx, sockets, lp, f)
	}
	startKeys(ctx, cfg.Keys, lp)
	if cfg.GPSD != "" {
		go gpsd.Follow(ctx, cfg.GPSD, lp.locator(), lp.reporter(ue.PartGPS))
	}
	served := make(chan error, 1)
	go func() {
		served <- commands.Serve(listener)
		stop()
	}()
	log.Info("monpd is running", "version", version.Version, "user", cfg.User, paths(cfg),
		"codec", cfg.Audio.Codec.String(), "socket", cfg.Socket)

	go service.Supervise(ctx, again.Hangups, func() { lp.reload(again.Load, loaded) }, lp.post)
	lp.run(ctx)

	service.Stopping()
	log.Info("monpd is stopping")
	limit, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownLimit)
	defer cancel()
	if err := commands.Shutdown(limit); err != nil {
		log.Warn("dropped clients that were not reading", "error", err)
	}
	if err := <-served; err != nil {
		return fmt.Errorf("the control socket failed: %w", err)
	}
	return nil
}

// paths returns, for the log, the ways that the radio's calls can take.
func paths(cfg config.Config) slog.Attr {
	var ways []slog.Attr
	if cfg.Network != config.NetworkOn {
		ways = append(ways, slog.String("interface", cfg.Interface), slog.String("wire", cfg.Wire.String()))
	}
	if cfg.Network != config.NetworkOff {
		ways = append(ways, slog.String("server", cfg.Server.Address))
	}
	return slog.Attr{Value: slog.GroupValue(ways...)}
}

// settleCodec falls back to a built-in codec if the default is not installed.
func settleCodec(cfg *config.Config, log *slog.Logger) error {
	err := cfg.Audio.Codec.Available()
	if err == nil || cfg.Audio.CodecChosen {
		return err
	}
	log.Warn("calls started here use L16, and AMR-WB calls cannot be joined", "error", err)
	cfg.Audio.Codec = media.L16
	return nil
}

// newRand returns a source that no other radio shares, however alike they boot.
func newRand() *rand.Rand {
	var seed [32]byte
	_, _ = crand.Read(seed[:]) // documented never to fail
	return rand.New(rand.NewChaCha8(seed))
}
