package config

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

func TestServerTable(t *testing.T) {
	c := mustParse(t, fmt.Sprintf(`user = "alice@example.org"
network = "AUTO"
[server]
address = "192.0.2.9:7000"
transport = "TLS"
identity = "sip:ptt@example.net"
username = "a17"
password_file = %q
token = "Token"
ca_file = "/etc/ca.pem"
tls_name = "ptt.example.net"
local_port = 5070
privacy = true
session_interval = "90s"
normal_priority = "ETS.4"
imminent_peril_priority = "ets.1"
emergency_priority = "ets.0"
`, tempFile(t, "\ufeffPass word\r\n")))
	want := Account{
		Address: "192.0.2.9:7000", Transport: sipua.TLS, Identity: "sip:ptt@example.net", Username: "a17", Password: "Pass word",
		Token: "Token", CA: "/etc/ca.pem", Name: "ptt.example.net", LocalPort: 5070, SRTP: true, Privacy: true, Session: 90 * time.Second,
		Priorities: mcptt.Priorities{Normal: "ets.4", ImminentPeril: "ets.1", Emergency: "ets.0"},
	}
	if c.Server != want || c.Network != NetworkAuto {
		t.Errorf("network %v\n got %+v\nwant %+v", c.Network, c.Server, want)
	}
}

func TestServerTableFillsInTheRest(t *testing.T) {
	for _, tc := range []struct{ written, transport, address, name string }{
		{"ptt.example.org", "udp", "ptt.example.org:5060", "ptt.example.org"},
		{"ptt.example.org", "tls", "ptt.example.org:5061", "ptt.example.org"},
		{"5g.1net.example", "udp", "5g.1net.example:5060", "5g.1net.example"},
		{"192.0.2.9:5060", "tls", "192.0.2.9:5060", "192.0.2.9"},
		{"2001:db8::9", "tcp", "[2001:db8::9]:5060", "2001:db8::9"},
		{"[2001:db8::9]", "tls", "[2001:db8::9]:5061", "2001:db8::9"},
	} {
		a := mustParse(t, fmt.Sprintf("user = 'alice@example.org'\nnetwork = 'on'\n[server]\naddress = %q\ntransport = %q", tc.written, tc.transport)).Server
		if a.Address != tc.address || a.Name != tc.name || a.Identity != "sip:mcptt@example.org" || a.Username != "alice" {
			t.Errorf("%+v gives %+v", tc, a)
		}
	}
}

func TestSecretsAreNeverQuoted(t *testing.T) {
	const secret = "73737373737373737373737"
	for _, lines := range []string{
		`password = "` + secret + `\u0007"`,
		`password = "` + secret,
		`password = ` + secret + `x`,
		`password = x` + secret,
		`password = ["` + secret + `"]`,
		`pasword = "` + secret + `"`,
		`token = "` + strings.Repeat(secret, 400) + `"`,
		`password = "` + secret + "\"\npassword = \"" + secret + `"`,
		fmt.Sprintf("password = %q\npassword_file = %q", secret, tempFile(t, secret)),
		fmt.Sprintf("password_file = %q", tempFile(t, secret+"\n"+secret)),
	} {
		_, radioErr := Parse("f", []byte("[server]\n"+lines))
		_, serverErr := ParseServer("f", []byte("listen = '192.0.2.9'\n[[user]]\nid = 'a'\n"+lines))
		for _, err := range []error{radioErr, serverErr} {
			if err == nil || strings.Contains(err.Error(), secret[:12]) {
				t.Errorf("%.60q: got %v, want an error without the secret", lines, err)
			}
		}
	}
}
