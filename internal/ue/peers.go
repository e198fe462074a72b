package ue

import (
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/timers"
)

const (
	// mostPeers bounds the users remembered; the one heard longest ago makes room.
	mostPeers = 1024
	// mostAddresses bounds the addresses kept from one answer to a search.
	mostAddresses = 3
)

// peers is who has been heard, by user ID.
type peers map[string]*peer

type peer struct {
	// address is where the user's traffic came from, if any has.
	address netip.AddrPort
	// discovered is what DNS-SD last said.
	discovered []netip.AddrPort
	heardAt    timers.Instant
	// speech is that of the latest burst.
	speech media.Stats
}

// soleUserAt returns the user heard at an address, unless several share it.
func (ps peers) soleUserAt(address netip.Addr) (user string) {
	for id, p := range ps {
		if p.address.Addr() == address {
			if user != "" {
				return ""
			}
			user = id
		}
	}
	return user
}

func (ps peers) evictOldest() {
	oldest := ""
	for id, p := range ps {
		if o := ps[oldest]; o == nil || p.heardAt < o.heardAt || p.heardAt == o.heardAt && id < oldest {
			oldest = id
		}
	}
	delete(ps, oldest)
}

// notePeer records that user has just been heard; where is for people.
func (r *Radio) notePeer(user, where string, update func(*peer)) {
	if user == "" || user == r.cfg.User || len(user) > longestID {
		return
	}
	p := r.peers[user]
	if p == nil {
		if len(r.peers) >= mostPeers {
			r.peers.evictOldest()
			r.limits[api.LimitPeers]++
		}
		p = &peer{}
		r.peers[user] = p
		r.emit(api.Event{Event: api.EventPeer, User: user, Message: "heard " + r.nameOf(user) + " " + where})
	}
	p.heardAt = r.env.Clock.Now()
	update(p)
	r.found(user)
}

// heardFrom notes a message that user sent from an address.
func (r *Radio) heardFrom(user string, from netip.AddrPort) {
	r.notePeer(user, "at "+from.Addr().String(), func(p *peer) { p.address = from })
}

// heardThroughServer notes a talker or a participant, unless the name is withheld
// (RFC 3323 section 4.1.1.3).
func (r *Radio) heardThroughServer(user string) {
	if !strings.HasSuffix(user, "@anonymous.invalid") {
		r.notePeer(user, "through the server", func(*peer) {})
	}
}

// mayBeAt is heardFrom for a message that another radio on the same host could
// have sent: it does not move a user within one host.
func (r *Radio) mayBeAt(user string, from netip.AddrPort) {
	if p := r.peers[user]; p != nil && p.address.Addr() == from.Addr() {
		from = p.address
	}
	r.heardFrom(user, from)
}

// Discovered reports where a user's call control is, the best address first. It
// may come from a search or unasked.
func (r *Radio) Discovered(user string, addresses []netip.AddrPort) {
	if len(addresses) > 0 {
		kept := slices.Clone(addresses[:min(len(addresses), mostAddresses)])
		r.notePeer(user, "at "+kept[0].Addr().String(), func(p *peer) { p.discovered = kept })
	}
}

func (r *Radio) contact(user string) (config.Contact, bool) {
	i := slices.IndexFunc(r.cfg.Contacts, func(c config.Contact) bool { return c.ID == user })
	if i < 0 {
		return config.Contact{}, false
	}
	return r.cfg.Contacts[i], true
}

// location is one place where a user may be.
type location struct {
	address netip.AddrPort
	found   api.Found
}

// locate returns where a user may be, in the order to try.
func (r *Radio) locate(user string) []location {
	var list []location
	if c, ok := r.contact(user); ok && c.Address.IsValid() {
		list = append(list, location{c.Address, api.FoundContact})
	}
	if p := r.peers[user]; p != nil {
		if p.address.IsValid() {
			list = append(list, location{p.address, api.FoundTraffic})
		}
		for _, address := range p.discovered {
			list = append(list, location{address, api.FoundMDNS})
		}
	}
	return list
}

// nameOf returns what the user calls another user.
func (r *Radio) nameOf(user string) string {
	if c, ok := r.contact(user); ok {
		return c.Name
	}
	// A stranger must not pass for a contact whose calls are authenticated.
	name := shortName(user)
	if slices.ContainsFunc(r.cfg.Contacts, func(c config.Contact) bool { return c.Keys.Keyed() && strings.EqualFold(c.Name, name) }) {
		return user
	}
	return name
}

// nameOrAnother is nameOf for a user who may be unknown.
func (r *Radio) nameOrAnother(user string) string {
	if user == "" {
		return "another user"
	}
	return r.nameOf(user)
}

// knownUsers returns the contacts and the users who have been heard, sorted.
func (r *Radio) knownUsers() []string {
	users := slices.Collect(maps.Keys(r.peers))
	for _, c := range r.cfg.Contacts {
		if c.ID != r.cfg.User {
			users = append(users, c.ID)
		}
	}
	slices.Sort(users)
	return slices.Compact(users)
}

// Peers returns the contacts and the users who have been heard, sorted by ID.
func (r *Radio) Peers() []api.Peer {
	now, wall := r.env.Clock.Now(), r.env.Clock.Wall()
	list := []api.Peer{}
	r.countAll()
	for _, user := range r.knownUsers() {
		entry := api.Peer{User: user, Name: r.nameOf(user), Found: api.FoundContact}
		if places := r.locate(user); len(places) > 0 {
			entry.Address, entry.Port, entry.Found = places[0].address.Addr().String(), places[0].address.Port(), places[0].found
		} else if _, listed := r.contact(user); !listed {
			entry.Found = api.FoundServer
		}
		if p := r.peers[user]; p != nil {
			entry.LastHeard, entry.Quality = wall.Add(-now.Sub(p.heardAt)), measured(p.speech)
		}
		list = append(list, entry)
	}
	return list
}
