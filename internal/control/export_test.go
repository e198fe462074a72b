package control

const (
	MaxConnections = maxConnections
	MaxStreams     = maxStreams
	MaxRecordings  = maxRecordings
)

var Dial = dial
