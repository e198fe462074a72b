package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sockpath"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

// The defaults that are not a zero value.
const (
	// DefaultGroup is the name of the group of a radio that is given none.
	DefaultGroup = "all"

	defaultAudioPort = 20000
	defaultFloorPort = 20002
	dscpExpedited    = 46 // EF, for telephony in RFC 4594
	dscpSignalling   = 40 // CS5, likewise for its signalling
)

func defaults() Config {
	return Config{
		Socket:    sockpath.DefaultSocket(),
		DSCP:      DSCP{Speech: dscpExpedited, Signalling: dscpSignalling},
		Audio:     Audio{PacketTime: media.FrameDuration, Tones: true, Volume: 100, HangTime: 5 * time.Second},
		Discovery: true,
		Rights:    Rights{Private: true, Emergency: true, ImminentPeril: true, Broadcast: true, Alert: true},
		Timers:    timers.Defaults(),
		Server:    Account{Priorities: mcptt.DefaultPriorities(), Session: defaultSession},
	}
}

// Parse returns the settings in the text of a TOML file, with the defaults
// applied. It reads no flags and no MONPD_* variables. Errors cite name.
func Parse(name string, text []byte) (Config, error) {
	var found faults
	doc, err := readTOML(name, text, radioLayout(), &found)
	if err != nil {
		return Config{}, err
	}
	return build(doc, found)
}

// build interprets doc, adding to the faults already found in it.
func build(doc document, found faults) (Config, error) {
	c := defaults()
	set := apply(&c, profileFirst(doc.entries), radioSetting, &found)
	if c.User == "" && set["user"] == "" {
		host, _ := os.Hostname() // an empty name gets the same advice
		var err error
		c.User, err = userOfHost(host)
		found.add("", "user", err)
	}
	if c.Organization == "" {
		_, domain, _ := strings.Cut(c.User, "@")
		c.Organization = cmp.Or(domain, DefaultDomain)
	}
	if c.StateFile == "" {
		c.StateFile = defaultStateFile(c.Socket)
	}
	found.add(set["audio.bitrate"], "audio.bitrate", c.Audio.Codec.CheckBitrate(c.Audio.Bitrate))

	c.settleAccount(set, &found)
	found.add("", "keys.talk", c.Keys.Talk.check())
	found.add("", "keys.emergency", c.Keys.Emergency.check())

	var book directory
	c.Groups = buildGroups(doc.groups, &book, &found)
	c.Contacts = buildContacts(doc.contacts, &book, &found)
	c.settleKeys(set, &found)
	if len(found) > 0 {
		return Config{}, errors.Join(found...)
	}
	return c, nil
}

// defaultStateFile lies in the directory that systemd keeps for the service, which
// outlasts a reboot, or else beside the socket, which no other daemon shares.
func defaultStateFile(socket string) string {
	if dir, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":"); dir != "" {
		return filepath.Join(dir, filepath.Base(socket)+".state")
	}
	return socket + ".state"
}

func radioSetting(key string) (setting[Config], error) {
	s, isTimer := timerSetting(key, false, func(c *Config) *timers.Values { return &c.Timers })
	switch {
	case isTimer:
		return s, nil
	case strings.HasPrefix(key, timersPrefix) && key != profileKey:
		return s, unknownInTable("timer or counter", key, append(timerKeys(false), profileKey))
	case key == "server":
		return s, errors.New(`is a table: write [server], and address = "..." on the next line`)
	case key == "key_file":
		return s, errKeyMisplaced
	case key == "group" || key == "contact":
		return s, fmt.Errorf("is a table: write [[%s]], and id = \"...\" on the next line", key)
	}
	return findIn(radioSettings)(key)
}
