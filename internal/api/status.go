package api

import "time"

// Status is a radio's state at one moment. Its lists are never null.
type Status struct {
	User string `json:"user"`
	// Network is the mode in use now: "off" or "on".
	Network string `json:"network"`
	// Server is absent if the radio has none.
	Server *Server `json:"server,omitempty"`
	// Calls holds every call outside its start-stop state.
	Calls  []Call  `json:"calls"`
	Alerts []Alert `json:"alerts"`

	Version   string `json:"version"`
	Wire      string `json:"wire"`
	Interface string `json:"interface"`
	// Location is this radio's, as its alerts carry it.
	Location string  `json:"location,omitempty"`
	Groups   []Group `json:"groups"`
	Audio    Audio   `json:"audio"`
	// ConfigFile is the path of the daemon's configuration file, if it has one.
	ConfigFile string `json:"config_file,omitempty"`
	// Speech counts all that has been received since the start.
	Speech Quality `json:"speech"`
	// Problems lists what is wrong now, each with its remedy.
	Problems []Problem `json:"problems"`
	// Discards counts the packets dropped since the start, by cause. Causes
	// that have not occurred are left out.
	Discards map[Discard]uint64 `json:"discards"`
	// Limits counts the refusals and evictions since the start. It is absent until
	// there is one.
	Limits map[Limit]uint64 `json:"limits,omitempty"`
}

// CountLimit adds n to the count of a limit.
func (s *Status) CountLimit(limit Limit, n uint64) {
	if n == 0 {
		return
	}
	if s.Limits == nil {
		s.Limits = map[Limit]uint64{}
	}
	s.Limits[limit] += n
}

// Server is a radio's standing with its server.
type Server struct {
	// Mode is the setting: "on" or "auto".
	Mode       string `json:"mode"`
	Address    string `json:"address"`
	Transport  string `json:"transport"`
	Registered bool   `json:"registered"`
	// PreEstablished says that a session stands ready for the next call.
	PreEstablished bool `json:"pre_established,omitempty"`
}

// Kind is the kind of a call.
type Kind string

// The kinds of call.
const (
	KindGroup     Kind = "group"
	KindPrivate   Kind = "private"
	KindBroadcast Kind = "broadcast"
)

// CallType is a call's urgency.
type CallType string

// The call types.
const (
	TypeNormal        CallType = "normal"
	TypeEmergency     CallType = "emergency"
	TypeImminentPeril CallType = "imminent-peril"
)

// Floor is this radio's standing in a call's floor control.
type Floor string

// The floor states.
const (
	FloorSilence        Floor = "silence"
	FloorNoPermission   Floor = "has-no-permission"
	FloorPendingRequest Floor = "pending-request"
	FloorHasPermission  Floor = "has-permission"
	FloorPendingGranted Floor = "pending-granted"
	FloorQueued         Floor = "queued"
)

// Call is one call.
type Call struct {
	Kind Kind `json:"kind"`
	// Target is the URI of the group or of the other user.
	Target string `json:"target"`
	// Name is the target's short name.
	Name string `json:"name"`
	// State is the call control state, such as "S3".
	State string `json:"state"`
	// Active says that speech can flow.
	Active bool `json:"active"`
	// Ringing says that the call waits for this radio's user to answer.
	Ringing bool     `json:"ringing"`
	ID      uint16   `json:"id"`
	Type    CallType `json:"type"`
	Floor   Floor    `json:"floor,omitempty"`
	// Position is this radio's place in the queue for the floor; 1 is next.
	Position uint8 `json:"position,omitempty"`
	// Duplex says that the call has no floor control, so Floor is absent.
	Duplex bool `json:"duplex,omitempty"`
	// Talker is the URI of whoever has the floor, if that is known.
	Talker     string `json:"talker,omitempty"`
	Codec      string `json:"codec,omitempty"`
	Originator string `json:"originator,omitempty"`
	// Location is that of the user who raised an emergency private call.
	Location string `json:"location,omitempty"`
	// Quality is that of the speech received in this call, once there is any.
	Quality *Quality `json:"quality,omitempty"`
	// Protected says that speech and floor control are encrypted.
	Protected bool `json:"protected,omitempty"`
	// Served says that the call goes through the server, and Participants is the
	// server's list of who is in it.
	Served       bool     `json:"served,omitempty"`
	Participants []string `json:"participants,omitempty"`
	// Accepted lists the users who confirmed a group call.
	Accepted []string `json:"accepted,omitempty"`
}

// Alert is a user in an emergency.
type Alert struct {
	User         string `json:"user"`
	Group        string `json:"group"`
	Organization string `json:"organization,omitempty"`
	// Location is as received: from monpd, a geo URI.
	Location string `json:"location,omitempty"`
	// Own marks this radio's alert, and Acknowledged lists who has received it.
	Own          bool     `json:"own,omitempty"`
	Acknowledged []string `json:"acknowledged,omitempty"`
}

// Group is a configured group.
type Group struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	Address   string `json:"address"`
	AudioPort uint16 `json:"audio_port"`
	FloorPort uint16 `json:"floor_port"`
	// Selected marks the group to talk on.
	Selected    bool `json:"selected"`
	ReceiveOnly bool `json:"receive_only"`
	// Keys names the group's keys, the one that is sent with first.
	Keys []string `json:"keys,omitempty"`
	// Affiliated says that the server has accepted the user in the group.
	Affiliated bool `json:"affiliated,omitempty"`
	// States is absent if the radio has no server.
	States *EmergencyStates `json:"states,omitempty"`
}

// Audio names the configured sound devices and the codec offered.
type Audio struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	Codec  string `json:"codec"`
	// Volume is in percent. The levels say how loud each device is now, from 0 to 100.
	Volume      int `json:"volume"`
	InputLevel  int `json:"input_level"`
	OutputLevel int `json:"output_level"`
}

// Quality describes received speech.
type Quality struct {
	// Received, Lost and Late count packets, and Concealed counts frames.
	Received  uint64 `json:"received"`
	Lost      uint64 `json:"lost"`
	Late      uint64 `json:"late"`
	Concealed uint64 `json:"concealed"`

	LossPercent float64 `json:"loss_percent"`
	// JitterMS is the recent worst lateness of a packet, and DelayMS how long a
	// punctual one waits in the jitter buffer.
	JitterMS float64 `json:"jitter_ms"`
	DelayMS  float64 `json:"delay_ms"`
}

// Problem is a standing fault.
type Problem struct {
	// Part is what is at fault, such as "microphone".
	Part    string `json:"part"`
	Message string `json:"message"`
}

// Found says how a peer's address is known.
type Found string

// The ways to find a peer, in the order they are tried.
const (
	FoundContact Found = "contact"
	FoundTraffic Found = "traffic"
	FoundMDNS    Found = "mdns"
	// FoundServer is a user known only from calls through the server, with no address.
	FoundServer Found = "server"
)

// Peer is a contact, or a user who has been heard.
type Peer struct {
	User    string `json:"user"`
	Name    string `json:"name"`
	Address string `json:"address,omitempty"`
	Port    uint16 `json:"port,omitempty"`
	Found   Found  `json:"found"`
	// Quality is that of the user's latest burst.
	Quality *Quality `json:"quality,omitempty"`
	// LastHeard is absent for a user who has not been heard yet.
	LastHeard time.Time `json:"last_heard,omitzero"`
}
