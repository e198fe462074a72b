// Package cmdline reads the command line of a daemon, which is flags alone.
//
// monpctl uses urfave/cli. The daemons do not, because its help templates make the
// linker keep every exported method of the program, and those pages stay in memory.
package cmdline

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Flag is one flag of a program.
type Flag struct {
	// Short, if set, is a second name.
	Name, Short string
	// Usage names the flag's value between backquotes. A flag without one is a switch.
	Usage string
	// Repeatable joins the values of a flag that is given again, with commas. Otherwise
	// the last counts.
	Repeatable bool
}

// The flags that every program has.
var (
	Help    = Flag{Name: "help", Short: "h", Usage: "show help"}
	Version = Flag{Name: "version", Short: "v", Usage: "print the version"}
)

// Names returns the flag's names, with their dashes.
func (f Flag) Names() []string {
	if f.Short == "" {
		return []string{"--" + f.Name}
	}
	return []string{"--" + f.Name, "-" + f.Short}
}

// Value returns what the flag takes, such as FILE, or "" for a switch.
func (f Flag) Value() string {
	_, rest, _ := strings.Cut(f.Usage, "`")
	value, _, _ := strings.Cut(rest, "`")
	return value
}

// Text returns the usage as it is shown.
func (f Flag) Text() string { return strings.ReplaceAll(f.Usage, "`", "") }

// Program is a command line.
type Program struct {
	Name, Summary, Synopsis string
	Flags                   []Flag
}

// AllFlags returns the program's flags, with [Help] and [Version].
func (p Program) AllFlags() []Flag { return slices.Concat(p.Flags, []Flag{Help, Version}) }

// Given holds the value of each flag that was given. A switch has "true" or "false".
type Given map[Flag]string

// On reports whether a switch was given, and not as false.
func (g Given) On(f Flag) bool { return g[f] == "true" }

// Parse reads the arguments that follow the program's name.
func (p Program) Parse(args []string) (Given, error) {
	given, set := Given{}, flag.NewFlagSet(p.Name, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, f := range p.AllFlags() {
		define := set.Func
		if f.Value() == "" {
			define = set.BoolFunc
		}
		for _, name := range f.Names() {
			define(strings.TrimLeft(name, "-"), "", func(value string) error { return given.add(f, value) })
		}
	}
	err := set.Parse(args)
	if err == nil && set.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q: %s takes only flags", set.Arg(0), p.Name)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; see %s --help", err, p.Name)
	}
	return given, nil
}

func (g Given) add(f Flag, value string) error {
	switch earlier, again := g[f]; {
	case f.Value() == "":
		on, err := strconv.ParseBool(value)
		if err != nil {
			return errNotSwitch
		}
		value = strconv.FormatBool(on)
	case again && f.Repeatable:
		value = earlier + "," + value
	}
	g[f] = value
	return nil
}

var errNotSwitch = errors.New("write true or false")

// WriteHelp writes what --help shows.
func (p Program) WriteHelp(w io.Writer) {
	fmt.Fprintf(w, "%s - %s\n\nUsage: %s\n\n", p.Name, p.Summary, p.Synopsis)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, f := range p.AllFlags() {
		fmt.Fprintf(table, "  %s %s\t%s\n", strings.Join(f.Names(), ", "), f.Value(), f.Text())
	}
	_ = table.Flush() // nobody is there to tell
}
