package e2e

import (
	"encoding/binary"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
)

// The codes and values of key events in <linux/input-event-codes.h>.
const (
	keyF13, keyF14           = 183, 184
	keyUp, keyDown, keyAgain = 0, 1, 2
)

// handset is an input device with a talk key and an emergency key, made of a FIFO.
type handset struct {
	t    *testing.T
	path string
	fifo *os.File
}

func newHandset(t *testing.T, h *lab.Host) *handset { return &handset{t: t, path: h.Path("event0")} }

func (k *handset) tables() string {
	return fmt.Sprintf("[keys.talk]\ndevice = %q\ncode = \"KEY_F13\"\n[keys.emergency]\ndevice = %[1]q\ncode = 184\nhold = \"100ms\"\n", k.path)
}

// plug makes the device appear, after the talk key has done what values say.
func (k *handset) plug(values ...uint32) *handset {
	k.t.Helper()
	err := syscall.Mkfifo(k.path+".new", 0o600)
	if err == nil {
		k.fifo, err = os.OpenFile(k.path+".new", os.O_RDWR, 0)
	}
	if err != nil {
		k.t.Fatal(err)
	}
	k.t.Cleanup(func() { k.fifo.Close() })
	k.send(keyF13, values...)
	if err := os.Rename(k.path+".new", k.path); err != nil {
		k.t.Fatal(err)
	}
	return k
}

func (k *handset) unplug() {
	os.Remove(k.path)
	k.fifo.Close()
}

// send writes a struct input_event of type EV_KEY, and a SYN_REPORT, for each value.
func (k *handset) send(code uint16, values ...uint32) {
	k.t.Helper()
	const timeSize = 2 * strconv.IntSize / 8
	var events []byte
	for _, value := range values {
		events = binary.NativeEndian.AppendUint16(append(events, make([]byte, timeSize)...), 1)
		events = binary.NativeEndian.AppendUint32(binary.NativeEndian.AppendUint16(events, code), value)
		events = append(events, make([]byte, timeSize+8)...)
	}
	if _, err := k.fifo.Write(events); err != nil {
		k.t.Fatal(err)
	}
}

func TestTalkKey(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	a, capture := lan.Host("alice"), lan.Capture()
	keys := newHandset(t, a).plug(keyDown)
	alice := a.Radio("alice", lab.Config{Audio: lab.Audio{Input: "file:" + a.WriteClip(word)}, Tables: keys.tables()})
	bob := lan.Radio("bob", lab.Config{Tables: slowToGiveUp})

	alice.WaitStatus("the key that is down at the start", hasProblem("talk key"))
	keys.send(keyF13, keyAgain, keyUp, keyDown, keyUp)
	if s := alice.WaitStatus("the key to come up", hasNoProblem); len(s.Calls) > 0 {
		t.Fatalf("a key that was down at the start made %+v", s.Calls)
	}

	keys.send(keyF13, keyDown, keyUp, keyDown, keyUp, keyDown, keyAgain, keyAgain)
	bob.WaitTalker(alice.User)
	capture.Wait(45, "the word", lab.ToPort(lab.Fire.AudioPort))
	keys.send(keyF13, keyAgain, keyUp, keyDown, keyUp)
	waitFloorFree(alice, bob)
	bob.WaitHeard(word)
	if n := len(alice.Events(api.EventGranted)); n != 1 {
		t.Errorf("chatter and auto-repeat won the floor %d times", n)
	}

	keys.send(keyF13, keyDown)
	bob.WaitTalker(alice.User)
	before := problemsAbout(alice, "talk key")
	keys.unplug()
	waitFloorFree(alice, bob)
	alice.WaitStatus("the lost device", hasProblem("emergency key"))

	keys.plug()
	alice.WaitStatus("the device to be picked up", hasNoProblem)
	keys.send(keyF13, keyDown)
	bob.WaitTalker(alice.User)
	if n := problemsAbout(alice, "talk key") - before; n != 1 {
		t.Errorf("the loss was reported %d times", n)
	}
}

func TestARefusedTalkKeyLeavesSayAlone(t *testing.T) {
	t.Parallel()
	lan := lab.NewLAN(t)
	a := lan.Host("alice")
	keys := newHandset(t, a).plug()
	alice := a.Radio("alice", lab.Config{Tables: keys.tables()})

	say := alice.StartSay(lab.Speech)
	alice.WaitFloor(api.FloorHasPermission)
	keys.send(keyF13, keyDown, keyUp)
	if e := alice.WaitEvent(api.EventProblem); !strings.Contains(e.Message, "talk key: busy") {
		t.Errorf("the reason given is %q", e.Message)
	}
	say.WantExit(0)
}

func TestEmergencyKey(t *testing.T) {
	each(t, []string{"nothing", "alert", "emergency"}, func(t *testing.T, forbidden string) {
		lan := lab.NewLAN(t)
		a := lan.Host("alice")
		keys := newHandset(t, a).plug()
		rights := fmt.Sprintf("[rights]\nalert = %v\nemergency = %v\n", forbidden != "alert", forbidden != "emergency")
		alice, bob := a.Radio("alice", lab.Config{Tables: keys.tables() + rights}), lan.Radio("bob", lab.Config{})

		keys.send(keyF14, keyDown)
		if forbidden != "alert" {
			bob.WaitStatus("the alert", func(s api.Status) bool { return len(s.Alerts) == 1 && s.Alerts[0].User == alice.User })
		}
		if forbidden != "emergency" {
			waitType(api.TypeEmergency, alice, bob)
		}
		if forbidden != "nothing" {
			if e := alice.WaitEvent(api.EventProblem); !strings.Contains(e.Message, "rights."+forbidden) {
				t.Errorf("the reason given is %q", e.Message)
			}
		}
	})
}
