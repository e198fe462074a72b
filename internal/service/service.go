// Package service is what the daemons share as processes: exit statuses, signals, and
// their side of the contract with a service manager.
package service

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// Signals returns a context that ends with SIGINT or SIGTERM, and a channel that yields
// at SIGHUP.
func Signals() (ctx context.Context, hangups <-chan os.Signal, stop func()) {
	// Without this, a log reader that goes away would end the daemon.
	signal.Ignore(syscall.SIGPIPE)
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	ctx, stop = signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	return ctx, reload, stop
}

// Supervise tells systemd, if it is there, that the daemon is ready, and calls reload at
// each hangup, until ctx ends. It feeds the watchdog through post, which must run a
// function on the daemon's event loop, so that a loop that is stuck starves it.
func Supervise(ctx context.Context, hangups <-chan os.Signal, reload func(), post func(func())) {
	notify(systemd.SdNotifyReady)
	var due <-chan time.Time
	if limit, err := systemd.SdWatchdogEnabled(false); err == nil && limit > 0 {
		ticker := time.NewTicker(limit / 3)
		defer ticker.Stop()
		due = ticker.C
	}
	alive := make(chan struct{}, 1)
	for asked := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-hangups:
			reload()
		case <-due:
			if !asked {
				asked = true
				post(func() { alive <- struct{}{} })
			}
		case <-alive:
			asked = false
			notify(systemd.SdNotifyWatchdog)
		}
	}
}

// Stopping tells systemd that the daemon has begun to shut down.
func Stopping() { notify(systemd.SdNotifyStopping) }

// notify sends a state. If that fails, systemd's own time limits take over.
func notify(state string) { _, _ = systemd.SdNotify(false, state) }
