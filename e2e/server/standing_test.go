package server

import (
	"strings"
	"testing"
	"time"
)

func TestPreEstablishedSessionIsSetUpModifiedAndReleased(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.member("ana"), s.member("ben")
	ana.dialog("sip:mcptt-pre@example.org").ask("INVITE", service, strings.ReplaceAll(ana.sdp(), "AMR-WB", "NONE")).want(488, 0)
	session := ana.preEstablish()
	session.answer.has(`Contact: <sip:pre-`, "P-Asserted-Identity: <sip:mcptt-pre@", "AMR-WB/16000", `m=application \d+ udp MCPTT`)
	ports := session.answer.find(`(m=audio \d+)`)

	session.ask("INVITE", "", strings.ReplaceAll(ana.sdp(), "priority=3", "priority=2")).want(200, 0).has(ports, "mc_priority=2")
	session.ask("UPDATE", "", strings.ReplaceAll(ana.sdp(), "AMR-WB", "NONE")).want(488, 0)
	session.ask("UPDATE", "").want(200, 0).lacks("m=audio")
	ana.floor = s.clients.ListenUDP()
	session.ask("UPDATE", "", ana.sdp()).want(200, 0).has(ports, "mc_priority=3")

	session.refer(referTo(s.uri("crew"), "prearranged")).want(200, 0)
	ben.answer()
	session.told(connect) // on the new port
	session.acknowledge(accepted)
	session.ask("BYE", "").want(200, 0)
	ben.gets("BYE")
	session.refer(referTo(s.uri("crew"), "prearranged")).want(481, 0)

	replaced := ana.preEstablish()
	ana.preEstablish()
	ana.gets("BYE", replaced.callID)
}

func TestREFERStartsAndLeavesCalls(t *testing.T) {
	for _, c := range []struct{ kind, target, group, typeOctet string }{
		{"prearranged", "crew", "", "\x03sip:"}, {"chat", "crew", chat, "\x04sip:"}, {"private", "ben", "", "\x01sip:"},
	} {
		t.Run(c.kind, func(t *testing.T) {
			s := newScene(t, plan{group: c.group})
			ana, ben := s.member("ana").preEstablish(), s.member("ben")
			for _, refer := range []func() *message{
				func() *message { return ana.referByList(s.uri(c.target), c.kind) },
				func() *message { return ana.refer(referTo(s.uri(c.target), c.kind)) },
			} {
				refer().want(200, 0).has("Refer-Sub: false", "Supported: norefersub")
				if c.kind != "chat" {
					ben.answer().has(sessionType(c.kind), ana.id)
				}
				call := ana.told(connect, c.typeOctet, "\x00\x02\x01\x02")
				ana.acknowledge(accepted)
				refer().want(486, 0)
				ana.refer("Refer-To: <sip:other@example.org;method=BYE>\n").want(404, 0)
				ana.refer("Refer-To: <"+call+";method=BYE>\n").want(200, 0).has("Refer-Sub: false")
				ana.told(disconnect, call)
				ana.acknowledge(accepted)
				if c.kind != "chat" {
					ben.gets("BYE")
				}
			}
		})
	}
}

func TestREFERMustNameItsOwnSession(t *testing.T) {
	s := newScene(t, plan{ana: "rights.chat = false\n"})
	ana, ben, cat := s.member("ana").preEstablish(), s.member("ben").preEstablish(), s.member("cat")
	call := referTo(s.uri("crew"), "prearranged")
	ben.peer.dialog(ana.target).ask("REFER", ana.reference()+call).want(481, 0)
	ben.peer.dialog(ben.target).ask("REFER", ana.reference()+call).want(481, 0)
	cat.dialog(ana.target).ask("REFER", ana.reference()+call).want(481, 0)
	ana.peer.dialog(ana.target).ask("REFER", strings.Replace(ana.reference(), "tag=caller", "tag=other", 1)+call).want(481, 0)
	ana.peer.dialog(ana.target).ask("REFER", call).want(481, 0)
	ana.refer("Refer-To: <cid:missing@example.org>\n").want(400, 0)
	ana.refer("Refer-To: <"+s.uri("crew")+"?body=%zz>\n").want(400, 0)
	ana.refer(referTo(s.uri("crew"), "chat")).want(403, 108)
	cat.getsNo("INVITE")

	ana.refer(referTo(s.uri("nowhere"), "prearranged")).want(200, 0)
	ana.told(disconnect, "SIP 404 113 ")
}

