package service

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/monpd/monpd/internal/plain"
	"github.com/monpd/monpd/internal/version"
)

// Exit statuses.
const (
	exitFailed = 1
	exitUsage  = 2
)

// Main runs a daemon's command line and returns its exit status. An error is wrong
// usage or configuration unless it is marked by [Failed].
func Main(app *cli.App) int {
	app.Version = version.Version
	app.HideHelpCommand = true
	app.OnUsageError = func(_ *cli.Context, err error, _ bool) error {
		return fmt.Errorf("%w; see %s --help", err, app.Name)
	}
	err := app.Run(os.Args)
	if err == nil {
		return 0
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", app.Name, plain.Lines(err.Error()))
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	return exitUsage
}

// Failed marks an error as no fault of the command line or the settings. It returns nil
// for nil.
func Failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

type failure struct{ error }
