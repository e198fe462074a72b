package server

import (
	"strings"
	"testing"
	"time"
)

// This file holds what happens in a running call.

func TestCallTimersRelease(t *testing.T) {
	for name, p := range map[string]plan{"hang time": {group: `hang_time = "1s"`}, "TNG3": {group: `max_duration = "1s"`}} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t, p)
			began := time.Now()
			call, ben := s.talking("")
			call.gets("BYE")
			notBefore(t, began, time.Second)
			ben.gets("BYE")
		})
	}
}

func TestPrivateCallTimersRelease(t *testing.T) {
	for _, key := range []string{"hang_time", "max_duration"} {
		t.Run(key, func(t *testing.T) {
			s := newScene(t, plan{top: "[private]\n" + key + ` = "1s"`})
			ben := s.logOn("ben")
			call := s.logOn("ana").ring("private", "", "ben")
			ben.answer()
			call.final().want(200, 0)
			call.gets("BYE")
			ben.gets("BYE")
		})
	}
}

func TestSessionIntervalTooSmall(t *testing.T) {
	s := newScene(t, plan{group: chat})
	s.logOn("ana").call("chat", "", "Supported: timer\nSession-Expires: 89\n").final().want(422, 0).has("Min-SE: 90\n")
}

func TestSessionIsRefreshedOrExpires(t *testing.T) {
	s := newScene(t, plan{top: `min_session_interval = "2s"`, group: chat})
	const timer = "Supported: timer\nSession-Expires: 2\n"
	ben := s.logOn("ben")
	ben.call("chat", "", "Supported: timer\nAllow: UPDATE\nSession-Expires: 2;refresher=uas\n").final().want(200, 0).has("refresher=uas")
	call := s.logOn("ana").call("chat", "", timer)
	call.final().want(200, 0).has("Require: timer", "Session-Expires: 2;refresher=uac")
	time.Sleep(400 * time.Millisecond)
	refreshed := time.Now()
	call.ask("UPDATE", timer).want(200, 0).has("Session-Expires: 2;refresher=uac")
	call.gets("BYE")
	notBefore(t, refreshed, 2*time.Second*2/3) // RFC 4028 section 10
	ben.gets("UPDATE").has("Session-Expires: 2;refresher=uac")
	ben.getsNo("BYE")
}

func TestConferenceNotifications(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	call.watch(call.target).want(200, 0)
	user := func(name string) string { return `<user entity="` + s.uri(name) }
	call.gets("NOTIFY", "Event: conference").has(`<conference-info [^>]*entity="`+s.uri("crew"), user("ana"), user("ben"), "Subscription-State: active").lacks(user("cat"))
	cat := s.member("cat").call("prearranged", "", "")
	cat.final().want(200, 123)
	call.gets("NOTIFY", "Event: conference").has(user("cat"))
	cat.ask("BYE", "").want(200, 0)
	call.gets("NOTIFY", "Event: conference").has(user("ben")).lacks(user("cat"))
	call.ask("BYE", "").want(200, 0)
	call.gets("NOTIFY", "Subscription-State: terminated;reason=noresource")
	ben.gets("BYE")
}

func TestPrivacyHidesTheUser(t *testing.T) {
	s := newScene(t, plan{})
	ben, cat := s.member("ben"), s.member("cat")
	call := s.member("ana").call("prearranged", "", "Privacy: id\n")
	session := ben.answer().has("anonymous").lacks("ana@").contact()
	cat.accept(cat.gets("INVITE"), "Privacy: id\n")
	call.final().want(200, 0)
	ben.watch(session).want(200, 0)
	ben.gets("NOTIFY", `(<user entity="sip:anonymous.*){2}`).has(ben.id).lacks("ana@|cat@")
}

func TestLateEntryAndRejoin(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	session := call.target
	s.member("cat").answer().has("<mcptt-calling-group-id[^>]*><mcpttURI>" + s.uri("crew"))
	call.ask("BYE", "").want(200, 0)
	ben.getsNo("BYE")
	ana := &client{call.peer, s}
	if again := ana.callAt(session, "prearranged", "", "").final().want(200, 0).contact(); again != session {
		t.Errorf("rejoined %s, want %s", again, session)
	}
}

func TestRejoiningAnEndedCallStartsNone(t *testing.T) {
	s := newScene(t, plan{})
	call, ben := s.talking("")
	call.ask("BYE", "").want(200, 0)
	ben.gets("BYE")
	ben.callAt(call.target, "prearranged", "", "").final().want(404, 137)
	call.getsNo("INVITE")
}

func TestFullChatDropsALowerPriority(t *testing.T) {
	s := newScene(t, plan{ana: "priority = 1", ben: "priority = 5", group: chat + "max_participants = 2"})
	ana, ben, cat := s.member("ana"), s.member("ben"), s.member("cat")
	ana.call("chat", "", "").final().want(200, 0)
	ben.getsNo("INVITE")
	ben.call("chat", "", "").final().want(200, 0)
	cat.call("chat", "", "").final().want(200, 0)
	ana.gets("BYE")
	ana.call("chat", "", "").final().want(486, 122)
}

func TestSubscriptionTakesOnlySUBSCRIBE(t *testing.T) {
	call, _ := newScene(t, plan{}).talking("")
	watch := call.peer.dialog(call.target).send("SUBSCRIBE", service+forever+"Event: conference\n")
	watch.enter(watch.final().want(200, 0))
	watch.ask("INVITE", "", call.sdp()).want(405, 0)
	watch.ask("SUBSCRIBE", "Event: conference\nExpires: 0\n").want(200, 0)
	call.gets("NOTIFY", "Event: conference", "Subscription-State: terminated")
}

func TestOfferWithoutFloorMakesADuplexCall(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.logOn("ana"), s.logOn("ben")
	speechOnly := func(c *client) string {
		offer, _, _ := strings.Cut(c.sdp(), "m=application")
		return offer
	}
	call := ana.dialog(psi).send("INVITE", service, speechOnly(ana), info(sessionType("private")), resourceList(ben.id))
	ben.respond(ben.gets("INVITE").lacks("m=application"), 200, "", speechOnly(ben))
	call.final().want(200, 0).has("m=audio").lacks("m=application")
}

func TestClientWhoseConnectionEndsLeavesItsCall(t *testing.T) {
	call, ben := newScene(t, plan{group: `hang_time = "0s"`}).talking("")
	_ = ben.conn.Close()
	call.gets("BYE")
}
