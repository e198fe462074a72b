package ue_test

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/monp"
	"github.com/monpd/monpd/timers"
)

// The tests of this package drive one radio. Those of internal/sim join several.

const fire, alice, bob = "sip:fire@x", "sip:alice@x", "sip:bob@x"

var (
	ownAddress = netip.MustParseAddr("192.0.2.1")
	stranger   = netip.MustParseAddrPort("192.0.2.2:8809")
)

// world is a radio's surroundings, which object to any packet for a third party.
type world struct {
	t        testing.TB
	channels map[ue.ChannelID]bool
	last     ue.ChannelID
	// sent holds the payloads sent, and protected counts the channels' changes of protection.
	sent      [][]byte
	protected int
}

func (w *world) aimedAt(to netip.AddrPort) {
	if to.IsValid() && !to.Addr().IsMulticast() && to.Addr() != stranger.Addr() {
		w.t.Errorf("the radio sends to %v", to)
	}
}

func (*world) Listen([]netip.Addr) error                { return nil }
func (*world) LocalAddr(netip.Addr) (netip.Addr, error) { return ownAddress, nil }

func (w *world) Send(payload []byte, to netip.AddrPort) error {
	w.aimedAt(to)
	w.sent = append(w.sent, bytes.Clone(payload))
	return nil
}

func (w *world) OpenGroup(id ue.ChannelID, route ue.Route) (ue.Channel, error) {
	c, err := w.OpenPrivate(id, netip.Addr{}, ue.Route{})
	c.Connect(route)
	return c, err
}

func (w *world) OpenPrivate(id ue.ChannelID, _ netip.Addr, _ ue.Route) (ue.PrivateChannel, error) {
	w.channels[id], w.last = true, id
	return channel{w, id}, nil
}

type channel struct {
	*world
	id ue.ChannelID
}

func (c channel) SendFloor(p []byte) error { return c.Send(p, netip.AddrPort{}) }
func (channel) Start(ue.Stream) error      { return nil }
func (channel) Play(uint32, ue.BurstID)    {}
func (channel) EndBurst()                  {}
func (channel) SetRank(int)                {}
func (channel) Stats() media.Stats         { return media.Stats{} }
func (channel) Stop()                      {}
func (c channel) Close()                   { delete(c.channels, c.id) }

func (c channel) Connect(to ue.Route) {
	c.aimedAt(to.Audio)
	c.aimedAt(to.Floor)
}

type silence struct{}

func (silence) Begin(ue.TalkID, []int16) {}
func (silence) Send(ue.ChannelID)        {}
func (silence) Hold()                    {}
func (silence) Finish()                  {}
func (silence) Abort()                   {}

// mute is a server that opens channels and answers nothing. It is also the leg of any call.
type mute struct{ *world }

func (mute) Affiliate([]config.Group)                            {}
func (mute) WhenReady(func(*api.Error))                          {}
func (mute) Watch(bool)                                          {}
func (m mute) Invite(ue.Invitation, ue.LegHandler) ue.Leg        { return m }
func (mute) Alert(string, bool, *api.Position, func(*api.Error)) {}
func (mute) EndEmergency(string, func(*api.Error))               {}
func (mute) Handle(ue.LegHandler)                                {}
func (mute) Accept(string)                                       {}
func (mute) Ring()                                               {}
func (mute) Refuse(ue.Refusal)                                   {}
func (mute) Retype(api.CallType, ue.Situation, func(*api.Error)) {}
func (mute) End()                                                {}

func (m mute) OpenChannel(id ue.ChannelID, _, _ bool) (ue.PrivateChannel, ue.Route, error) {
	c, err := m.OpenPrivate(id, netip.Addr{}, ue.Route{})
	return c, ue.Route{Audio: netip.AddrPortFrom(ownAddress, 30000), Floor: netip.AddrPortFrom(ownAddress, 30002)}, err
}

