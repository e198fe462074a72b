package daemon

import (
	"context"
	"time"

	"github.com/monpd/monpd/floor"
	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/onnet"
	"github.com/monpd/monpd/internal/ue"
)

// logOffLimit is how long the server gets to answer the last BYE and REGISTER.
const logOffLimit = 500 * time.Millisecond

// server is ue.Server: the SIP client, and the media sockets of its sessions.
type server struct {
	*onnet.Client
	net  *network
	dscp config.DSCP
}

func (s *server) start(radio *ue.Radio) {
	s.Start(radio, func(control func(floor.CallMessage)) (onnet.Ports, error) { return s.openPorts(true, control) })
}

func (s *server) countLimits(status *api.Status) {
	status.CountLimit(api.LimitSIP, s.Dropped())
	status.CountLimit(api.LimitXML, mcptt.OverLimit())
}

// logOff serves the client for its last exchanges, after the loop has stopped.
func (s *server) logOff() {
	defer s.Close()
	s.Stop()
	limit, cancel := context.WithTimeout(context.Background(), logOffLimit)
	defer cancel()
	s.net.loop.mail.Run(limit, func() bool { return !s.Busy() })
}

func (s *server) OpenChannel(id ue.ChannelID, withFloor, standing bool) (ue.PrivateChannel, ue.Route, error) {
	p, lent := s.Standing().(*ports)
	if lent && standing {
		p.users++
	} else {
		var err error
		if p, err = s.openPorts(withFloor, nil); err != nil {
			return nil, ue.Route{}, err
		}
	}
	c := &serverChannel{s.net.newChannel(id), p}
	c.sendSpeech, c.sendFloor = p.sendSpeech, p.SendControl
	p.call.Store(c.channel)
	return c, p.local, nil
}

// serverChannel is the media of one call through the server.
type serverChannel struct {
	*channel
	ports *ports
}

func (c *serverChannel) Connect(remote ue.Route) { c.ports.Connect(remote) }

func (c *serverChannel) Close() {
	c.ports.call.CompareAndSwap(c.channel, nil)
	c.channel.Close()
	c.ports.Close()
}
