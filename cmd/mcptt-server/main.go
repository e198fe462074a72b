// Command mcptt-server is an MCPTT server: the participating and the controlling
// function, with a registrar.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/monpd/monpd/internal/cmdline"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/logs"
	"github.com/monpd/monpd/internal/server"
	"github.com/monpd/monpd/internal/service"
)

func main() { os.Exit(service.Main(config.ServerProgram(), start)) }

func start(flags cmdline.Given) error {
	path := flags[config.ServerFileFlag]
	if path == "" {
		return errors.New("usage: " + config.ServerProgram().Synopsis)
	}
	cfg, err := config.LoadServer(path)
	if err != nil {
		return err
	}
	if flags.On(config.CheckFlag) {
		return check(cfg)
	}
	return service.Failed(run(path, cfg))
}

func run(path string, cfg *config.Server) error {
	log, flush := logs.New(os.Stderr, cfg.Log.Level, cfg.Log.JSON)
	defer flush()
	ctx, hangups, stop := service.Signals()
	defer stop()
	s, err := server.Start(cfg, log)
	if err != nil {
		return err
	}
	go service.Supervise(ctx, hangups, func() {
		if next, err := config.LoadServer(path); err != nil {
			log.Error("the reload changed nothing", "error", err)
		} else {
			s.Reload(next)
		}
	}, s.Post)
	context.AfterFunc(ctx, service.Stopping)
	s.Run(ctx)
	return nil
}

func check(cfg *config.Server) error {
	if cfg.TLS.Listen.IsValid() {
		if _, err := server.LoadCertificate(cfg); err != nil {
			return err
		}
	}
	fmt.Printf("the configuration is valid: %d users and %d groups of %s, at %v\n", len(cfg.Users), len(cfg.Groups), cfg.Domain, cfg.Listen)
	return nil
}
