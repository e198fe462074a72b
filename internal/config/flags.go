package config

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/cmdline"
)

// maxFileSize keeps a path that names the wrong file from filling memory.
const maxFileSize = 1 << 20

// The flags that are not settings of the file.
var (
	FileFlag  = withVariable("config", "read settings from the TOML `FILE`")
	CheckFlag = cmdline.Flag{Name: "check", Usage: "check the settings and exit, with status 2 if they are wrong"}
)

func groupFlag() cmdline.Flag {
	f := withVariable("group", "be in `GROUP`, written NAME[=ADDRESS] or URI[=ADDRESS]; repeatable (default: "+DefaultGroup+")")
	f.Repeatable = true
	return f
}

func withVariable(name, usage string) cmdline.Flag {
	return cmdline.Flag{Name: name, Usage: usage + " [$" + variableOf(name) + "]"}
}

// Program returns the command line of monpd, which [Load] reads.
func Program() cmdline.Program {
	flags := []cmdline.Flag{FileFlag, CheckFlag, groupFlag()}
	for _, s := range radioSettings {
		if s.flag != "" {
			flags = append(flags, withVariable(s.flag, s.usage))
		}
	}
	return cmdline.Program{
		Name: "monpd", Summary: "push-to-talk over IP multicast, or through a server (3GPP MCPTT)", Synopsis: "monpd [FLAG...]", Flags: flags,
	}
}

// Load returns the settings given by the flags of [Program], the environment and
// the file that they name. It reads the file afresh on each call.
func Load(flags cmdline.Given) (Config, error) {
	var doc document
	var found faults
	path, where := given(flags, FileFlag)
	if where != "" {
		text, err := readFile(path)
		if err != nil {
			return Config{}, &Error{Where: where, Err: fmt.Errorf("%w: give the path of a readable TOML file", err)}
		}
		if doc, err = readTOML(path, text, radioLayout(), &found); err != nil {
			return Config{}, err
		}
	}
	for _, s := range radioSettings {
		if value, where := given(flags, withVariable(s.flag, s.usage)); where != "" {
			doc.entries = slices.DeleteFunc(doc.entries, func(e entry) bool { return e.key == s.key })
			doc.entries = append(doc.entries, entry{key: s.key, value: value, where: where})
		}
	}
	if list, where := given(flags, groupFlag()); where != "" {
		doc.groups = chooseGroups(doc.groups, list, where)
	}
	c, err := build(doc, found)
	if err == nil && path != "" {
		c.File, err = filepath.Abs(path)
	}
	return c, err
}

func variableOf(flag string) string {
	return "MONPD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// given returns the value of a flag, or else of its variable, and which of the
// two it was. If neither is set, where is empty.
func given(flags cmdline.Given, f cmdline.Flag) (value, where string) {
	if value, ok := flags[f]; ok {
		return strings.TrimSpace(value), "--" + f.Name
	}
	if value = strings.TrimSpace(os.Getenv(variableOf(f.Name))); value != "" && f.Name != "" {
		return value, variableOf(f.Name)
	}
	return "", ""
}

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if len(text) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than %d octets", path, maxFileSize)
	}
	return text, err
}

func groupRecord(id, where string) record {
	return record{where: where, entries: []entry{{key: "id", value: id, where: where}}}
}

// chooseGroups returns the groups in list, which has NAME[=ADDRESS] between
// commas. One that the file describes keeps its settings from there.
func chooseGroups(inFile []record, list, where string) []record {
	var chosen []record
	for item := range strings.SplitSeq(list, ",") {
		name, address, hasAddress := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		r := groupRecord(name, strings.TrimSpace(where+" "+name))
		if i := slices.IndexFunc(inFile, func(r record) bool { return r.isGroup(name) }); i >= 0 {
			r.entries = slices.Clone(inFile[i].entries)
		}
		if hasAddress {
			r.entries = slices.DeleteFunc(r.entries, func(e entry) bool { return e.key == "address" })
			r.entries = append(r.entries, entry{key: "address", value: strings.TrimSpace(address), where: r.where})
		}
		chosen = append(chosen, r)
	}
	return chosen
}

// isGroup reports whether r describes the group with the given name or ID.
func (r record) isGroup(name string) bool {
	var g Group
	apply(&g, r.entries, findIn(groupSettings), new(faults)) // reported if it is chosen
	id, err := parseID(name)
	return err == nil && id == g.ID || name != "" && foldName(name) == foldName(cmp.Or(g.Name, userPart(g.ID)))
}
