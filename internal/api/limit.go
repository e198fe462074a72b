package api

// Limit is something of which a radio keeps only so much. docs/security.md has the sizes.
type Limit string

// The limits. Packets that are too large or too many are a [Discard] instead.
const (
	LimitPeers        Limit = "peers"
	LimitAlerts       Limit = "alerts"
	LimitQueue        Limit = "queue"
	LimitPrivateCalls Limit = "private-calls"
	LimitProblems     Limit = "problems"
	LimitStreams      Limit = "streams"
	LimitSIP          Limit = "sip"
	LimitXML          Limit = "xml"
	LimitAPIClients   Limit = "api-clients"
	LimitAPIBody      Limit = "api-body"
)
