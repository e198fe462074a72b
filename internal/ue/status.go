package ue

import (
	"maps"

	"github.com/monpd/monpd/internal/api"
)

// Status returns the radio's state. The result shares no memory with the radio.
func (r *Radio) Status() api.Status {
	r.countAll()
	s := api.Status{
		ConfigFile: r.cfg.File, Speech: qualityOf(r.speech),
		User: r.cfg.User, Network: "off", Wire: r.cfg.Wire.String(), Interface: r.cfg.Interface,
		Calls: []api.Call{}, Alerts: []api.Alert{}, Groups: []api.Group{}, Problems: []api.Problem{},
		Audio: api.Audio{
			Input: r.cfg.Audio.Input.String(), Output: r.cfg.Audio.Output.String(), Codec: r.cfg.Audio.Codec.String(),
		},
		Location: r.location,
		Discards: maps.Clone(r.discards), Limits: maps.Clone(r.limits),
	}
	s.CountLimit(api.LimitStreams, r.replays.Forgotten())
	if !r.direct() {
		s.Interface = ""
	}
	if r.online() {
		s.Network = "on"
	}
	if r.env.Server != nil {
		s.Server = &api.Server{
			Mode: r.cfg.Network.String(), Address: r.cfg.Server.Address, Transport: r.cfg.Server.Transport.String(),
			Registered: r.loggedOn, PreEstablished: r.standing,
		}
	}
	for _, c := range r.calls() {
		if c.phase() == idle || c.phase() == seeking {
			continue
		}
		if shown := r.shownCall(c); shown != nil {
			s.Calls = append(s.Calls, *shown)
		}
	}
	for _, g := range r.groups {
		s.Groups = append(s.Groups, api.Group{
			ID: g.cfg.ID, Name: g.cfg.Name, Address: g.cfg.Address.String(),
			AudioPort: g.cfg.AudioPort, FloorPort: g.cfg.FloorPort, Selected: g == r.selected, ReceiveOnly: g.cfg.ReceiveOnly,
			Affiliated: g.affiliated, States: g.emergencyStates(), Keys: keyNames(&g.cfg.Keys),
		})
		s.Alerts = append(s.Alerts, g.alerts.list()...)
		s.CountLimit(api.LimitAlerts, g.alerts.machine.Displaced())
	}
	for _, p := range r.problems {
		s.Problems = append(s.Problems, api.Problem{Part: string(p.part), Message: p.message})
	}
	return s
}

func (r *Radio) emit(e api.Event) {
	e.Time = r.env.Clock.Wall()
	r.recordEvent(&e)
	r.env.Notify(e)
}
