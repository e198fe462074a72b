package config

import (
	"encoding/binary"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sockpath"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

func mustParse(t *testing.T, text string) Config {
	t.Helper()
	c, err := Parse("radio.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func mustRead(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantEqual[T Config | []Group](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func plainGroup(id, name, address string) Group {
	return Group{ID: id, Name: name, Address: netip.MustParseAddr(address), AudioPort: 20000, FloorPort: 20002}
}

var unusedAccount = Account{
	Session: 30 * time.Minute, Priorities: mcptt.Priorities{Normal: "mcpttp.0", ImminentPeril: "mcpttp.10", Emergency: "mcpttp.15"},
}

func TestDefaults(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "")
	host, err := os.Hostname()
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, mustParse(t, ""), Config{
		User:   "sip:" + strings.ToLower(strings.Split(host, ".")[0]) + "@monpd.internal",
		Socket: sockpath.DefaultSocket(),
		DSCP:   DSCP{Speech: 46, Signalling: 40},
		Audio:  Audio{Codec: media.AMRWB, PacketTime: 20 * time.Millisecond, Tones: true, Volume: 100, HangTime: 5 * time.Second},
		Groups: []Group{plainGroup("sip:all@monpd.internal", "all", "239.194.10.192")},
		Timers: timers.Defaults(), Discovery: true,
		Rights:       Rights{Private: true, Emergency: true, ImminentPeril: true, Broadcast: true, Alert: true},
		Server:       unusedAccount,
		Organization: "monpd.internal", StateFile: sockpath.DefaultSocket() + ".state",
	})
}

func TestEveryKey(t *testing.T) {
	values := timers.Mesh()
	for _, err := range []error{
		values.SetDuration(timers.GroupT1, 200*time.Millisecond),
		values.SetDuration(timers.GroupTx, 50*time.Millisecond),
		values.SetDuration(timers.PrivateT1, 60*time.Millisecond),
		values.SetLimit(timers.PrivateC1, 5),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	wantEqual(t, mustParse(t, mustRead(t, "testdata/full.toml")), Config{
		User: "sip:alice@example.org", Interface: "wlan0", Address: netip.MustParseAddr("192.0.2.1"),
		Socket: "/run/radio.sock", Wire: monp.Draft, Priority: 7,
		Organization: "Brigade 7", GPSD: "localhost:2947", StateFile: "/var/lib/radio.state",
		Log:  Log{Level: slog.LevelDebug, JSON: true},
		DSCP: DSCP{Speech: 34, Signalling: 24},
		Audio: Audio{
			Input: audio.Device{Backend: audio.ALSA, Name: "hw:1,0"}, Output: audio.Device{Backend: audio.File, Name: "Heard.wav"},
			Codec: media.Opus, CodecChosen: true, Bitrate: 24000, PacketTime: 40 * time.Millisecond, OctetAlign: true,
			Volume: 150, Gain: -6, HangTime: 1500 * time.Millisecond, KeepOpen: true,
		},
		Groups: []Group{
			{
				ID: "sip:fire@example.org", Name: "Équipe feu", Address: netip.MustParseAddr("ff15::1"),
				AudioPort: 30000, FloorPort: 30002, ManualAnswer: true, Confirm: true, Queueing: true, ReceiveOnly: true,
			},
			plainGroup("sip:medics@monpd.internal", "medics", "239.194.185.148"),
		},
		Contacts: []Contact{
			{ID: "sip:bob@example.org", Name: "bob", Address: netip.MustParseAddrPort("192.0.2.2:8809")},
			{ID: "sip:carol@example.org", Name: "Chief", Address: netip.MustParseAddrPort("[2001:db8::3]:9000")},
		},
		Server: unusedAccount, Timers: values, Private: Private{ManualAnswer: true, Queueing: true},
	})
}

func TestEachRightStandsAlone(t *testing.T) {
	for key, want := range map[string]Rights{
		"private":        {false, true, true, true, true},
		"emergency":      {true, false, true, true, true},
		"imminent_peril": {true, true, false, true, true},
		"broadcast":      {true, true, true, false, true},
		"alert":          {true, true, true, true, false},
	} {
		if got := mustParse(t, "rights."+key+" = false").Rights; got != want {
			t.Errorf("without %s: %+v", key, got)
		}
	}
}

func TestGPSDAddress(t *testing.T) {
	for typed, want := range map[string]string{
		"gps.lan:99": "gps.lan:99", "127.0.0.1": "127.0.0.1:2947", "::1": "[::1]:2947", "[::1]": "[::1]:2947", "[::1]:99": "[::1]:99",
	} {
		if got := mustParse(t, "gpsd = '"+typed+"'").GPSD; got != want {
			t.Errorf("%s: %s, want %s", typed, got, want)
		}
	}
}

func TestStateFileFollowsSystemd(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "/var/lib/monpd:/var/lib/other")
	if got := mustParse(t, "socket = '/run/a.sock'").StateFile; got != "/var/lib/monpd/a.sock.state" {
		t.Errorf("the state file is %s", got)
	}
}

