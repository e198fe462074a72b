// Package config reads the settings of monpd and of mcptt-server. For monpd, flags
// beat MONPD_* variables, which beat the TOML file, which beats the defaults.
//
// A [Config] returned without an error is complete and valid. To add a setting,
// give it a field here and an entry in its table in keys.go; the entry makes
// the key, the flag, the variable and the spelling hint.
package config

import (
	"log/slog"
	"net/netip"
	"time"

	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// Config is the settings of one radio.
type Config struct {
	// File is the path of the configuration file, if there is one.
	File string
	// User is the radio's MCPTT user ID, a URI.
	User string
	// Interface is empty when the daemon is to choose.
	Interface string
	// Address is the local address to use. It is optional.
	Address netip.Addr
	// Socket is the path of the control socket.
	Socket string
	Wire   monp.Wire
	// Network says whether Server is used.
	Network Network
	Server  Account
	// Priority is the floor priority.
	Priority uint8
	Log      Log
	DSCP     DSCP
	Audio    Audio
	Keys     Keys
	Private  Private
	Rights   Rights
	// Organization is named in alerts.
	Organization string
	// GPSD is the host and port of gpsd, or empty.
	GPSD string
	// StateFile is where an open alert is kept across a restart.
	StateFile string
	// Discovery turns on DNS-SD over mDNS.
	Discovery bool
	// Groups holds at least one group and at most [MaxGroups].
	Groups   []Group
	Contacts []Contact
	Timers   timers.Values
}

// Log says what is logged, and how.
type Log struct {
	Level slog.Level
	JSON  bool
}

// DSCP holds the code points that packets are marked with.
type DSCP struct {
	Speech, Signalling uint8
}

// Audio holds the sound devices, and the format offered in calls we start.
type Audio struct {
	Input, Output audio.Device
	Codec         media.Codec
	// CodecChosen is false when Codec is only the default. The daemon then
	// falls back to L16 if AMR-WB is not installed.
	CodecChosen bool
	// Bitrate is in bits a second; zero means the codec's default.
	Bitrate int
	// PacketTime is the speech in one packet, a whole number of frames.
	PacketTime time.Duration
	// OctetAlign picks the octet-aligned packing of AMR-WB.
	OctetAlign bool
	Tones      bool
	// Volume is the speaker's, in percent, and Gain the microphone's, in dB.
	Volume, Gain int
	// HangTime is how long a device stays open after use, unless KeepOpen is set.
	HangTime time.Duration
	KeepOpen bool
}

// Format returns the speech format that the radio prefers.
func (a *Audio) Format() media.Format {
	f := media.DefaultFormat(a.Codec)
	if a.PacketTime != 0 {
		f.PacketTime = a.PacketTime
	}
	f.OctetAlign = a.OctetAlign && f.Codec == media.AMRWB
	return f
}

// Private holds the settings of private calls.
type Private struct {
	// ManualAnswer makes every call ring, whatever its caller asks for.
	ManualAnswer bool
	Queueing     bool
}

// Rights says what the user may start.
type Rights struct {
	Private, Emergency, ImminentPeril, Broadcast, Alert bool
}

// Group is a talk group. Every field is filled in.
type Group struct {
	ID, Name                        string
	Address                         netip.Addr
	AudioPort, FloorPort            uint16
	ManualAnswer, Confirm, Queueing bool
	ReceiveOnly                     bool
	Keys                            media.Keyring
}

// Contact is a user known by name.
type Contact struct {
	ID, Name string
	// Address is where the user's radio listens. It is optional.
	Address netip.AddrPort
	Keys    media.Keyring
}

// MaxGroups is the most groups that one radio can be in.
const MaxGroups = 32
