package sipua

import (
	"bytes"
	"slices"
	"strings"

	"github.com/emiago/sipgo/sip"
)

const (
	// mostWaiting bounds the requests that wait for the owning goroutine.
	mostWaiting = 4096
	// mostServers bounds the transactions of accepted requests, which UDP keeps for
	// 32 s. A request that is refused by the Screen holds none.
	mostServers = 65536
)

// receive takes one message from a socket's goroutine.
func (e *Endpoint) receive(data []byte, from Hop) {
	m, err := e.parser.ParseSIP(bytes.Clone(data))
	if err != nil || m.Via() == nil || m.From() == nil || m.To() == nil || m.CallID() == nil || m.CSeq() == nil {
		e.dropped.Add(1)
		return
	}
	m.SetTransport(from.Transport.via())
	m.SetSource(from.Addr.String())
	switch m := m.(type) {
	case *sip.Response:
		e.receiveResponse(m)
	case *sip.Request:
		if e.waiting.Add(1) > mostWaiting && from.Transport != Loop {
			e.waiting.Add(-1)
			e.dropped.Add(1)
			return
		}
		target := strings.Fields(string(data[:bytes.IndexByte(data, '\n')+1]))
		e.post(func() {
			e.waiting.Add(-1)
			if len(target) > 1 {
				e.receiveRequest(m, target[1], from)
			}
		})
	}
}

func (e *Endpoint) receiveRequest(raw *sip.Request, target string, from Hop) {
	r := &Request{Method: string(raw.Method), URI: target, Hop: from, e: e, raw: raw, tag: Token()}
	var badBody error
	r.Content, badBody = contentOf(raw.Headers(), raw.Body())
	if e.continues(r) {
		return
	}
	toTag, inDialog := Param(r.Get("To"), "tag")
	dialog := e.dialogFor(r, toTag)
	switch {
	case r.Method == "ACK":
		if dialog != nil && dialog.acked != nil {
			dialog.acked(r)
		}
	case raw.CSeq().MethodName != raw.Method:
		r.Respond(400, Content{})
	case r.Method == "CANCEL", inDialog && dialog == nil:
		r.Respond(481, Content{})
	case e.cfg.Screen != nil && !e.cfg.Screen(r, dialog):
	case !e.begin(r):
		r.Respond(503, Content{}.With("Retry-After", "5"))
	case badBody != nil:
		r.Respond(400, Content{}.With("Warning", "399 "+e.Local(from).String()+" "+Quote(badBody.Error())))
	case r.unsupported() != "":
		r.Respond(420, Content{}.With("Unsupported", r.unsupported()))
	case dialog != nil:
		dialog.receive(r)
	default:
		e.cfg.Handle(r)
	}
}

func (r *Request) unsupported() string {
	known := []string{"timer", "100rel", "tdialog", "norefersub", "multiple-refer", "recipient-list-invite", "resource-priority", "path"}
	return strings.Join(slices.DeleteFunc(r.List("Require"), func(tag string) bool {
		return slices.Contains(known, strings.ToLower(tag))
	}), ", ")
}

// continues gives r to the transaction that it repeats, acknowledges or cancels.
func (e *Endpoint) continues(r *Request) bool {
	method := r.Method
	if method == "ACK" || method == "CANCEL" {
		method = "INVITE"
	}
	// With the sender's address in the key, no one else can cancel a request.
	branch, _ := r.raw.Via().Params.Get("branch")
	r.key = strings.Join([]string{branch, r.Hop.Addr.Addr().String(), r.Get("Call-ID"), strings.Fields(r.Get("CSeq"))[0], method}, " ")
	e.mu.Lock()
	first := e.servers[r.key]
	e.mu.Unlock()
	switch {
	case first == nil, r.Method == "ACK" && first.succeeded:
		return false
	case r.Method == "CANCEL":
		r.tag = first.tag
		r.Respond(200, Content{})
		if !first.answered {
			first.Respond(487, Content{})
			if first.cancelled != nil {
				first.cancelled()
			}
		}
	default:
		_ = first.tx.Receive(r.raw) // it takes its own method and ACK
	}
	return true
}

// begin starts the transaction of an accepted request.
func (e *Endpoint) begin(r *Request) bool {
	e.befriend(r.Hop)
	back := e.wireTo(r.Back(), false)
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.servers) >= mostServers {
		e.dropped.Add(1)
		return false
	}
	r.tx = sip.NewServerTx(r.key, r.raw, back, e.quiet)
	_ = r.tx.Init() // it cannot fail
	e.servers[r.key] = r
	r.tx.OnTerminate(func(string, error) {
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.servers, r.key)
	})
	return true
}
