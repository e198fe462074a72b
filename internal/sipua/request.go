package sipua

import (
	"cmp"
	"math"
	"net/netip"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// Request is a received request.
type Request struct {
	Content
	Method string
	// URI is the Request-URI.
	URI string
	// Hop is the flow that it came by.
	Hop Hop

	e   *Endpoint
	raw *sip.Request
	key string
	// tx is nil until the request has passed the Screen.
	tx *sip.ServerTx
	// tag is our To tag, the same in every response.
	tag                 string
	answered, succeeded bool
	// cancelled is called if CANCEL comes before the final response.
	cancelled func()
	// responding may add to a response before it is sent.
	responding func(status int, c Content) Content
	// accepted is told of a 2xx response that has been sent.
	accepted func(*sip.Response, Content)
}

// From returns the identity in the From field.
func (r *Request) From() string { return Identity(URI(r.Get("From"))) }

// To returns the identity in the To field.
func (r *Request) To() string { return Identity(URI(r.Get("To"))) }

// BehindNAT reports whether the request came from another address than its sender
// believes it has.
func (r *Request) BehindNAT() bool {
	sentBy, err := netip.ParseAddr(strings.Trim(r.raw.Via().Host, "[]"))
	return r.Hop.Transport != Loop && err == nil && sentBy != r.Hop.Addr.Addr().WithZone("")
}

// Back returns the way to the sender. Over UDP that is the port in its Via (RFC 3261
// section 18.2.2), unless it asks for its source port (RFC 3581) or is behind NAT.
func (r *Request) Back() Hop {
	const defaultPort = 5060
	via := r.raw.Via()
	if r.Hop.Transport != UDP || via.Params.Has("rport") || r.BehindNAT() || via.Port < 0 || via.Port > math.MaxUint16 {
		return r.Hop
	}
	return Hop{UDP, netip.AddrPortFrom(r.Hop.Addr.Addr(), uint16(cmp.Or(via.Port, defaultPort)))}
}

// Origin returns the address from which the first element on the path received the
// request. Only a trusted proxy's word for it is worth anything.
func (r *Request) Origin() netip.Addr {
	vias := r.List("Via")
	if len(vias) < 2 {
		return r.Hop.Addr.Addr()
	}
	// The second Via is the one that the proxy has marked; earlier ones may be forged.
	host, marked := Param(vias[1], "received")
	if !marked {
		words := strings.Fields(Bare(vias[1]))
		if len(words) == 0 {
			return netip.Addr{}
		}
		if host = words[len(words)-1]; strings.LastIndexByte(host, ':') > strings.LastIndexByte(host, ']') {
			host = host[:strings.LastIndexByte(host, ':')]
		}
	}
	address, _ := netip.ParseAddr(strings.Trim(host, "[]")) // a name gives no address
	return address
}

// Respond sends a response. After a final one it does nothing.
func (r *Request) Respond(status int, c Content) {
	if r.answered {
		return
	}
	r.answered, r.succeeded = status >= 200, status/100 == 2
	if r.responding != nil {
		c = r.responding(status, c)
	}
	res := r.response(status, c)
	r.send(res)
	if r.accepted != nil && status/100 == 2 {
		r.accepted(res, c)
	}
}

func (r *Request) response(status int, c Content) *sip.Response {
	res := sip.NewResponseFromRequest(r.raw, status, Reason(status), nil)
	if _, tagged := Param(r.Get("To"), "tag"); !tagged && status > 100 {
		res.To().Params.Add("tag", r.tag)
	}
	res.RemoveHeader("Content-Length")
	c.With("Server", r.e.cfg.Product).fill(res)
	return res
}

// send sends a response. If it cannot, the peer's own timer tells the peer.
func (r *Request) send(res *sip.Response) {
	if r.tx != nil {
		_ = r.tx.Respond(res)
	} else {
		_ = r.e.wireTo(r.Back(), false).WriteMsg(res)
	}
}

var reasons = map[int]string{
	100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK", 400: "Bad Request", 401: "Unauthorized",
	403: "Forbidden", 404: "Not Found", 405: "Method Not Allowed", 408: "Request Timeout",
	412: "Conditional Request Failed", 415: "Unsupported Media Type", 420: "Bad Extension",
	422: "Session Interval Too Small", 423: "Interval Too Brief", 480: "Temporarily Unavailable",
	481: "Call/Transaction Does Not Exist", 486: "Busy Here", 487: "Request Terminated", 488: "Not Acceptable Here",
	489: "Bad Event", 491: "Request Pending", 500: "Server Internal Error", 503: "Service Unavailable", 603: "Decline",
}

// Reason returns the usual phrase for a status.
func Reason(status int) string {
	if reason, ok := reasons[status]; ok {
		return reason
	}
	return [...]string{"Unknown", "Progress", "Success", "Redirection", "Refused", "Server Failure", "Declined"}[min(max(status/100, 0), 6)]
}

// OnCancel has f called if the peer cancels r before it is answered.
func (r *Request) OnCancel(f func()) { r.cancelled = f }
