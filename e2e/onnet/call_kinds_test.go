package onnet

import (
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

func TestOnlyTheOriginatorTalksInABroadcastThroughTheServer(t *testing.T) {
	t.Parallel()
	_, alice, bob := pair(t, "")
	alice.Ctl("call", "--broadcast")
	bob.WaitCall("a broadcast", func(c api.Call) bool { return c.Active && c.Kind == api.KindBroadcast })
	alice.Say(word)
	bob.WaitHeard(word)
	wantRefused(t, bob, "denied", "press")
	alice.Ctl("hangup")
	lab.WaitNoCall(alice, bob)
}

func TestFirstToAnswerCallGoesToWhoeverAccepts(t *testing.T) {
	t.Parallel()
	server, alice, bob := pair(t, "")
	carol := server.Radio("carol", lab.Config{})
	call := alice.StartCtl("call", "bob", "carol", "--first-to-answer")
	bob.WaitEvent(api.EventIncoming)
	carol.WaitEvent(api.EventIncoming)
	carol.Ctl("accept")
	call.WantExit(0)
	lab.WaitNoCall(bob)
	alice.WaitCall("a call with carol", func(c api.Call) bool { return c.Active && c.Target == carol.User })
	lab.Converse(alice, carol)
}

func TestSpeechAfterAnUnconfirmedAnswerIsBufferedForTheCallee(t *testing.T) {
	t.Parallel()
	_, alice, bob := pair(t, "unconfirmed = true\n")
	bob.Signal(syscall.SIGSTOP)
	t.Cleanup(func() { bob.Signal(syscall.SIGCONT) })
	alice.Say(word)
	bob.Signal(syscall.SIGCONT)
	bob.WaitHeard(word)
}
