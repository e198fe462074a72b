package config

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/monpd/monpd/internal/keys"
)

// Keys holds the hardware keys.
type Keys struct{ Talk, Emergency Key }

// Key is a [keys.talk] or [keys.emergency] table.
type Key struct {
	keys.Key
	// hasLine tells line 0 from none. hasWiring is set by polarity or bias.
	hasLine, hasWiring bool
}

// check reports settings that do not add up to one key, or to none.
func (k Key) check() error {
	input, gpio := k.Device != "" || k.Code != 0 || k.Grab, k.Chip != "" || k.hasLine || k.hasWiring
	switch {
	case input && gpio:
		return errors.New("mixes two kinds of key: give device, code and grab, or else chip, line, polarity and bias")
	case input && (k.Device == "" || k.Code == 0):
		return errors.New(`needs both device and code, such as device = "/dev/input/event0" and code = "KEY_F13"`)
	case gpio && (k.Chip == "" || !k.hasLine):
		return errors.New(`needs both chip and line, such as chip = "gpiochip0" and line = 17`)
	case !input && !gpio && k != Key{}:
		return errors.New("names no key: give device and code, or chip and line")
	}
	return nil
}

var hardwareSettings = slices.Concat(
	keySettings("keys.talk.", func(c *Config) *Key { return &c.Keys.Talk }),
	keySettings("keys.emergency.", func(c *Config) *Key { return &c.Keys.Emergency }),
	[]setting[Config]{{
		key: "keys.emergency.hold",
		set: store(lasting(0, 10*time.Second), func(c *Config) *time.Duration { return &c.Keys.Emergency.Hold }),
	}},
)

func keySettings(table string, key func(*Config) *Key) []setting[Config] {
	wiring := func(c *Config) *Key {
		key(c).hasWiring = true
		return key(c)
	}
	biases := oneOf(keys.BiasAuto, keys.BiasPullUp, keys.BiasPullDown, keys.BiasNone, keys.BiasAsIs)
	return []setting[Config]{
		{key: table + "device", set: store(parsePath, func(c *Config) *string { return &key(c).Device })},
		{key: table + "code", set: store(keys.ParseCode, func(c *Config) *keys.Code { return &key(c).Code })},
		{key: table + "grab", set: store(parseBool, func(c *Config) *bool { return &key(c).Grab })},
		{key: table + "chip", set: store(parseChip, func(c *Config) *string { return &key(c).Chip })},
		{key: table + "line", set: store(between[uint16](0, math.MaxUint16), func(c *Config) *uint16 {
			key(c).hasLine = true
			return &key(c).Line
		})},
		{key: table + "polarity", set: store(either("active-low", "active-high"), func(c *Config) *bool { return &wiring(c).ActiveHigh })},
		{key: table + "bias", set: store(biases, func(c *Config) *keys.Bias { return &wiring(c).Bias })},
		{key: table + "debounce", set: store(lasting(time.Millisecond, time.Second), func(c *Config) *time.Duration { return &key(c).Debounce })},
	}
}

// parseChip reads a GPIO chip's number, name or path, and returns its path.
func parseChip(value string) (string, error) {
	if _, err := strconv.ParseUint(value, 10, 16); err == nil {
		value = "gpiochip" + value
	}
	path, err := parsePath(value)
	if err == nil && !filepath.IsAbs(path) {
		path = filepath.Join("/dev", path)
	}
	return path, err
}
