// Command monpd is a push-to-talk radio: an MCPTT client that monpctl drives.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/monpd/monpd/internal/cmdline"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/daemon"
	"github.com/monpd/monpd/internal/logs"
	"github.com/monpd/monpd/internal/onnet"
	"github.com/monpd/monpd/internal/plain"
	"github.com/monpd/monpd/internal/service"
)

func main() { os.Exit(service.Main(config.Program(), start)) }

func start(flags cmdline.Given) error {
	cfg, err := config.Load(flags)
	if err != nil {
		return err
	}
	if flags.On(config.CheckFlag) {
		return check(cfg)
	}
	if err = run(flags, cfg); errors.As(err, new(daemon.ConfigError)) {
		return err
	}
	return service.Failed(err)
}

// gcPercent keeps garbage to about a megabyte; Go's default lets four gather. Speech
// makes none, so the collector seldom runs either way.
const gcPercent = 25

func run(flags cmdline.Given, cfg config.Config) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	log, flush := logs.New(os.Stderr, cfg.Log.Level, cfg.Log.JSON)
	defer flush()
	ctx, hangups, stop := service.Signals()
	defer stop()
	return daemon.Run(ctx, cfg, log, daemon.Reloader{Hangups: hangups, Load: func() (config.Config, error) { return config.Load(flags) }})
}

// check says what valid settings amount to. It opens no socket and no device.
func check(cfg config.Config) error {
	if err := cfg.Audio.Codec.Available(); err != nil && cfg.Audio.CodecChosen {
		return err
	}
	if _, err := onnet.Trust(cfg.Server); err != nil {
		return err
	}
	fmt.Println(plain.Text("the configuration is valid: user " + cfg.User))
	if cfg.Network != config.NetworkOff {
		fmt.Println(plain.Text(fmt.Sprintf("server %s over %v, as %s", cfg.Server.Address, cfg.Server.Transport, cfg.Server.Identity)))
	}
	for _, g := range cfg.Groups {
		fmt.Println(plain.Text(fmt.Sprintf("group %s (%s) at %v, ports %d and %d", g.Name, g.ID, g.Address, g.AudioPort, g.FloorPort)))
	}
	for _, contact := range cfg.Contacts {
		fmt.Println(plain.Text(fmt.Sprintf("contact %s (%s)", contact.Name, contact.ID)))
	}
	return nil
}
