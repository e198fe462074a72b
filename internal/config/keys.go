package config

import (
	"log/slog"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/audio"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
)

// maxDSCP is the largest six-bit code point.
const maxDSCP = 63

var radioSettings = slices.Concat(generalSettings, accountSettings, hardwareSettings)

var generalSettings = []setting[Config]{
	{
		key: "user", flag: "user", usage: "this radio's `NAME` or URI (default: the host name)",
		set: store(parseID, func(c *Config) *string { return &c.User }),
	},
	{
		key: "interface", flag: "interface", usage: "network interface `NAME` (default: the only one that can multicast)",
		set: store(parseInterface, func(c *Config) *string { return &c.Interface }),
	},
	{
		key: "address", flag: "address", usage: "local `ADDRESS` to use (default: the interface's)",
		set: store(parseLocalAddress, func(c *Config) *netip.Addr { return &c.Address }),
	},
	{
		key: "socket", flag: "socket", usage: "`PATH` of the control socket",
		set: store(parseSocket, func(c *Config) *string { return &c.Socket }),
	},
	{
		key: "wire", flag: "wire", usage: "message `FORMAT`: standard (default) or draft",
		set: store(oneOf(monp.Standard, monp.Draft), func(c *Config) *monp.Wire { return &c.Wire }),
	},
	{
		key: "network", flag: "network", usage: "`MODE` of server use: off (default), on, or auto for the server when it is reachable",
		set: store(oneOf(NetworkOff, NetworkOn, NetworkAuto), func(c *Config) *Network { return &c.Network }),
	},
	{
		key: "priority", flag: "priority", usage: "floor priority, a `NUMBER` from 0 (default) to 255",
		set: store(between[uint8](0, math.MaxUint8), func(c *Config) *uint8 { return &c.Priority }),
	},
	{
		key: "discovery", flag: "discovery", usage: "find users by mDNS (default); --discovery=false to switch it off",
		set: store(parseBool, func(c *Config) *bool { return &c.Discovery }),
	},
	{
		key: "private.answer", flag: "private-answer", usage: "`MODE` for private calls: auto (default), or manual to make each one ring",
		set: store(either("auto", "manual"), func(c *Config) *bool { return &c.Private.ManualAnswer }),
	},
	{key: "organization", set: store(parseOrganization, func(c *Config) *string { return &c.Organization })},
	{
		key: "state_file", flag: "state-file", usage: "`PATH` that keeps an open alert across a restart (default: beside the socket)",
		set: store(parsePath, func(c *Config) *string { return &c.StateFile }),
	},
	{
		key: "gpsd", flag: "gpsd", usage: "take the position from gpsd at `HOST[:PORT]`, such as localhost",
		set: store(withPort("2947"), func(c *Config) *string { return &c.GPSD }),
	},
	{key: "rights.private", set: store(parseBool, func(c *Config) *bool { return &c.Rights.Private })},
	{key: "rights.emergency", set: store(parseBool, func(c *Config) *bool { return &c.Rights.Emergency })},
	{key: "rights.imminent_peril", set: store(parseBool, func(c *Config) *bool { return &c.Rights.ImminentPeril })},
	{key: "rights.broadcast", set: store(parseBool, func(c *Config) *bool { return &c.Rights.Broadcast })},
	{key: "rights.alert", set: store(parseBool, func(c *Config) *bool { return &c.Rights.Alert })},
	{key: "private.queueing", set: store(parseBool, func(c *Config) *bool { return &c.Private.Queueing })},
	{
		key: profileKey, flag: "timers", usage: "timer `PROFILE`: standard (default), or mesh for slow or lossy networks",
		set: setProfile,
	},
	{
		key: "audio.input", flag: "input", usage: "microphone `DEVICE`: default, pulse:NAME, alsa:NAME, file:PATH.wav or none",
		set: store(audio.ParseInput, func(c *Config) *audio.Device { return &c.Audio.Input }),
	},
	{
		key: "audio.output", flag: "output", usage: "speaker `DEVICE`, written like --input",
		set: store(audio.ParseOutput, func(c *Config) *audio.Device { return &c.Audio.Output }),
	},
	{
		key: "audio.codec", flag: "codec", usage: "`CODEC` to offer: amr-wb (default), opus, l16, pcmu or pcma",
		set: func(c *Config, v string) (err error) {
			c.Audio.Codec, err = oneOf(media.AMRWB, media.Opus, media.L16, media.PCMU, media.PCMA)(v)
			c.Audio.CodecChosen = true
			return err
		},
	},
	{
		key: "audio.bitrate", flag: "bitrate", usage: "`BITS` a second for AMR-WB or Opus (default: the codec's)",
		set: store(between(0, 1_000_000), func(c *Config) *int { return &c.Audio.Bitrate }),
	},
	{
		key: "audio.packet_time", flag: "packet-time", usage: "`DURATION` of the speech in a packet (default: 20ms)",
		set: store(parsePacketTime, func(c *Config) *time.Duration { return &c.Audio.PacketTime }),
	},
	{
		key: "audio.octet_align", flag: "octet-align", usage: "offer the octet-aligned packing of AMR-WB",
		set: store(parseBool, func(c *Config) *bool { return &c.Audio.OctetAlign }),
	},
	{
		key: "audio.tones", flag: "tones", usage: "play tones (default); --tones=false for none",
		set: store(parseBool, func(c *Config) *bool { return &c.Audio.Tones }),
	},
	{
		key: "audio.volume", flag: "volume", usage: "speaker volume, a `PERCENT` from 0 to 200 (default: 100)",
		set: store(between(0, api.MaxVolume), func(c *Config) *int { return &c.Audio.Volume }),
	},
	{
		key: "audio.gain", flag: "gain", usage: "microphone gain in `DB`, from -30 to 30 (default: 0)",
		set: store(between(-30, 30), func(c *Config) *int { return &c.Audio.Gain }),
	},
	{key: "audio.hang_time", set: store(parseWait, func(c *Config) *time.Duration { return &c.Audio.HangTime })},
	{key: "audio.keep_open", set: store(parseBool, func(c *Config) *bool { return &c.Audio.KeepOpen })},
	{
		key: "log.level", flag: "log-level", usage: "least `LEVEL` logged: debug, info (default), warn or error",
		set: store(oneOf(slog.LevelDebug, slog.LevelInfo, slog.LevelWarn, slog.LevelError), func(c *Config) *slog.Level { return &c.Log.Level }),
	},
	{
		key: "log.format", flag: "log-format", usage: "log `FORMAT`: text (default) or json",
		set: store(either("text", "json"), func(c *Config) *bool { return &c.Log.JSON }),
	},
	{key: "dscp.speech", set: store(between[uint8](0, maxDSCP), func(c *Config) *uint8 { return &c.DSCP.Speech })},
	{key: "dscp.signalling", set: store(between[uint8](0, maxDSCP), func(c *Config) *uint8 { return &c.DSCP.Signalling })},
}

