package ue

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
)

// Reload takes new groups and contacts. A group that keeps its ID, address and ports
// keeps its call. If a new group cannot be opened, nothing changes.
func (r *Radio) Reload(groups []config.Group, contacts []config.Contact) error {
	if r.env.Server != nil && !r.cfg.Server.SRTP && config.AnyKeyed(groups, contacts) {
		return errors.New("a key_file needs SRTP to the server, which takes a restart")
	}
	before, selected, open := r.groups, r.selected.target, r.memory()
	if err := r.setGroups(groups); err != nil {
		return err
	}
	for _, g := range before {
		if !slices.Contains(r.groups, g) {
			g.remove()
		}
	}
	r.cfg.Contacts = contacts
	r.rekey()
	for _, p := range r.privates {
		if p.target != "" {
			p.name = r.nameOf(p.target)
		}
	}
	// An alert follows its group to a new address, and waits for one that has gone.
	open.Alerts = slices.DeleteFunc(open.Alerts, func(a OpenAlert) bool {
		g := r.groupWithID(a.Group)
		return g != nil && g.alerts.own()
	})
	for _, a := range r.dormant {
		r.report(PartAlert, a.Group, nil)
	}
	r.dormant = nil
	r.setLocation(r.location)
	r.Resume(open)
	if g := r.selected; g.target != selected {
		r.emit(api.Event{Event: api.EventSelected, Target: g.target, Message: g.name + " is selected"})
	}
	r.emit(api.Event{Event: api.EventReloaded, Message: "reloaded the configuration; the groups are " + r.groupNames()})
	return nil
}

// setGroups makes r.groups those given, opening the ones that are new. The caller
// removes the ones that are gone.
func (r *Radio) setGroups(groups []config.Group) (err error) {
	var next []*groupCall
	defer func() {
		for _, g := range next {
			if err != nil && !slices.Contains(r.groups, g) {
				g.line.close()
			}
		}
	}()
	for _, cfg := range groups {
		i := slices.IndexFunc(r.groups, func(g *groupCall) bool { return g.target == cfg.ID && g.home() == homeOf(cfg) })
		if i >= 0 {
			next = append(next, r.groups[i])
			continue
		}
		g, err := newGroupCall(r, cfg)
		if err != nil {
			return fmt.Errorf("group %s: %w", cfg.Name, err)
		}
		next = append(next, g)
	}
	if err := r.listen(next); err != nil {
		_ = r.listen(r.groups) // these were open a moment ago
		return err
	}
	selected := next[0]
	for i, g := range next {
		if g.reconfigure(groups[i]); r.selected != nil && g.target == r.selected.target {
			selected = g
		}
	}
	r.groups, r.selected, r.cfg.Groups = next, selected, groups
	if r.env.Server != nil {
		r.env.Server.Affiliate(groups)
	}
	return nil
}

func (r *Radio) listen(groups []*groupCall) error {
	if !r.direct() {
		return nil
	}
	addresses := make([]netip.Addr, len(groups))
	for i, g := range groups {
		addresses[i] = g.cfg.Address
	}
	return r.env.Net.Listen(addresses)
}

func (g *groupCall) reconfigure(cfg config.Group) {
	g.cfg, g.name, g.broadcast.name = cfg, cfg.Name, cfg.Name
	if g.served != nil {
		g.served.name = cfg.Name
	}
	g.machine.SetAnswer(cfg.ManualAnswer, cfg.Confirm)
	g.broadcast.machine.SetAnswer(cfg.ManualAnswer)
	if t := g.r.talk; cfg.ReceiveOnly && t != nil && t.call.shared().target == g.target {
		g.r.loseTalk(failure(api.CodeRevoked, "%s has become receive_only; use another group", g.name))
	}
}

// remove leaves a group for good.
func (g *groupCall) remove() {
	why := failure(api.CodeCancelled, "%s was changed or removed in the configuration", g.name)
	for _, c := range []call{g.broadcast, g} {
		c.shared().abandon(why)
		c.shared().line.close()
	}
	if g.served != nil {
		g.served.abandon(why)
		g.failRequests(why)
		g.alerts.changes++ // the server's answer no longer matters
		g.r.report(PartServerAlert, g.target, nil)
		g.r.report(PartAffiliation, g.target, nil)
	}
	g.r.timers.StopIf(func(k timerKey) bool {
		return k.owner == timerOwner(g) || k.owner == timerOwner(g.broadcast) || k.owner == timerOwner(g.alerts) ||
			k.owner == timerOwner(reviewTimer{g.alerts})
	})
	g.r.report(PartCall, g.target, nil)
}

// LinkChanged says that the interface works again, or has other addresses.
func (r *Radio) LinkChanged() {
	r.Report(PartNetwork, nil)
	for _, g := range r.groups {
		// The others may have begun another call meanwhile, or missed our alert.
		g.apply(g.machine.Remind())
		if g.alerts.own() {
			_ = g.alerts.step(g.alerts.machine.Raise()) // reported
		}
	}
	if p, ok := r.privateInProgress().(*privateCall); ok && p.unicast != nil {
		if own, err := r.env.Net.LocalAddr(p.address.Addr()); err == nil && own != p.local.Audio.Addr() {
			p.abandon(failure(api.CodeNetwork, "this radio's address changed, which ended the call with %s; call again", p.name))
		}
	}
}
