package main

import (
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/monpd/monpd/internal/cmdline"
)

// program is a command line, in the terms that pages and completions need.
type program struct {
	name, summary, synopsis string
	flags                   []flag
	commands                []command
	page
}

type command struct {
	name, summary, description string
	// operands is as in the help, such as "FILE [TARGET]".
	operands string
	// flags are the command's own, without the program's.
	flags []flag
}

type flag struct {
	// names have their dashes, and the long one is first.
	names []string
	// value names what the flag takes. It is empty for a switch.
	value string
	usage string
}

func (f flag) takesFile() bool { return f.value == "FILE" || f.value == "PATH" }

func (c command) takesFile() bool    { return strings.Contains(c.operands, "FILE") }
func (c command) takesCommand() bool { return strings.Contains(c.operands, "COMMAND") }

func describeDaemon(line cmdline.Program, p page) program {
	prog := program{name: line.Name, summary: line.Summary, synopsis: line.Synopsis, page: p}
	for _, f := range line.AllFlags() {
		prog.flags = append(prog.flags, flag{names: f.Names(), value: f.Value(), usage: f.Text()})
	}
	return prog
}

func describe(app *urfave.App, p page) program {
	app.Setup() // adds --help and --version, where the library provides them
	prog := program{name: app.Name, summary: app.Usage, synopsis: app.UsageText, flags: describeFlags(app.VisibleFlags()), page: p}
	for _, c := range app.VisibleCommands() {
		own := slices.DeleteFunc(describeFlags(c.VisibleFlags()), func(f flag) bool {
			return slices.ContainsFunc(prog.flags, func(global flag) bool { return global.names[0] == f.names[0] })
		})
		prog.commands = append(prog.commands, command{
			name: c.Name, summary: c.Usage, description: c.Description, flags: own,
			operands: strings.TrimSpace(strings.TrimPrefix(c.UsageText, app.Name+" "+c.Name)),
		})
	}
	return prog
}

func describeFlags(defined []urfave.Flag) []flag {
	flags := make([]flag, len(defined))
	for i, d := range defined {
		f := &flags[i]
		for _, name := range d.Names() {
			f.names = append(f.names, strings.Repeat("-", min(len(name), 2))+name)
		}
		// The help's line is "--name VALUE, -n VALUE", a tab, and the usage.
		spelling, usage, _ := strings.Cut(d.String(), "\t")
		first, _, _ := strings.Cut(spelling, ",")
		if words := strings.Fields(first); len(words) > 1 {
			f.value = words[1]
		}
		f.usage = usage
	}
	return flags
}

// allFlags returns the program's flags and those of every command.
func (p program) allFlags() []flag {
	flags := slices.Clone(p.flags)
	for _, c := range p.commands {
		flags = append(flags, c.flags...)
	}
	return flags
}

func (p program) commandNames() string {
	var names []string
	for _, c := range p.commands {
		names = append(names, c.name)
	}
	return strings.Join(names, " ")
}

// spellings returns, sorted, each name of the flags that keep accepts.
func spellings(flags []flag, keep func(flag) bool) []string {
	var names []string
	for _, f := range flags {
		if keep(f) {
			names = append(names, f.names...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
