package ue

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/monp"
)

// longestID bounds a peer's user ID. Floor control cannot carry a longer one.
const longestID = 255

// ReceiveMONP handles a datagram from port 8809, multicast or unicast.
func (r *Radio) ReceiveMONP(payload []byte, from netip.AddrPort) {
	m, err := r.cfg.Wire.Decode(payload)
	if err != nil {
		r.undecodable(payload, from, err)
		return
	}
	if max(len(m.Originator), len(m.ChangeUser), len(m.Sender), len(m.Caller), len(m.Callee)) > longestID {
		r.discards[api.DiscardOversized]++
		return
	}
	party := r.partyOf(&m)
	g := r.groupWithID(party)
	switch {
	case party == "" || m.Type.IsPrivate() != (g == nil):
		r.discards[api.DiscardNotForUs]++
	case !r.admits(party, payload, from):
		return
	case g == nil:
		r.receivePrivate(party, &m, from)
	default:
		g.receive(&m, from)
	}
	if m.SDP != "" {
		r.report(PartWire, from.Addr().String(), nil)
	}
}

func (r *Radio) undecodable(payload []byte, from netip.AddrPort, err error) {
	switch {
	case r.onOtherWire(payload):
		r.discards[api.DiscardOtherWire]++
		r.report(PartWire, from.Addr().String(), fmt.Errorf(
			"the radio at %v uses wire = %q and this one uses %q, so they cannot talk; set the same wire on both",
			from.Addr(), r.cfg.Wire.Other(), r.cfg.Wire))
	case errors.Is(err, monp.ErrTruncated):
		r.discards[api.DiscardMONPTruncated]++
	case errors.Is(err, monp.ErrUnknownType):
		r.discards[api.DiscardMONPUnknownType]++
	default:
		r.discards[api.DiscardMONPReserved]++
	}
}

// onOtherWire reports whether payload is exactly a message of the other format. To
// decode is not enough: a truncated message often reads as a shorter one with
// unknown IEs behind it.
func (r *Radio) onOtherWire(payload []byte) bool {
	other := r.cfg.Wire.Other()
	m, err := other.Decode(payload)
	if err != nil {
		return false
	}
	if m.SDP != "" {
		return true
	}
	again, err := other.Append(r.buffer[:0], &m)
	return err == nil && len(again) == len(payload)
}

// send sends MONP messages under the call's keys, and reports and returns a failure.
func (b *callBase) send(messages []monp.Message, to netip.AddrPort) error {
	r := b.r
	if !r.direct() {
		return nil
	}
	for i := range messages {
		payload, err := r.cfg.Wire.Append(r.buffer[:0], &messages[i])
		if err == nil {
			if keys := b.keys(); keys.Keyed() {
				payload = r.signer().Sign(payload, &keys)
			}
			r.buffer = payload
			err = r.env.Net.Send(payload, to)
		}
		r.Report(PartNetwork, err)
		if err != nil {
			return err
		}
	}
	return nil
}
