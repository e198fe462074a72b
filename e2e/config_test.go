package e2e

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/monpd/monpd/internal/testkit"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestFlagsBeatVariablesBeatTheFile(t *testing.T) {
	t.Parallel()
	h := lab.NewLAN(t).Host("alice")
	h.Env = append(h.Env, "MONPD_USER=sip:variable@example.org", "MONPD_WIRE=draft")
	r := h.Radio("file", lab.Config{Wire: "standard", Flags: []string{"--user", "sip:flag@example.org"}})
	if s := r.Status(); s.User != "sip:flag@example.org" || s.Wire != "draft" || s.Groups[0].ID != lab.Fire.ID {
		t.Errorf("got %+v, want the flag's user, the variable's wire and the file's group", s)
	}
}

func TestWrongConfiguration(t *testing.T) {
	t.Parallel()
	h := lab.NewLAN(t).Host("alice")
	for _, test := range []struct {
		args  []string
		words []string
	}{
		{[]string{"--no-such-flag"}, []string{"no-such-flag"}},
		{[]string{"surplus"}, []string{"surplus"}},
		{[]string{"--wire", "morse"}, []string{"morse", "standard", "draft"}},
		{[]string{"--codec", "mp3"}, []string{"mp3", "amr-wb"}},
		{[]string{"--config", "absent.toml"}, []string{"absent.toml"}},
		{[]string{"--config", h.WriteFile("typo.toml", []byte("colour = \"lan0\"\n"))}, []string{"typo.toml", "colour"}},
		{[]string{"--config", h.WriteFile("broken.toml", []byte("user = \n"))}, []string{"broken.toml"}},
	} {
		h.Start("monpd", test.args...).WantExit(2, test.words...)
	}

	lab.NewLAN(t).Plug(h)
	h.Start("monpd").WantExit(2, "lan0", "lan1", "--interface")
}

func TestCheck(t *testing.T) {
	t.Parallel()
	h := lab.NewHost(t, "alice") // with no interface, which a check does not need
	const text = "user = 'zoë@example.org'\n[[group]]\nid = 'fire@example.org'\nname = 'Équipe'\n%s = 'Manual'\n"
	inUTF16 := func(order binary.AppendByteOrder) func(string) []byte {
		return func(s string) (b []byte) {
			for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(s, "\n", "\r\n"))) {
				b = order.AppendUint16(b, unit)
			}
			return b
		}
	}
	for name, save := range map[string]func(string) []byte{
		"clean":    func(s string) []byte { return []byte(s) },
		"bom":      func(s string) []byte { return []byte("\ufeff" + s) },
		"crlf":     func(s string) []byte { return []byte(strings.ReplaceAll(s, "\n", "\r\n")) },
		"utf-16le": inUTF16(binary.LittleEndian),
		"utf-16be": inUTF16(binary.BigEndian),
	} {
		const want = "the configuration is valid: user sip:zoë@example.org\n" +
			"group Équipe (sip:fire@example.org) at 239.194.121.244, ports 20000 and 20002\n"
		if got := h.Run("monpd", "--check", "--config", h.WriteFile(name, save(fmt.Sprintf(text, "answer")))); got != want {
			t.Errorf("%s: got %q", name, got)
		}
		h.Start("monpd", "--check", "--config", h.WriteFile(name, save(fmt.Sprintf(text, "anser")))).
			WantExit(2, name+":5:", "anser", `did you mean "answer"`)
	}
}

// The package's example must be right as it comes, and with every line that it
// offers switched on.
func TestExampleConfiguration(t *testing.T) {
	t.Parallel()
	example, err := os.ReadFile(filepath.Join(testkit.Root(t), "packaging/monpd/monpd.toml"))
	if err != nil {
		t.Fatal(err)
	}
	var full strings.Builder
	for line := range strings.Lines(string(example)) {
		if !strings.HasPrefix(line, "# ") {
			full.WriteString(strings.TrimPrefix(line, "#"))
		}
	}
	h := lab.NewHost(t, "alice")
	if got, bare := h.Run("monpd", "--check", "--config", h.WriteFile("a.toml", example)), h.Run("monpd", "--check"); got != bare {
		t.Errorf("a packaged radio is\n%sand would not meet one without settings:\n%s", got, bare)
	}
	if got := h.Run("monpd", "--check", "--codec", "l16", "--config", h.WriteFile("b.toml", []byte(full.String()))); !strings.Contains(got, "contact bob") {
		t.Errorf("with every line on, got %q", got)
	}
}