func TestREFERCarriesPrivacyAndAnImplicitFloorRequest(t *testing.T) {
	s := newScene(t, plan{})
	c, ben := s.member("ana"), s.member("ben")
	ana := c.preEstablishWith(strings.ReplaceAll(c.sdp(), "mc_queueing", "mc_queueing;mc_implicit_request"))
	ana.refer("Privacy: id\n"+referTo(s.uri("crew"), "prearranged")).want(200, 0)
	ben.answer().lacks(ana.id)
	ana.told(connect)
	ana.acknowledge(accepted)
	if receives(ana.floor, 10*time.Second, func(p []byte) bool { return p[0]&0x0f == 1 && string(p[8:12]) == "MCPT" }) == nil {
		t.Error("ana got no Floor Granted")
	}
}

func TestConnectAndDisconnectAreRepeatedUntilAcknowledged(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.member("ana"), s.member("ben").preEstablish()
	repeated := func(first byte, texts ...string) {
		t.Helper()
		ben.told(first, texts...)
		ben.told(first, texts...)
		ben.acknowledge(accepted)
		if p := ben.next(first, 700*time.Millisecond); p != nil {
			t.Fatalf("after the Acknowledgement came %q", p)
		}
	}
	call := ana.call("prearranged", "", "")
	repeated(connect, s.uri("crew"), ana.id)
	call.final().want(200, 0)
	call.ask("BYE", "").want(200, 0)
	repeated(disconnect)
	ben.getsNo("INVITE")

	call = ana.ring("private", "", "ben")
	ben.told(connect)
	ben.acknowledge(busy)
	call.final().want(486, 0)
	ben.told(disconnect)
}

func TestUnansweredConnectEndsTheSession(t *testing.T) {
	s := newScene(t, plan{})
	ben := s.logOn("ben").preEstablish()
	call := s.logOn("ana").ring("private", "", "ben")
	for range 6 {
		ben.told(connect)
	}
	ben.gets("BYE", ben.callID)
	call.final().want(480, 0)
}

func TestManualCallComesByReINVITE(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.logOn("ana"), s.logOn("ben").preEstablish()
	call := ana.ring("private", "Answer-Mode: Manual\n", "ben")
	ben.gets("INVITE", ben.callID).has(sessionType("private"), ana.id, ben.answer.find(`(m=audio \d+)`))
	ben.told(connect, ana.id)
	ben.acknowledge(accepted)
	call.final().want(200, 0)
	call.ask("BYE", "").want(200, 0)
	ben.told(disconnect)
	ben.ask("UPDATE", "").want(200, 0)
}

func TestUpgradeInAPreEstablishedSessionIsPassedOnOrRefused(t *testing.T) {
	s := newScene(t, plan{})
	ana, ben := s.member("ana").preEstablish(), s.member("ben")
	ana.refer(referTo(s.uri("crew"), "prearranged")).want(200, 0)
	ben.answer()
	ana.told(connect)
	ana.acknowledge(accepted)
	ana.ask("INVITE", "", ana.sdp(), info(emergency(false)+"<")).want(400, 0).has("bad mcptt-info body")
	earlyForm := strings.Replace(info(emergency(false)), "+xml", "", 1)
	ana.ask("INVITE", emergencyPriority, ana.sdp(), earlyForm).want(200, 0)
	ben.gets("INVITE").has(flag("emergency-ind", true))
}
