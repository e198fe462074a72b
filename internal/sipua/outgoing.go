package sipua

import (
	"context"
	"fmt"
	"time"

	"github.com/emiago/sipgo/sip"
)

// upgradeLimit is how long a request that is too large for UDP waits for a TCP
// connection before it goes by UDP after all.
const upgradeLimit = 500 * time.Millisecond

// Response is a received response or, if Err is set, the lack of one.
type Response struct {
	Content
	Status int
	Err    error
}

// OK reports a 2xx response.
func (r *Response) OK() bool { return r.Status/100 == 2 }

// Target says where a request outside a dialog goes, and between whom.
type Target struct {
	Hop Hop
	// Pinned keeps large requests on UDP, for a peer behind NAT that TCP cannot reach.
	Pinned bool
	// URI is the Request-URI. To defaults to it.
	URI, From, To string
	// Routes are the values of the Route fields.
	Routes []string
}

// transaction is one request of ours, through any challenges to it.
type transaction struct {
	d       *Dialog
	method  string
	content Content
	// on gets each provisional response, and then one final one.
	on func(*Response)
	// repeated is told of each further 2xx response to an INVITE.
	repeated func(*Response)

	latest     *attempt
	challenges int
	// datagram is set once TCP has been tried in vain for a large request.
	datagram  bool
	cancelled bool
}

// attempt is one sipgo transaction.
type attempt struct {
	wire
	tx       *sip.ClientTx
	branch   string
	sequence uint32
	on       func(*Response)
	timer    *Timer
	// proceeding says that a provisional response has come, so CANCEL may be sent.
	proceeding, finished bool
}

// Send sends a request outside any dialog. done, unless nil, gets the final response.
func (e *Endpoint) Send(method string, to Target, c Content, done func(*Response)) {
	e.NewDialog(to, "").Send(method, c, done)
}

func (t *transaction) start() {
	d, e := t.d, t.d.e
	d.sequence++
	a := &attempt{branch: "z9hG4bK" + Token(), sequence: d.sequence}
	t.latest = a
	hop, content := d.hop, e.authorize(t.method, d.target, t.content)
	req, err := d.build(t.method, hop, a.branch, a.sequence, content)
	upgraded := err == nil && hop.Transport == UDP && !d.pinned && !t.datagram && len(req.String()) > largestDatagram
	if upgraded {
		hop.Transport = TCP
		req, err = d.build(t.method, hop, a.branch, a.sequence, content)
	}
	if err != nil {
		a.finished = true
		e.post(func() { t.on(&Response{Status: 400, Err: err}) })
		return
	}
	a.wire = e.wireTo(hop, true)
	unconnected := func() bool { return upgraded && (a.stream == nil || !a.stream.up.Load()) }
	a.on = func(res *Response) {
		switch {
		case res.Err != nil && unconnected() && !t.cancelled:
			t.datagram = true
			t.start()
		case !t.cancelled && t.challenges < mostChallenges && e.learn(res):
			t.challenges++
			t.start()
		default:
			if res.Status < 200 && !a.proceeding && t.method == "INVITE" {
				a.timer.Stop()
				if a.proceeding = true; t.cancelled {
					t.cancel()
				}
			}
			t.on(res)
		}
	}
	a.run(req, t.repeated)
	if unconnected() {
		e.After(upgradeLimit, func() {
			if unconnected() && a.stream != nil {
				a.stream.cancel(errNoConnection) // which fails all that wait for it
			}
		})
	}
}

// cancel cancels an INVITE, as soon as that is allowed (RFC 3261 section 9.1).
func (t *transaction) cancel() {
	t.cancelled = true
	a := t.latest
	if !a.proceeding || a.finished {
		return
	}
	a.await()
	if req, err := t.d.initial.build("CANCEL", a.hop, a.branch, a.sequence, Content{}); err == nil {
		(&attempt{wire: a.wire, branch: a.branch, on: func(*Response) {}}).run(req, nil)
	}
}

// run sends a request, and passes what comes of it to the owning goroutine.
func (a *attempt) run(req *sip.Request, repeated func(*Response)) {
	e, key := a.e, a.branch+" "+string(req.Method)
	e.pending++
	a.tx = sip.NewClientTx(key, req, a.wire, e.quiet)
	a.tx.OnTerminate(func(string, error) {
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.clients, key)
	})
	if repeated != nil {
		a.tx.OnRetransmission(func(res *sip.Response) { e.post(func() { repeated(responseOf(res)) }) })
	}
	// The lock keeps a quick response away until sipgo has set its timers.
	e.mu.Lock()
	e.clients[key] = a
	err := a.tx.Init()
	e.mu.Unlock()
	if err != nil {
		e.post(func() { a.fail(503, fmt.Errorf("cannot send to %v: %w", a.hop, err)) })
		return
	}
	a.await()
	go a.follow()
}

func (a *attempt) follow() {
	var broken <-chan struct{}
	if a.stream != nil {
		broken = a.stream.over
	}
	for {
		select {
		case res := <-a.tx.Responses():
			a.e.post(func() { a.receive(responseOf(res)) })
		case <-broken:
			broken = nil
			a.e.post(func() { a.fail(503, fmt.Errorf("%v: %w", a.hop, context.Cause(a.stream.ctx))) })
		case <-a.tx.Done():
			a.e.post(func() { a.fail(408, fmt.Errorf("%v did not answer: %w", a.hop, a.tx.Err())) })
			return
		}
	}
}

func (a *attempt) await() {
	patience := a.e.cfg.Patience
	a.timer = a.e.After(patience, func() { a.fail(408, fmt.Errorf("%v did not answer within %v", a.hop, patience)) })
}

func (a *attempt) fail(status int, err error) {
	if !a.finished {
		a.tx.Terminate()
		a.receive(&Response{Status: status, Err: err})
	}
}

func (a *attempt) receive(res *Response) {
	if a.finished {
		return
	}
	if a.finished = res.Status >= 200; a.finished {
		a.e.pending--
		a.timer.Stop()
	}
	a.on(res)
}

func responseOf(res *sip.Response) *Response {
	// A body that cannot be read counts as none, and its absence is then reported.
	c, _ := contentOf(res.Headers(), res.Body())
	return &Response{Content: c, Status: res.StatusCode}
}

func (e *Endpoint) receiveResponse(res *sip.Response) {
	branch, _ := res.Via().Params.Get("branch")
	e.mu.Lock()
	a := e.clients[branch+" "+string(res.CSeq().MethodName)]
	e.mu.Unlock()
	if a != nil && res.StatusCode >= 100 && res.StatusCode < 700 {
		a.tx.Receive(res)
	}
}
