package config

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestFaultyFiles(t *testing.T) {
	const group = "[[group]]\nid = 'fire'\n"
	var crowd strings.Builder
	for i := range MaxGroups + 1 {
		fmt.Fprintf(&crowd, "[[group]]\nid = 'g%d'\n", i)
	}
	// Each file has one fault. The message begins with the first part of want,
	// and holds the second.
	for _, tc := range []struct{ text, want string }{
		{"\nusr = 'a'", `f:2: usr: unknown key; did you mean "user"?`},
		{"[audio]\ncodek = 'l16'", `f:2: audio.codek: unknown key; did you mean "codec"?`},
		{"[audio]\nuser = 'a'", "f:2: audio.user: unknown key here: move it above the first table"},
		{"codec = 'l16'", "f:1: codec: unknown key here: move it under [audio]"},
		{"[log]\nsomething = 1", "f:2: log.something: unknown key: use one of level, format"},
		{"[[groups]]\nid = 'a'", `f:1: groups: unknown table; did you mean "group"?`},
		{"[group]\nid = 'a'", "f:1: group: ...[[group]]"},
		{"group = 'fire'", "f:1: group: ...[[group]]"},
		{"[[audio]]", "f:1: audio: ...write [audio]"},
		{"user = ['a', 'b']", "f:1: user: takes no list"},
		{"user = []", "f:1: user: has no value"},
		{"wire = 'standrad'", `f:1: wire: must be one of standard, draft, not "standrad"; did you mean "standard"?`},
		{"wire = draft", "f:1: not valid TOML"},
		{"wire = “draft”", "f:1: not valid TOML...straight quotes"},
		{"user = 'a'\nuser = 'b'", "f:2: not valid TOML...once"},
		{"user = 'a'\nUser = 'b'", "f:2: user: is already set at f:1"},
		{"\nuser = '\xe9'", "f:2: the text is not UTF-8"},
		{"\xff\xfeu", "f: the UTF-16 text is cut short"},
		{"user = ''", "f:1: user: is empty"},
		{"user = 'a b'", "f:1: user: ...without spaces"},
		{`user = "a\u001b[2J"`, `f:1: user: ..."a\x1b[2J"`},
		{`"\u001b[2J" = 1`, `f:1: \x1b[2j: unknown key`},
		{"user = 'sip:'", "f:1: user: ...neither a name nor a URI"},
		{"user = 'sip:" + strings.Repeat("a", 252) + "'", "f:1: user: must be at most 255 octets as a URI, not 256"},
		{"priority = 256", "f:1: priority: ...0 to 255"},
		{"address = '239.0.0.1'", "f:1: address: ...this host's"},
		{"interface = 'eth 0'", "f:1: interface: "},
		{"socket = '@monpd'", "f:1: socket: ...permissions"},
		{"socket = '/" + strings.Repeat("a", 107) + "'", "f:1: socket: ...107"},
		{"gpsd = true", "f:1: gpsd: ...localhost"},
		{"gpsd = 2947", "f:1: gpsd: ...localhost:2947"},
		{"gpsd = 'localhost:0'", "f:1: gpsd: ...localhost:2947"},
		{"gpsd = '/dev/ttyACM0'", "f:1: gpsd: ...localhost:2947"},
		{"state_file = ''", "f:1: state_file: "},
		{"organization = '" + strings.Repeat("a", 256) + "'", "f:1: organization: ...255"},
		{"[rights]\nalerts = false", `f:2: rights.alerts: unknown key; did you mean "alert"?`},
		{"dscp.speech = 64", "f:1: dscp.speech: ...0 to 63"},
		{"audio.codec = 'amrwb'", `f:1: audio.codec: ...did you mean "amr-wb"?`},
		{"audio.bitrate = 12000", "f:1: audio.bitrate: ...12650"},
		{"audio.packet_time = '30ms'", "f:1: audio.packet_time: must be a multiple of 20ms up to 240ms"},
		{"audio.input = 'hw:0'", "f:1: audio.input: ...alsa:hw:0"},
		{"audio.tones = 'ture'", `f:1: audio.tones: ...did you mean "true"?`},
		{"network = 'Auto'", `f:1: network: "auto" needs a server: set server.address`},
		{"network = 'yes'", "f:1: network: must be one of off, on, auto"},
		{"[server]\naddrezz = 'a'", `f:2: server.addrezz: unknown key; did you mean "address"?`},
		{"server.address = 'a:0'", "f:1: server.address: "},
		{"server.address = '192.0.2.256'", "f:1: server.address: "},
		{"server.transport = 'sctp'", "f:1: server.transport: must be one of udp, tcp, tls"},
		{"server.identity = 'tel:1'", "f:1: server.identity: must be a SIP URI"},
		{"server.password = ''", "f:1: server.password: must be 1 to 8192 octets"},
		{"server.password_file = 'testdata/absent'", "f:1: server.password_file: ...readable file"},
		{"server.session_interval = '2500ms'", "f:1: server.session_interval: must be a whole number of seconds"},
		{"server.emergency_priority = '15'", `f:1: server.emergency_priority: ..."mcpttp.15"`},
		{"network = 'on'\n[server]\naddress = 'a'\nca_file = 'ca.pem'", "f:4: server.ca_file: has no effect without TLS"},
		{"network = 'on'\nuser = 'tel:1'\nserver.address = 'a'", "f:2: user: a server needs a SIP URI"},
		{"[timers.server]\nt2 = '1s'", "f:1: timers.server: unknown table"},
		{group + "key_file = 'k'", "f:3: key_file: open k: no such file"},
		{"[[group]]\nname = 'a'", "f:1: id: is missing"},
		{group + "audio-port = 1", `f:3: audio-port: unknown key; did you mean "audio_port"?`},
		{group + "address = '192.0.2.1'", "f:3: address: must be a multicast address"},
		{group + "address = 'ff02::9%eth0'", `f:3: address: ...write "ff02::9"`},
		{group + "floor_port = 8809", "f:3: floor_port: port 8809 carries call signalling"},
		{group + "audio_port = 20002", "f:3: floor_port: 20002 is also the audio_port"},
		{group + "[[group]]\nid = 'FIRE'", "f:3: id: ...already used at f:1"},
		{group + "[[contact]]\nid = 'sip:Fire@example.org'", "f:3: name: ...already used at f:1"},
		{group + "address = '239.1.1.1'\n[[group]]\nid = 'b'\naddress = '239.1.1.1'\naudio_port = 20002\nfloor_port = 9", `f:6: address: 239.1.1.1 port 20002 is already used by group "fire"`},
		{crowd.String(), "f:65: group: at most 32 groups"},
		{"[[contact]]\nid = 'a'\naddress = 'bob.local'", "f:3: address: must be a unicast address"},
		{"[timers.group]\nt1 = 150", "f:2: timers.group.t1: must be a time with its unit"},
		{"[timers.group]\nty = '2m'", "f:2: timers.group.ty: Ty must be between 1ms and 1m0s"},
		{"[timers.group]\nt1 = '1s'\ntfg1 = '2s'", "f:3: timers.group.tfg1: is already set at f:2"},
		{"[timers.floor]\nt2o3 = '1s'", `f:2: timers.floor.t2o3: unknown timer or counter; did you mean "t203"?`},
		{"[timers.floor]\nc201 = 0", "f:2: timers.floor.c201: ...1 to 255"},
		{"[timers.flor]\nt201 = '1s'", `f:1: timers.flor: unknown table; did you mean "timers.floor"?`},
		{"timers.flor.t201 = '1s'", `f:1: timers.flor.t201: ..."timers.floor.t201"`},
	} {
		_, err := Parse("f", []byte(tc.text))
		start, rest, _ := strings.Cut(tc.want, "...")
		if got := fmt.Sprint(err); !strings.HasPrefix(got, start) || !strings.Contains(got, rest) || strings.Contains(got, "\n") {
			t.Errorf("%.80q:\n got %s\nwant %s", tc.text, got, tc.want)
		}
	}
}

func TestAllFaultsAreReported(t *testing.T) {
	_, err := Parse("f", []byte("priority = -1\nwire = 'x'\n[[group]]\nid = ''"))
	if lines := strings.Split(fmt.Sprint(err), "\n"); len(lines) != 3 {
		t.Errorf("got %q, want three faults", lines)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(mustRead(f, "testdata/full.toml")))
	f.Add([]byte("group = [{id = 'a', name = {b = [1]}}]\ntimers = {group = {t1 = 1979-05-27}}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := Parse("f", text)
		if err != nil {
			if _, ok := errors.AsType[*Error](err); !ok || !isText(strings.ReplaceAll(err.Error(), "\n", "")) {
				t.Fatalf("unfit error %q", err)
			}
			return
		}
		for _, g := range c.Groups {
			if !g.Address.IsMulticast() || !isWord(g.ID) || g.Name == "" || g.AudioPort == g.FloorPort {
				t.Fatalf("accepted %+v", g)
			}
		}
	})
}