// settings are alice's, in the group fire. top holds more lines for the top of her file.
func settings(t testing.TB, top string) config.Config {
	t.Helper()
	cfg, err := config.Parse("test", []byte(top+"user = 'sip:alice@x'\naudio.codec = 'pcmu'\n[[group]]\nid = 'sip:fire@x'\nqueueing = true"))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func withServer(t testing.TB, mode string) config.Config {
	t.Helper()
	return settings(t, "network = '"+mode+"'\nserver.address = '192.0.2.2:5060'\nserver.password = 'secret'\n")
}

func withKey(t testing.TB) config.Config {
	t.Helper()
	cfg := settings(t, "")
	cfg.Groups[0].Keys.Current = media.NewKey()
	return cfg
}

// radio is a radio in its world.
type radio struct {
	*ue.Radio
	*world
	clock *timers.Virtual
}

func newRadio(t testing.TB, cfg config.Config) radio {
	t.Helper()
	w, clock := &world{t: t, channels: map[ue.ChannelID]bool{}}, timers.NewVirtual(time.Unix(1_800_000_000, 0))
	env := ue.Env{
		Clock: clock, Rand: rand.New(rand.NewPCG(1, 2)), Net: w, Voice: silence{}, Notify: func(api.Event) {},
		Protect: func(ue.ChannelID, media.Protection) { w.protected++ },
	}
	if cfg.Network != config.NetworkOff {
		env.Server = mute{w}
	}
	r, err := ue.New(cfg, env)
	if err != nil {
		t.Fatal(err)
	}
	return radio{r, w, clock}
}

// wait lets time pass, and returns how often the radio had to be woken.
func (r radio) wait(d time.Duration) (woken int) {
	end := r.clock.Now().Add(d)
	for at, ok := r.Deadline(); ok && at <= end; at, ok = r.Deadline() {
		r.clock.AdvanceTo(at)
		r.Expire()
		woken++
	}
	r.clock.AdvanceTo(end)
	return woken
}

// pending is a command and its outcome.
type pending struct {
	ue.Request
	answered bool
	err      *api.Error
}

func (r radio) do(command api.Command) *pending {
	p := &pending{}
	p.Command, p.Reply = command, func(_ api.Result, err *api.Error) { p.answered, p.err = true, err }
	r.Do(&p.Request)
	return p
}

func (r radio) encode(m monp.Message) []byte {
	r.t.Helper()
	payload, err := monp.Standard.Append(nil, &m)
	if err != nil {
		r.t.Fatal(err)
	}
	return payload
}

func (r radio) receive(m monp.Message) { r.ReceiveMONP(r.encode(m), stranger) }

func (r radio) encodeFloor(m floor.Message) []byte {
	r.t.Helper()
	payload, err := m.Append(nil)
	if err != nil {
		r.t.Fatal(err)
	}
	return payload
}

// speechAt is an SDP with no floor control.
func speechAt(address string) string {
	return "v=0\r\no=- 1 1 IN IP4 192.0.2.2\r\nc=IN IP4 " + address + "\r\nm=audio 20000 RTP/AVP 0\r\n"
}

func sdp(address string) string { return speechAt(address) + "m=application 20002 udp MCPTT\r\n" }

func announcement() monp.Message {
	return monp.Message{
		Type: monp.GroupCallAnnouncement, Group: fire, Originator: bob, ChangeUser: bob, CallType: monp.BasicGroup,
		SDP: sdp("239.1.1.1"), Refresh: time.Second,
	}
}

func broadcast() monp.Message {
	return monp.Message{Type: monp.GroupCallBroadcast, Group: fire, Originator: bob, CallType: monp.BroadcastGroup, SDP: sdp("239.1.1.1")}
}

func setupRequest(caller, offer string) monp.Message {
	return monp.Message{
		Type: monp.PrivateCallSetupRequest, Sender: caller, Caller: caller, Callee: alice, Mode: monp.Automatic, CallType: monp.Private, SDP: offer,
	}
}
