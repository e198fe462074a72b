package config

import (
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/keys"
)

func TestHardwareKeys(t *testing.T) {
	c, err := Parse("radio.toml", []byte(`
[keys.talk]
device = "/dev/input/event3"
code = "f13"
grab = true
[keys.emergency]
chip = 1
line = 0
polarity = "Active-High"
bias = "none"
debounce = "50ms"
hold = "1s"
`))
	if err != nil {
		t.Fatal(err)
	}
	for got, want := range map[Key]keys.Key{
		c.Keys.Talk:      {Device: "/dev/input/event3", Code: 183, Grab: true},
		c.Keys.Emergency: {Chip: "/dev/gpiochip1", ActiveHigh: true, Bias: keys.BiasNone, Debounce: 50 * time.Millisecond, Hold: time.Second},
	} {
		if got.Key != want {
			t.Errorf("got %+v, want %+v", got.Key, want)
		}
	}
}

func TestWrongHardwareKeys(t *testing.T) {
	for table, want := range map[string]string{
		`code = "KEY_PTT"`:                 "evtest",
		`code = 0x300`:                     "1 to 767",
		`bias = "pullup"`:                  "pull-up",
		`debounce = "5s"`:                  "1ms to 1s",
		`device = "/dev/input/event3"`:     "device and code",
		`chip = "gpiochip0"`:               "chip and line",
		"chip = 0\nline = 4\ngrab = true":  "two kinds",
		"code = 183\nbias = \"pull-down\"": "two kinds",
		`debounce = "20ms"`:                "names no key",
	} {
		_, err := Parse("radio.toml", []byte("[keys.talk]\n"+table))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", table, err, want)
		}
	}
}
