package config

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/timers"
)

func TestExplicitTimersBeatTheProfile(t *testing.T) {
	const profile, explicit = "timers.profile = 'mesh'\n", "timers.floor.t201 = '55ms'\n"
	want := timers.Mesh()
	if err := want.SetDuration(timers.T201, 55*time.Millisecond); err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct{ file, variable, flag string }{
		{profile + explicit, "", "--tones"},
		{explicit + profile, "", "--tones"},
		{explicit, "mesh", "--tones"},
		{explicit + "timers.profile = 'standard'", "standard", "--timers=Mesh"},
	} {
		c, err := load(t, map[string]string{"MONPD_CONFIG": tempFile(t, tc.file), "MONPD_TIMERS": tc.variable}, tc.flag)
		if err != nil || c.Timers != want {
			t.Errorf("%+v: %v, %+v", tc, err, c.Timers)
		}
	}
}

func TestUnknownProfile(t *testing.T) {
	_, err := Parse("radio.toml", []byte("[timers]\nprofile = 'mash'"))
	if !strings.Contains(fmt.Sprint(err), "radio.toml:2: timers.profile: must be one of standard, mesh") {
		t.Errorf("got %v", err)
	}
}

func TestManualGivesTheMeshProfile(t *testing.T) {
	manual, standard, mesh := mustRead(t, "../../docs/configuration.md"), timers.Defaults(), timers.Mesh()
	check := func(section timers.Section, label, was, is string) {
		row := fmt.Sprintf("| %s | `%s` | %s | %s |\n", section, strings.ToLower(label), was, is)
		if was != is && !strings.Contains(manual, row) {
			t.Errorf("docs/configuration.md lacks %s", row)
		}
	}
	for n := range timers.NameCount {
		check(n.Spec().Section, n.String(), standard.Duration(n).String(), mesh.Duration(n).String())
	}
	for c := range timers.CounterCount {
		check(c.Spec().Section, c.String(), fmt.Sprint(standard.Limit(c)), fmt.Sprint(mesh.Limit(c)))
	}
}
