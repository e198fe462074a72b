// Command monpd is a push-to-talk radio: an MCPTT client that monpctl drives.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/daemon"
	"github.com/monpd/monpd/internal/logs"
	"github.com/monpd/monpd/internal/onnet"
	"github.com/monpd/monpd/internal/plain"
	"github.com/monpd/monpd/internal/service"
)

func main() {
	os.Exit(service.Main(&cli.App{
		Name:      "monpd",
		Usage:     "push-to-talk over IP multicast, or through a server (3GPP MCPTT)",
		UsageText: "monpd [flags]",
		Flags:     config.Flags(),
		Action:    start,
	}))
}

func start(c *cli.Context) error {
	if c.Args().Present() {
		return fmt.Errorf("unexpected argument %q; monpd takes only flags, see monpd --help", c.Args().First())
	}
	cfg, err := config.Load(c)
	if err != nil {
		return err
	}
	if c.Bool("check") {
		return check(cfg)
	}
	if err = run(c, cfg); errors.As(err, new(daemon.ConfigError)) {
		return err
	}
	return service.Failed(err)
}

func run(c *cli.Context, cfg config.Config) error {
	log, flush := logs.New(os.Stderr, cfg.Log.Level, cfg.Log.JSON)
	defer flush()
	ctx, hangups, stop := service.Signals(c.Context)
	defer stop()
	return daemon.Run(ctx, cfg, log, daemon.Reloader{Hangups: hangups, Load: func() (config.Config, error) { return config.Load(c) }})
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
