package server

import "testing"

// A trusted host plays another server's controlling function (6.3.2.2.3, 6.3.2.2.7).
func TestCallerPreferencesAndTextReachTheClient(t *testing.T) {
	s := newScene(t, plan{})
	ben, other := s.logOn("ben"), dial(t, s.core, s.server, "controller")
	const reject = "Reject-Contact: *;automata\n"
	headers := service + reject + "P-Asserted-Identity: <sip:controller@example.org>\n"

	other.dialog(terminating).send("INVITE", headers+"Contact: <sip:call@"+other.conn.LocalAddr().String()+";transport=tcp>;isfocus\n",
		other.sdp(), info(sessionType("private")+requestURI(ben.id)))
	ben.gets("INVITE").has(`Reject-Contact: \*;automata`, `Accept-Contact: \*;\+g.3gpp.mcptt;require;explicit`, "isfocus", "Supported: .*tdialog")

	text := other.dialog(terminating)
	text.to = "<" + ben.id + ">"
	text.ask("MESSAGE", headers, part("text/plain", "go north")).want(200, 0)
	ben.gets("MESSAGE").has(`Reject-Contact: \*;automata`, "multipart/mixed", `<entry uri="`+ben.id, "text/plain", "go north", "P-Asserted-Identity: <sip:controller@")
}
