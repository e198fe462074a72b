package server

import (
	"fmt"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/testkit/lab"
)

// plan is a server's settings: more keys for the top of the file, for the users ana
// and ben, and for the group that they share with cat. A fourth user, dan, is in no group.
type plan struct{ top, ana, ben, group string }

// tables returns the plan's users and groups. Their names end in suffix, for which #
// stands in the keys, so that many plans can share a server.
func (p plan) tables(suffix string) string {
	return strings.ReplaceAll(lab.Users("ana#")+p.ana+lab.Users("ben#")+p.ben+lab.Users("cat#", "dan#")+
		lab.Members("crew#", "ana#", "ben#", "cat#")+p.group+"\n", "#", suffix)
}

// scene is a server, a host for clients, and a host that the server trusts as a SIP core.
type scene struct {
	t             testing.TB
	server        *lab.Server
	lan           *lab.LAN
	clients, core *lab.Host
	suffix        string
}

const trustCore = "trusted = [\"192.0.2.1\"]\n"

func start(t testing.TB, settings string) *scene {
	t.Helper()
	lan := lab.NewLAN(t)
	s := &scene{t: t, lan: lan, core: lan.Host("core"), clients: lan.Host("clients")}
	s.server = lan.Server(trustCore + settings)
	return s
}

// newScene makes the test parallel, and starts a server for it alone.
func newScene(t *testing.T, p plan) *scene {
	t.Helper()
	t.Parallel()
	return start(t, p.top+"\n"+p.tables(""))
}

func (s *scene) uri(name string) string { return lab.URI(name + s.suffix) }

// dial returns a client that has been challenged, and so has credentials.
func (s *scene) dial(name string) *client {
	s.t.Helper()
	c := &client{dial(s.t, s.clients, s.server, name+s.suffix), s}
	c.nonce = c.register().want(401, 0).find(`nonce="([^"]+)"`)
	return c
}

// logOn returns a client that is registered and has published its settings.
func (s *scene) logOn(name string) *client {
	s.t.Helper()
	c := s.dial(name)
	c.register().want(200, 0)
	c.settings("").want(200, 0)
	return c
}

// member returns a client that is logged on and affiliated.
func (s *scene) member(name string) *client {
	s.t.Helper()
	c := s.logOn(name)
	c.affiliate()
	return c
}

// talking returns ana's dialog in a prearranged call that ben has answered, and ben.
func (s *scene) talking(params string) (*dialog, *client) {
	s.t.Helper()
	ben := s.member("ben")
	call := s.member("ana").call("prearranged", params, "")
	ben.answer()
	call.final().want(200, 0)
	return call.dialog, ben
}

// client is an MCPTT client.
type client struct {
	*peer
	scene *scene
}

func (c *client) register() *message {
	c.t.Helper()
	return c.dialog("sip:example.org").ask("REGISTER", "Expires: 600\n")
}

func (c *client) settings(params string) *message {
	c.t.Helper()
	return c.dialog(psi).ask("PUBLISH", service+forever+"Event: poc-settings\n", info(params+requestURI(c.id)), part("application/poc-settings+xml",
		`<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings"><entity id="urn:uuid:1"><am-settings><answer-mode>automatic</answer-mode></am-settings></entity></poc-settings>`))
}

func (c *client) affiliate() {
	c.t.Helper()
	headers, self := service+forever+"Event: presence\n", info(requestURI(c.id))
	c.dialog(psi).ask("SUBSCRIBE", headers, self).want(200, 0)
	c.dialog(psi).ask("PUBLISH", headers, self, part("application/pidf+xml", fmt.Sprintf(
		`<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity=%q>`+
			`<tuple id="urn:uuid:1"><status><m:affiliation group=%q/></status></tuple></presence>`, c.id, c.scene.uri("crew")))).want(200, 0)
	c.gets("NOTIFY", `status="affiliated"`)
}

// call starts a call in the scene's group.
func (c *client) call(kind, params, headers string) transaction {
	return c.callAt(psi, kind, params, headers)
}

func (c *client) callAt(target, kind, params, headers string) transaction {
	return c.dialog(target).send("INVITE", service+headers, c.sdp(), info(sessionType(kind)+requestURI(c.scene.uri("crew"))+params))
}

// ring starts a private or a first-to-answer call.
func (c *client) ring(kind, headers string, names ...string) transaction {
	uris := make([]string, len(names))
	for i, name := range names {
		uris[i] = c.scene.uri(name)
	}
	return c.dialog(psi).send("INVITE", service+headers, c.sdp(), info(sessionType(kind)), resourceList(uris...))
}

// answer accepts the next INVITE, and returns it.
func (c *client) answer() *message {
	c.t.Helper()
	invite := c.gets("INVITE")
	c.accept(invite, "")
	c.gets("ACK")
	return invite
}

// watch subscribes to the participants of a session.
func (p *peer) watch(session string) *message {
	p.t.Helper()
	return p.dialog(session).ask("SUBSCRIBE", service+forever+"Event: conference\nAccept: application/conference-info+xml\n")
}
