package main

import (
	"github.com/monpd/monpd/internal/cli"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/sockpath"
)

// The installer fills in the names between at signs.
const fullManual = "\n\nThe full manual is in @DOCDIR@."

var daemonExits = []item{{"0", "Stopped by a signal, or --check passed."}, {"1", "Failed."}, {"2", "Wrong usage or settings."}}

func programs() []program { return []program{monpd(), monpctl(), mcpttServer()} }

func monpd() program {
	return describeDaemon(config.Program(), page{
		section: 8,
		description: `monpd is a push-to-talk radio that talks to others directly over IP multicast, or through a server.
It runs in the foreground, logs to standard error, and is driven by monpctl(1) or by hardware keys.

With no settings the user is the host name, and all radios share one group.
Flags beat MONPD_* variables, which beat the file named by --config.`,
		signals: []item{
			{"SIGHUP", "Reads the groups and contacts again. A wrong file changes nothing."},
			{"SIGINT, SIGTERM", "Frees the floor, leaves every call and exits."},
		},
		exitStatus: daemonExits,
		files: []item{
			{"@SYSCONFDIR@/monpd/monpd.toml", "The settings of the systemd service. No file is read unless it is named."},
			{sockpath.System, "The control socket of the service. Members of the group monpd can use it."},
		},
		seeAlso: "monpctl(1), mcptt-server(8)" + fullManual,
	})
}

func monpctl() program {
	app := cli.Definition()
	app.UsageText = "monpctl [FLAG...] [COMMAND [ARGUMENT...]]"
	return describe(app, page{
		section: 1,
		description: `monpctl controls a running monpd(8).
With no command, on a terminal, it opens the radio screen.

Flags work in any position, and -- ends them.`,
		exitStatus: []item{{"0", "Done."}, {"1", "Refused or failed."}, {"2", "Wrong usage."}, {"3", "No daemon."}},
		variables: []item{
			{"MONPD_SOCKET", "The daemon's socket. The default is that of your own daemon, or else " + sockpath.System + "."},
			{"NO_COLOR", "Turns off the colours of the screen."},
		},
		seeAlso: "monpd(8)" + fullManual,
	})
}

func mcpttServer() program {
	return describeDaemon(config.ServerProgram(), page{
		section: 8,
		description: `mcptt-server registers radios, sets up their calls, decides who may talk and relays the speech.
It runs in the foreground and logs to standard error. One TOML file holds its users, rights and groups.`,
		signals: []item{
			{"SIGHUP", "Reads the file again. A wrong file changes nothing."},
			{"SIGINT, SIGTERM", "Stops the server."},
		},
		exitStatus: daemonExits,
		files: []item{{
			"@SYSCONFDIR@/mcptt-server/mcptt-server.toml",
			"The settings of the systemd service. It holds passwords: keep it at mode 0640, in the group mcptt-server.",
		}},
		seeAlso: "monpd(8)" + fullManual,
	})
}
