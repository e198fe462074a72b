package server

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestResponseOverUDPFollowsTheVia(t *testing.T) {
	s := newScene(t, plan{})
	source, named := s.clients.ListenUDP(), s.clients.ListenUDP()
	for i, c := range []struct {
		via      string
		toSource bool
	}{
		{named.LocalAddr().String(), false},
		{named.LocalAddr().String() + ";rport", true},
		{"10.0.0.7:5060", true}, // behind NAT
	} {
		request := wire(fmt.Sprintf("OPTIONS %s SIP/2.0\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%d\nFrom: <%s>;tag=1\nTo: <%[1]s>\nCall-ID: via%[3]d\nCSeq: 1 OPTIONS\n",
			psi, c.via, i, s.uri("ana")))
		if _, err := source.WriteToUDPAddrPort(request, s.server.Address); err != nil {
			t.Fatal(err)
		}
		at, response := named, make([]byte, 2000)
		if c.toSource {
			at = source
		}
		_ = at.SetReadDeadline(time.Now().Add(5 * time.Second))
		if n, err := at.Read(response); err != nil || !strings.HasPrefix(string(response), "SIP/2.0 401") {
			t.Errorf("Via %s: got %q, %v", c.via, response[:max(n, 0)], err)
		}
	}
}
