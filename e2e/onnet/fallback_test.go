package onnet

import (
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

var auto = lab.Config{Network: "auto"}

func TestCrewTalksOnWhenTheServerIsCutOff(t *testing.T) {
	t.Parallel()
	server, alice, bob := autoCrew(t)
	remote := server.Radio("carol", lab.Config{})
	alice.Say(word)
	bob.WaitHeard(word)
	bob.WaitFloor(api.FloorSilence)

	server.Host.Ports[0].Partition()
	bob.Say(answer)
	alice.WaitHeard(answer)
	if e := bob.WaitEvent(api.EventNetwork); bob.Status().Network != "off" {
		t.Errorf("bob is still on-network after %+v", e)
	}

	server.Host.Ports[0].Heal()
	bob.WaitRegistered()
	alice.WaitRegistered()
	bob.Say(word)
	alice.WaitHeard(answer, word)
	remote.WaitHeard(word, word)
}
