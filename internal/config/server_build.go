package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/monpd/monpd/internal/cmdline"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/timers"
)

const (
	defaultStatusPort = 9809
	defaultHangTime   = 30 * time.Second
)

func serverDefaults() *Server {
	return &Server{
		Domain: DefaultDomain, Status: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), defaultStatusPort),
		DSCP: DSCP{Speech: dscpExpedited, Signalling: dscpSignalling}, FirstPort: 10000, LastPort: 19999, MaxCalls: 1000,
		Session: defaultSession, MinSession: 90 * time.Second, RingTime: 30 * time.Second, EmergencyLimit: 30 * time.Minute,
		Private:    CallLimits{HangTime: defaultHangTime, MaxDuration: time.Hour},
		Priorities: mcptt.DefaultPriorities(), Timers: timers.Defaults(),
		Users: map[string]*ServerUser{}, Groups: map[string]*ServerGroup{}, Partners: map[string]netip.AddrPort{},
	}
}

// ServerFileFlag names the server's file.
var ServerFileFlag = cmdline.Flag{Name: "config", Usage: "read users, groups and settings from the TOML `FILE`"}

// ServerProgram returns the command line of mcptt-server.
func ServerProgram() cmdline.Program {
	return cmdline.Program{
		Name: "mcptt-server", Summary: "a push-to-talk server (3GPP MCPTT on-network)", Synopsis: "mcptt-server --config FILE [--check]",
		Flags: []cmdline.Flag{ServerFileFlag, CheckFlag},
	}
}

// LoadServer returns the settings in the server's file.
func LoadServer(path string) (*Server, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, &Error{Where: "--config", Err: fmt.Errorf("%w: give the path of a readable TOML file", err)}
	}
	return ParseServer(path, text)
}

// ParseServer is [Parse] for the server's file.
func ParseServer(name string, text []byte) (*Server, error) {
	var found faults
	tables := append(tablesOf(append(keysOf(serverSettings), timerKeys(true)...)), "user.rights")
	doc, err := readTOML(name, text, layout{arrays: []string{"user", "group", "partner"}, tables: tables, lists: serverLists}, &found)
	if err != nil {
		return nil, err
	}
	s := serverDefaults()
	s.check(name, apply(s, doc.entries, serverSetting, &found), &found)
	taken := places{}
	for _, r := range doc.partners {
		s.addPartner(r, &found)
	}
	for _, r := range doc.users {
		s.addUser(r, taken, &found)
	}
	for _, r := range doc.groups {
		s.addGroup(r, taken, &found)
	}
	s.regroup(taken, &found)
	if len(found) > 0 {
		return nil, errors.Join(found...)
	}
	return s, nil
}

func serverSetting(key string) (setting[Server], error) {
	s, isTimer := timerSetting(key, true, func(s *Server) *timers.Values { return &s.Timers })
	switch {
	case isTimer:
		return s, nil
	case strings.HasPrefix(key, timersPrefix):
		return s, unknownInTable("timer or counter", key, timerKeys(true))
	}
	return findAmong(serverSettings, keysOf(serverSettings))(key)
}

func (s *Server) check(file string, set places, found *faults) {
	const portsOfOneCall = 8
	if set["listen"] == "" {
		found.add(file, "listen", errors.New(`is missing: add a line such as listen = "192.0.2.9:5060" above the first table`))
	}
	if where := cmp.Or(set["tls.listen"], set["tls.certificate"], set["tls.key"]); where != "" {
		if set["tls.certificate"] == "" || set["tls.key"] == "" {
			found.add(where, "tls", errors.New("needs both certificate and key"))
		}
		s.TLS.Listen = cmp.Or(s.TLS.Listen, netip.AddrPortFrom(s.Listen.Addr(), 5061))
	}
	if int(s.LastPort)-int(s.FirstPort) < portsOfOneCall {
		found.add(cmp.Or(set["media.last_port"], set["media.first_port"]), "media.last_port",
			fmt.Errorf("must be at least %d above media.first_port", portsOfOneCall))
	}
	if set["min_session_interval"] == "" {
		s.MinSession = min(s.MinSession, s.Session)
	} else if s.MinSession > s.Session {
		found.add(set["min_session_interval"], "min_session_interval", errors.New("is longer than session_interval: change one"))
	}
}

// claim reports whether the record at where has an ID of its own.
func (taken places) claim(id, where string, set places, found *faults) bool {
	switch {
	case set["id"] == "":
		found.add(where, "id", errors.New(`is missing: add a line such as id = "sip:name@example.org"`))
	case taken[id] != "":
		found.add(where, "id", fmt.Errorf("%q is already used at %s: remove one", id, taken[id]))
	case id != "":
		taken[id] = where
		return true
	}
	return false
}

func (s *Server) addUser(r record, taken places, found *faults) {
	u := &ServerUser{
		Priority: math.MaxUint8, MaxAffiliations: MaxGroups, MaxGroupCalls: MaxGroups, MaxPrivateCalls: 1,
		Rights: ServerRights{
			Prearranged: true, Chat: true, Broadcast: true, Private: true, Automatic: true, Manual: true, Called: true,
			FirstToAnswer: true, Emergency: true, ImminentPeril: true, Alert: true, CancelOthers: true,
		},
	}
	set := apply(u, r.entries, findAmong(userSettings(s.Domain), keysOf(serverSettings)), found)
	if taken.claim(u.ID, r.where, set, found) {
		s.Users[u.ID] = u
	}
	if (set["password"] == "") == (set["password_file"] == "") {
		found.add(r.where, "password", errors.New("give this user one of password and password_file"))
	}
}

func (s *Server) addGroup(r record, taken places, found *faults) {
	g := &ServerGroup{
		AckTimeout: 5 * time.Second, Minimum: 1, MaxParticipants: mostMembers, Queueing: true,
		ImplicitAffiliation: true, ShowParticipants: true,
	}
	set := apply(g, r.entries, findAmong(serverGroupSettings(s.Domain), keysOf(serverSettings)), found)
	if taken.claim(g.ID, r.where, set, found) {
		s.Groups[g.ID] = g
	}
	if set["hang_time"] == "" && !g.Chat {
		g.HangTime = defaultHangTime
	}
	if set["members"] == "" && g.Constituents == nil {
		found.add(r.where, "members", errors.New(`is missing: add a line such as members = ["alice", "bob"]`))
	}
	for i, member := range g.Members {
		switch {
		case s.Users[member] == nil && !s.AtPartner(member):
			found.add(set["members"], "members", fmt.Errorf("%q is not a user: add a [[user]] with that id", member))
		case slices.Index(g.Members, member) < i:
			found.add(set["members"], "members", fmt.Errorf("%q is listed twice: remove one", member))
		}
	}
	for _, some := range []struct {
		key   string
		users []string
	}{{"required", g.Required}, {"receive_only", g.ReceiveOnly}, {"initiators", g.Initiators}, {"joiners", g.Joiners}} {
		for _, user := range some.users {
			if !slices.Contains(g.Members, user) {
				found.add(set[some.key], some.key, fmt.Errorf("%q is not in members: add it there", user))
			}
		}
	}
	if set["minimum"] != "" && g.Minimum >= min(len(g.Members), g.MaxParticipants) {
		found.add(set["minimum"], "minimum", errors.New("is more than could ever answer, the caller not counted: lower it"))
	}
}
