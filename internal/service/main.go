package service

import (
	"errors"
	"fmt"
	"os"

	"github.com/monpd/monpd/internal/cmdline"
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
func Main(program cmdline.Program, start func(cmdline.Given) error) int {
	flags, err := program.Parse(os.Args[1:])
	switch {
	case err != nil:
	case flags.On(cmdline.Help):
		program.WriteHelp(os.Stdout)
	case flags.On(cmdline.Version):
		fmt.Println(program.Name, "version", version.Version)
	default:
		err = start(flags)
	}
	if err == nil {
		return 0
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", program.Name, plain.Lines(err.Error()))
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
