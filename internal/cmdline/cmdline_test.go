package cmdline

import (
	"fmt"
	"maps"
	"strings"
	"testing"
)

var (
	file    = Flag{Name: "config", Usage: "read `FILE`"}
	group   = Flag{Name: "group", Usage: "be in `GROUP`", Repeatable: true}
	tones   = Flag{Name: "tones", Usage: "play tones"}
	program = Program{Name: "radio", Summary: "talks", Synopsis: "radio [flags]", Flags: []Flag{file, group, tones}}
)

func TestParse(t *testing.T) {
	for args, want := range map[string]Given{
		"":                                   {},
		"--config a -config=b --tones":       {file: "b", tones: "true"},
		"--group a=1 --tones=0 --group=b -v": {group: "a=1,b", tones: "false", Version: "true"},
		"-h":                                 {Help: "true"},
	} {
		if got, err := program.Parse(strings.Fields(args)); err != nil || !maps.Equal(got, want) {
			t.Errorf("%q: got %v, %v", args, got, err)
		}
	}
	for args, want := range map[string]string{
		"--tone":        "not defined: -tone",
		"--config":      "needs an argument",
		"--tones=maybe": "write true or false",
		"--tones false": `unexpected argument "false"`,
	} {
		if _, err := program.Parse(strings.Fields(args)); !strings.Contains(fmt.Sprint(err), want) || !strings.HasSuffix(err.Error(), "see radio --help") {
			t.Errorf("%q: got %v, want %s", args, err, want)
		}
	}
}

func TestHelp(t *testing.T) {
	const want = `radio - talks

Usage: radio [flags]

  --config FILE   read FILE
  --group GROUP   be in GROUP
  --tones         play tones
  --help, -h      show help
  --version, -v   print the version
`
	var got strings.Builder
	if program.WriteHelp(&got); got.String() != want {
		t.Errorf("got:\n%s", &got)
	}
}
