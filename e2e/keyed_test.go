package e2e

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func keygen(h *lab.Host, name string, flags ...string) string {
	h.Run("monpctl", append([]string{"keygen", h.Path(name)}, flags...)...)
	return h.Path(name)
}

func keyed(file string) lab.Config {
	g := lab.Fire
	g.KeyFile = file
	return in(g)
}

// keyLines returns the keys in a file.
func keyLines(t *testing.T, file string) []string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool { return line == "" })
}

func TestKeyedGroupKeepsOthersOut(t *testing.T) {
	each(t, wires, func(t *testing.T, wire string) {
		lan, files := lab.NewLAN(t), lab.NewHost(t, "files")
		key, capture := keygen(files, "fire.key"), lan.Capture()
		radio := func(name, file string) *lab.Radio {
			c := keyed(file)
			c.Wire = wire
			return lan.Radio(name, c)
		}
		alice, bob, wrong, open := radio("alice", key), radio("bob", key), radio("carol", keygen(files, "other.key")), radio("dave", "")

		alice.Say(word)
		bob.WaitHeard(word)
		if len(capture.Packets(floorInClear)) > 0 || !bob.WaitState("S3").Protected {
			t.Error("the call is in clear")
		}
		waitProblem(wrong, "key", "wrong key")
		waitProblem(open, "key", "set key_file")
		if out := wrong.StartCtl("doctor").WantExit(1).Stdout(); !strings.Contains(out, "wrong key") {
			t.Errorf("doctor says:\n%s", out)
		}

		open.Say(answer)
		waitProblem(bob, "key", "has no key")
		wrong.Say(answer)
		alice.Say(word)
		bob.WaitHeard(word, word)
		wrong.WantSilence()
		open.WantSilence()

		secret := strings.Fields(keyLines(t, key)[0])[1]
		if shown := bob.Ctl("status") + bob.Ctl("status", "--json") + bob.Stderr(); strings.Contains(shown, secret) {
			t.Errorf("the key is shown:\n%s", shown)
		}
	})
}

func TestReplayChangesNothing(t *testing.T) {
	t.Parallel()
	lan, files := lab.NewLAN(t), lab.NewHost(t, "files")
	key, capture := keygen(files, "fire.key"), lan.Capture()
	alice, bob, recorder := lan.Radio("alice", keyed(key)), lan.Radio("bob", keyed(key)), lan.Host("recorder")
	alice.Ctl("alert")
	alice.Say(word)
	bob.WaitHeard(word)
	recorded := capture.Packets(lab.From(alice.Host.Ports[0]), func(p lab.Packet) bool { return p.To.Addr() == lab.Fire.Address })
	alice.Ctl("alert", "--cancel")
	alice.Ctl("downgrade")
	calm := func(s api.Status) bool {
		return len(s.Alerts) == 0 && len(s.Calls) == 1 && s.Calls[0].Type == api.TypeNormal && s.Calls[0].Floor == api.FloorSilence
	}
	bob.WaitStatus("that all is over", calm)

	for _, p := range recorded {
		recorder.Send(p.To, p.Payload)
	}

	for _, r := range []*lab.Radio{alice, bob} {
		s := r.WaitStatus("every replay counted", func(s api.Status) bool { return s.Discards["replayed"] == uint64(len(recorded)) })
		if !calm(s) {
			t.Errorf("%s now has %+v", r.User, s)
		}
	}
	alice.WantSilence()
	bob.WaitHeard(word)
}

func TestKeyRotationInARunningCall(t *testing.T) {
	t.Parallel()
	lan, files := lab.NewLAN(t), lab.NewHost(t, "files")
	keys := keyLines(t, keygen(files, "both.key"))
	keys = append(keys, keyLines(t, keygen(files, "both.key", "--add"))[1])
	alice, bob := lan.Radio("alice", keyed(files.WriteFile("alice.key", []byte(keys[0])))), lan.Radio("bob", keyed(files.Path("both.key")))
	placeCall(alice, bob)
	before := alice.Status().Groups[0].Keys

	files.WriteFile("alice.key", []byte(keys[1]+"\r\n"+keys[0]+"\r\n"))
	alice.Signal(syscall.SIGHUP)
	alice.WaitStatus("the new key first", func(s api.Status) bool { return len(s.Groups[0].Keys) == 2 && s.Groups[0].Keys[1] == before[0] })

	alice.Say(word)
	bob.WaitHeard(word)
	waitFloorFree(bob)
	bob.Say(answer)
	alice.WaitHeard(answer)
}

func TestKeyedContact(t *testing.T) {
	t.Parallel()
	lan, files := lab.NewLAN(t), lab.NewHost(t, "files")
	key := keygen(files, "pair.key")
	knowing := func(name, address, key string) lab.Config {
		table := contact(name, netip.MustParseAddr(address))
		if key != "" {
			table += fmt.Sprintf("key_file = %q\n", key)
		}
		return lab.Config{Tables: table}
	}
	alice, bob := lan.Radio("alice", knowing("bob", "192.0.2.2", key)), lan.Radio("bob", knowing("alice", "192.0.2.1", key))
	impostor := lan.Host("impostor").Radio("alice", knowing("bob", "192.0.2.2", ""))

	impostor.StartCtl("call", "bob").WantExit(1, "unreachable")
	waitProblem(bob, "key", "has no key")

	namesake := knowing("bob", "192.0.2.2", "")
	namesake.Flags = []string{"--user", "sip:alice@example.net"}
	stranger := lan.Radio("stranger", namesake)
	stranger.Ctl("call", "bob")
	if call := bob.WaitState("S4"); call.Name != "sip:alice@example.net" || call.Protected {
		t.Errorf("a stranger's call is shown as %+v", call)
	}
	stranger.Ctl("hangup")

	alice.Say(word, "bob")
	bob.WaitHeard(word)
	if !bob.WaitState("S4").Protected {
		t.Error("the call is in clear")
	}
}

func TestKeyFilesAreGuarded(t *testing.T) {
	t.Parallel()
	h := lab.NewHost(t, "alice")
	key := keygen(h, "fire.key")
	before := keyLines(t, key)
	check := func() *lab.Process {
		return h.Start("monpd", "--check", "--config", h.WriteFile("a.toml", fmt.Appendf(nil, "[[group]]\nid = 'fire'\nkey_file = %q\n", key)))
	}
	check().WantExit(0)

	h.Start("monpctl", "keygen", key).WantExit(1, "exists")
	if !slices.Equal(keyLines(t, key), before) {
		t.Error("keygen replaced a key")
	}
	for _, mode := range []os.FileMode{0o644, 0o640, 0o602} {
		if err := os.Chmod(key, mode); err != nil {
			t.Fatal(err)
		}
		check().WantExit(2, "a.toml:3", "chmod 600")
	}
	key = h.WriteFile("cut.key", []byte(before[0][:30]))
	if out := check().WantExit(2, "cut.key:1", "keygen").Stderr(); strings.Contains(out, before[0][12:30]) {
		t.Errorf("the error quotes the key: %s", out)
	}
}

// floorInClear selects floor control whose name, which SRTCP hides, can be read.
func floorInClear(p lab.Packet) bool {
	return p.To.Port() == lab.Fire.FloorPort && bytes.Contains(p.Payload, []byte("MCPT"))
}
