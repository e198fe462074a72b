package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/monpd/monpd/media"
)

// load runs Load with only the MONPD_* variables in env.
func load(t *testing.T, env map[string]string, args ...string) (Config, error) {
	t.Helper()
	for _, f := range Program().Flags {
		name := variableOf(f.Name)
		t.Setenv(name, env[name])
	}
	flags, err := Program().Parse(args)
	if err != nil {
		t.Fatal(err)
	}
	return Load(flags)
}

func TestPrecedence(t *testing.T) {
	path := tempFile(t, "user = 'file'\npriority = 1\ninterface = 'file0'\nnetwork = 'on'\n[audio]\ntones = true")
	env := map[string]string{"MONPD_CONFIG": path, "MONPD_USER": "env", "MONPD_PRIORITY": " 2 ", "MONPD_LOG_FORMAT": "JSON"}
	c, err := load(t, env, "--user", "flag", "--network=off", "--tones=false", "--octet-align", "--codec", "AMR-WB")
	if err != nil {
		t.Fatal(err)
	}
	if c.User != "sip:flag@monpd.internal" || c.Priority != 2 || c.Interface != "file0" || !c.Log.JSON ||
		c.Audio.Tones || !c.Audio.OctetAlign || c.Audio.Codec != media.AMRWB || !c.Audio.CodecChosen {
		t.Errorf("got %+v", c)
	}
}

func TestNothingGiven(t *testing.T) {
	c, err := load(t, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, c, mustParse(t, ""))
}

func TestGroupFlag(t *testing.T) {
	inFile := mustParse(t, mustRead(t, "testdata/full.toml")).Groups
	fire, ops := plainGroup("sip:fire@example.org", "fire", "239.194.121.244"), plainGroup("sip:ops@monpd.internal", "ops", "ff15::2")
	moved := inFile[0]
	moved.Address = ops.Address
	for _, tc := range []struct {
		variable string
		args     []string
		want     []Group
	}{
		{"ignored", []string{"--group", "sip:fire@example.org", "--group", "Ops=ff15::2"}, []Group{fire, ops}},
		{"fire@example.org, ops = ff15::2", nil, []Group{fire, ops}},
		{"", []string{"--config=testdata/full.toml", "--group=Medics", "--group=équipe feu"}, []Group{inFile[1], inFile[0]}},
		{"", []string{"--config=testdata/full.toml", "--group=sip:fire@example.org=ff15::2"}, []Group{moved}},
	} {
		c, err := load(t, map[string]string{"MONPD_GROUP": tc.variable}, tc.args...)
		if err != nil {
			t.Fatal(err)
		}
		wantEqual(t, c.Groups, tc.want)
	}
}

func TestFaultsNameTheirSource(t *testing.T) {
	for _, tc := range []struct{ wire, arg, want string }{
		{"drat", "--tones", "MONPD_WIRE: wire: "},
		{"", "--user=\xff", "--user: user: must be UTF-8"},
		{"", "--network=on", "--network: network: \"on\" needs a server"},
		{"", "--group=fire=10.0.0.1", "--group fire: address: must be a multicast"},
		{"", "--group=", "--group: id: is empty"},
		{"", "--config=absent.toml", "--config: open absent.toml: no such file"},
		{"", "--config=/dev/zero", "--config: /dev/zero is larger than"},
	} {
		_, err := load(t, map[string]string{"MONPD_WIRE": tc.wire}, tc.arg)
		if !strings.HasPrefix(fmt.Sprint(err), tc.want) {
			t.Errorf("%q: %v; want %s", tc.arg, err, tc.want)
		}
	}
}

func TestDiscoveryAndPrivateAnswerFlags(t *testing.T) {
	c, err := load(t, map[string]string{"MONPD_PRIVATE_ANSWER": "manual"}, "--discovery=false")
	if err != nil || c.Discovery || c.Private != (Private{ManualAnswer: true}) {
		t.Errorf("got %+v, %v", c, err)
	}
}
