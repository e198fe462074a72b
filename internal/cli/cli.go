// Package cli is monpctl's commands. docs/cli.md describes them.
//
// A new command is one file with a function that returns a command, and one
// line in commands below.
package cli

import (
	"context"
	"io"
	"slices"

	urfave "github.com/urfave/cli/v2"
)

// commands lists the commands in the order of the help text.
func commands() []command {
	return []command{
		callCommand(),
		acceptCommand(),
		rejectCommand(),
		hangupCommand(),
		pressCommand(),
		releaseCommand(),
		sayCommand(),
		upgradeCommand(),
		downgradeCommand(),
		alertCommand(),
		locationCommand(),
		selectCommand(),
		volumeCommand(),
		statusCommand(),
		eventsCommand(),
		peersCommand(),
		historyCommand(),
		replayCommand(),
		doctorCommand(),
		decodeCommand(),
		keygenCommand(),
		demoCommand(),
		helpCommand(),
	}
}

// Env is what the commands get from the process around them.
type Env struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Sockets are the control sockets to try, in order, without --socket.
	Sockets []string
	// Version is what --version prints.
	Version string
}

// Run runs the command line args, which exclude the program's name, and returns
// the exit status.
func Run(ctx context.Context, env Env, args []string) int {
	s := &session{Env: env}
	app := s.newApp()
	line, err := split(app, args)
	s.json = line.on(jsonFlag)
	if path := line.value(socketFlag); path != "" {
		s.Sockets = []string{path}
	}
	if err == nil {
		err = s.run(ctx, app, line)
	}
	return s.finish(err)
}

func (s *session) run(ctx context.Context, app *urfave.App, line commandLine) error {
	switch {
	case line.on(helpFlag):
		return s.help(app, line.command)
	case line.on(versionFlag):
		return s.version(line)
	case line.command == "":
		if opened, err := s.screen(ctx); opened {
			return err
		}
		urfave.HelpPrinter(s.Stderr, appHelp, app)
		return usagef("no command given; choose one of those above")
	}
	return app.RunContext(ctx, line.canonical(app.Name))
}

// The flags that every command takes.
const (
	socketFlag  = "socket"
	jsonFlag    = "json"
	helpFlag    = "help"
	versionFlag = "version"
)

func globalFlags() []urfave.Flag {
	return []urfave.Flag{
		&urfave.StringFlag{Name: socketFlag, Usage: "talk to the daemon at `PATH` (or set MONPD_SOCKET)"},
		&urfave.BoolFlag{Name: jsonFlag, Usage: "print JSON, for failures too", DisableDefaultText: true},
		&urfave.BoolFlag{Name: helpFlag, Aliases: []string{"h"}, Usage: "show help", DisableDefaultText: true},
		&urfave.BoolFlag{Name: versionFlag, Usage: "show the version", DisableDefaultText: true},
	}
}

func (s *session) newApp() *urfave.App {
	app := &urfave.App{
		Name:      "monpctl",
		Usage:     "control a monpd push-to-talk radio",
		Flags:     globalFlags(),
		Writer:    s.Stdout,
		ErrWriter: s.Stderr,
		// The library's own help lives in package variables and exits the
		// process with statuses that are not ours.
		HideHelp:       true,
		ExitErrHandler: func(*urfave.Context, error) {},
	}
	for _, c := range commands() {
		app.Commands = append(app.Commands, &urfave.Command{
			Name:         c.name,
			Usage:        c.summary,
			UsageText:    c.usage(),
			Description:  c.description,
			Flags:        slices.Concat(c.flags, globalFlags()),
			HideHelp:     true,
			OnUsageError: func(_ *urfave.Context, err error, _ bool) error { return c.misused(err.Error()) },
			Action: func(parsed *urfave.Context) error {
				s.app, s.args = app, parsed.Args()
				if err := c.checkOperands(s.args.Slice()); err != nil {
					return err
				}
				return c.run(parsed.Context, s)
			},
		})
	}
	return app
}