var groupSettings = []setting[Group]{
	{key: "id", set: store(parseID, func(g *Group) *string { return &g.ID })},
	{key: "name", set: store(parseName, func(g *Group) *string { return &g.Name })},
	{key: "address", set: store(parseGroupAddress, func(g *Group) *netip.Addr { return &g.Address })},
	{key: "audio_port", set: store(parseMediaPort, func(g *Group) *uint16 { return &g.AudioPort })},
	{key: "floor_port", set: store(parseMediaPort, func(g *Group) *uint16 { return &g.FloorPort })},
	{key: "answer", set: store(either("auto", "manual"), func(g *Group) *bool { return &g.ManualAnswer })},
	{key: "confirm", set: store(parseBool, func(g *Group) *bool { return &g.Confirm })},
	{key: "queueing", set: store(parseBool, func(g *Group) *bool { return &g.Queueing })},
	{key: "receive_only", set: store(parseBool, func(g *Group) *bool { return &g.ReceiveOnly })},
	{key: "key_file", set: store(ReadKeys, func(g *Group) *media.Keyring { return &g.Keys })},
}

var contactSettings = []setting[Contact]{
	{key: "id", set: store(parseID, func(c *Contact) *string { return &c.ID })},
	{key: "name", set: store(parseName, func(c *Contact) *string { return &c.Name })},
	{key: "address", set: store(parseContactAddress, func(c *Contact) *netip.AddrPort { return &c.Address })},
	{key: "key_file", set: store(ReadKeys, func(c *Contact) *media.Keyring { return &c.Keys })},
}
