// Package service is what the daemons share as processes: exit statuses, signals, and
// their side of the contract with a service manager.
package service

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"github.com/monpd/monpd/internal/alarm"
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
	alive := make(chan struct{}, 1)
	ask := alarm.New(func() { post(func() { alive <- struct{}{} }) })
	defer ask.Close()
	limit, _ := systemd.SdWatchdogEnabled(false) // zero if there is none, or it is unreadable
	for fed := true; ; {
		if fed && limit > 0 {
			ask.Set(limit / 2) // as sd_watchdog_enabled(3) advises
		}
		select {
		case <-ctx.Done():
			return
		case <-hangups:
			fed = false
			reload()
		case <-alive:
			fed = true
			notify(systemd.SdNotifyWatchdog)
		}
	}
}

// Stopping tells systemd that the daemon has begun to shut down.
func Stopping() { notify(systemd.SdNotifyStopping) }

// notify sends a state. If that fails, systemd's own time limits take over.
func notify(state string) { _, _ = systemd.SdNotify(false, state) }
