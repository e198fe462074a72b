package lab

import (
	"cmp"
	"net/netip"

	"github.com/pelletier/go-toml/v2"
)

// MONPPort is the UDP port of call control.
const MONPPort = 8809

// Config is a daemon's configuration file. It spells the documented keys itself,
// so that renaming one in the product fails a test. The zero value is a radio
// on lan0, in the group [Fire], that has a silent microphone, records what it
// hears and offers L16, which needs no library.
type Config struct {
	Interface string  `toml:"interface,omitempty"`
	Wire      string  `toml:"wire,omitempty"`
	Network   string  `toml:"network,omitempty"`
	Priority  uint8   `toml:"priority,omitempty"`
	StateFile string  `toml:"state_file,omitempty"`
	Audio     Audio   `toml:"audio"`
	Groups    []Group `toml:"group"`
	// AnyInterface leaves the choice of interface to the daemon.
	AnyInterface bool `toml:"-"`
	// Tables is TOML to add to the file, such as a [timers.floor] table.
	Tables string `toml:"-"`
	// Flags are added to the command line.
	Flags []string `toml:"-"`
}

// Audio is the [audio] table.
type Audio struct {
	Input      string `toml:"input"`
	Output     string `toml:"output"`
	Codec      string `toml:"codec"`
	OctetAlign bool   `toml:"octet_align,omitempty"`
}

// Group is a [[group]] table.
type Group struct {
	ID          string     `toml:"id"`
	Name        string     `toml:"name"`
	Address     netip.Addr `toml:"address"`
	AudioPort   uint16     `toml:"audio_port"`
	FloorPort   uint16     `toml:"floor_port"`
	Answer      string     `toml:"answer,omitempty"`
	Confirm     bool       `toml:"confirm,omitempty"`
	Queueing    bool       `toml:"queueing,omitempty"`
	KeyFile     string     `toml:"key_file,omitempty"`
	ReceiveOnly bool       `toml:"receive_only,omitempty"`
}

// Fire is the group of a Config that names none.
var Fire = NewGroup("fire", "239.10.0.1")

// NewGroup returns a group with the same ports as every other.
func NewGroup(name, address string) Group {
	return Group{ID: URI(name), Name: name, Address: netip.MustParseAddr(address), AudioPort: 20000, FloorPort: 20002}
}

// URI returns the ID of the user or group called name.
func URI(name string) string { return "sip:" + name + "@example.org" }

// file returns the configuration as TOML, with the lab's defaults filled in.
func (c Config) file(r *Radio) ([]byte, error) {
	if !c.AnyInterface {
		c.Interface = cmp.Or(c.Interface, "lan0")
	}
	c.Audio.Input = cmp.Or(c.Audio.Input, "none")
	c.Audio.Output = cmp.Or(c.Audio.Output, "file:"+r.recording)
	c.Audio.Codec = cmp.Or(c.Audio.Codec, "l16")
	if c.Groups == nil {
		c.Groups = []Group{Fire}
	}
	b, err := toml.Marshal(struct {
		User   string `toml:"user"`
		Socket string `toml:"socket"`
		Config
	}{r.User, r.Socket, c})
	return append(b, "\n"+c.Tables+"\n"...), err
}

// Keyed returns the group with a new key, whose file is in the host's directory.
func (h *Host) Keyed(g Group) Group {
	h.t.Helper()
	g.KeyFile = h.Path(g.Name + ".key")
	h.Run("monpctl", "keygen", g.KeyFile)
	return g
}