// The digests are from "printf %s ID | sha256sum".
func TestDerivedAddress(t *testing.T) {
	for id, want := range map[string]string{
		"sip:fire@example.org": "239.194.121.244", // c9 79 f4
		"sip:ems@example.org":  "239.193.240.221", // 9e f0 dd
	} {
		if got := derivedAddress(id); got.String() != want {
			t.Errorf("%s: %v, want %s", id, got, want)
		}
	}
}

func TestIDs(t *testing.T) {
	for typed, want := range map[string]string{
		"Fire":                 "sip:fire@monpd.internal",
		"E\u0301quipe":         "sip:\u00e9quipe@monpd.internal",
		"Bob@example.org":      "sip:Bob@example.org",
		"sip:Fire@Example.org": "sip:Fire@Example.org",
		"tel:+15550100":        "tel:+15550100",
	} {
		if got, err := parseID(typed); got != want {
			t.Errorf("%q: %q, %v; want %q", typed, got, err, want)
		}
	}
	if got, _ := userOfHost("Truck7.example.org"); got != "sip:truck7@monpd.internal" {
		t.Errorf("user of a host: %q", got)
	}
	if _, err := userOfHost(""); err == nil || !strings.Contains(err.Error(), "--user") {
		t.Errorf("user of no host: %v", err)
	}
}

func TestNames(t *testing.T) {
	for name, valid := range map[string]bool{"آتش\u200cنشانی": true, "👩\u200d🚒": true, "a\u202eb": false, "a\nb": false} {
		if got, err := parseName(name); (err == nil) != valid || valid && got != name {
			t.Errorf("%q: %q, %v", name, got, err)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := mustRead(t, "testdata/full.toml")
	wide := func(order binary.AppendByteOrder, s string) string {
		var b []byte
		for _, unit := range utf16.Encode([]rune(s)) {
			b = order.AppendUint16(b, unit)
		}
		return string(b)
	}
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	for name, text := range map[string]string{
		"BOM":               "\ufeff" + clean,
		"CRLF":              crlf,
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16LE":          wide(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16BE":          wide(binary.BigEndian, "\ufeff"+clean),
		"UTF-16, no mark":   wide(binary.LittleEndian, clean),
		"no-break space":    strings.ReplaceAll(clean, " feu", "\u00a0feu"),
		"decomposed accent": strings.ReplaceAll(clean, "É", "E\u0301"),
		"spaces":            strings.NewReplacer(`= "`, `=  " `, "\"\n", " \" \n\u00a0", "\n", "\t\n ").Replace(clean),
		"capitals":          strings.NewReplacer("draft", "DRAFT", "opus", "Opus", "manual", "Manual", "off", "OFF", "json", "JSON", "debug", "Debug", "[audio]", "[Audio]", "user", "User").Replace(clean),
	} {
		t.Run(name, func(t *testing.T) { wantEqual(t, mustParse(t, text), mustParse(t, clean)) })
	}
}

func TestOtherTOMLForms(t *testing.T) {
	wantEqual(t,
		mustParse(t, "audio.codec = 'l16'\nlog = {level = 'warn'}\ncontact = []\ngroup = [{id = 'a'}, {id = 'b', confirm = true}]\n[timers]\ntfg1 = '1s'\nfloor.c201 = 4"),
		mustParse(t, "[audio]\ncodec = 'l16'\n[log]\nlevel = 'warn'\n[[group]]\nid = 'a'\n[[group]]\nid = 'b'\nconfirm = true\n[timers.group]\nt1 = '1s'\n[timers.floor]\nc201 = 4"))
}

func TestManualIsComplete(t *testing.T) {
	manual := mustRead(t, "../../docs/configuration.md")
	names := append(keysOf(groupSettings), keysOf(contactSettings)...)
	for _, s := range radioSettings {
		if names = append(names, s.key); s.flag != "" {
			names = append(names, "--"+s.flag)
		}
	}
	for _, key := range timerKeys(false) {
		_, name := splitKey(key)
		names = append(names, name)
	}
	for _, name := range names {
		if !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("docs/configuration.md lacks %s", name)
		}
	}
	_, example, _ := strings.Cut(manual, "```toml\n")
	example, _, _ = strings.Cut(example, "```")
	if c := mustParse(t, example); c.Groups[0].Name != "fire" {
		t.Errorf("the example gives %+v", c)
	}
}
