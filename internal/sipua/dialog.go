package sipua

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/emiago/sipgo/sip"
)

type dialogKey struct{ callID, localTag string }

// addressing is what says where a request goes and whose it is.
type addressing struct {
	e      *Endpoint
	key    dialogKey
	target string
	// local and remote are the URIs of the two parties.
	local, remote, remoteTag string
	routes                   []string
	contact                  string
}

// Dialog is a series of requests with one Call-ID: a dialog once the peer has
// answered, or the refreshes of one registration.
type Dialog struct {
	addressing
	// initial is the addressing of the first request, which its CANCEL repeats.
	initial addressing
	hop     Hop
	pinned  bool

	sequence, remoteSequence uint32
	// Owner is the user who is known to be at the other end, for the Screen.
	Owner string
	// OnRequest gets each request in the dialog, and must answer it.
	OnRequest func(*Request)
	acked     func(*Request)
}

// NewDialog returns a dialog that we begin. contact is the value of our Contact.
func (e *Endpoint) NewDialog(to Target, contact string) *Dialog {
	a := addressing{
		e: e, key: dialogKey{Token(), Token()[:12]}, target: to.URI, local: to.From, remote: cmp.Or(to.To, to.URI),
		routes: to.Routes, contact: contact,
	}
	return &Dialog{addressing: a, initial: a, hop: to.Hop, pinned: to.Pinned}
}

// Dialog returns the dialog that a 2xx response to r will create. The responses to r
// then carry contact.
func (r *Request) Dialog(contact string) *Dialog {
	remoteTag, _ := Param(r.Get("From"), "tag")
	d := &Dialog{
		addressing: addressing{
			e: r.e, key: dialogKey{r.Get("Call-ID"), r.tag}, target: cmp.Or(URI(r.Get("Contact")), r.From()),
			local: URI(r.Get("To")), remote: URI(r.Get("From")), remoteTag: remoteTag,
			routes: r.List("Record-Route"), contact: contact,
		},
		hop: r.Back(), pinned: r.BehindNAT(), remoteSequence: r.raw.CSeq().SeqNo,
	}
	d.open()
	r.responding = d.addContact
	return d
}

func (d *Dialog) addContact(status int, c Content) Content {
	if status > 100 && status < 300 {
		return c.With("Contact", d.contact)
	}
	return c
}

// Hop returns the flow that the dialog's requests take.
func (d *Dialog) Hop() Hop { return d.hop }

// Move makes the dialog's requests take another flow.
func (d *Dialog) Move(h Hop) {
	if d.isOpen() {
		d.Close()
		defer d.open()
	}
	d.hop = h
}

// SetContact changes the value of our Contact.
func (d *Dialog) SetContact(contact string) { d.contact = contact }

// RemoteTarget returns the URI in the peer's Contact.
func (d *Dialog) RemoteTarget() string { return d.target }

// Reference returns the value of a Target-Dialog field that names this dialog to the
// peer (RFC 4538, which gives the tags as the recipient sees them).
func (d *Dialog) Reference() string {
	return d.key.callID + ";local-tag=" + d.remoteTag + ";remote-tag=" + d.key.localTag
}

// NamedBy reports whether the value of a Target-Dialog field names this dialog.
// Implementations differ on whose tag is the local one, so either order will do.
func (d *Dialog) NamedBy(reference string) bool {
	a, _ := Param(reference, "local-tag")
	b, _ := Param(reference, "remote-tag")
	return Bare(reference) == d.key.callID && (a == d.key.localTag && b == d.remoteTag || b == d.key.localTag && a == d.remoteTag)
}

func (d *Dialog) isOpen() bool { return d.e.dialogs[d.key] == d }

// open has the peer's requests in the dialog passed to it.
func (d *Dialog) open() {
	e := d.e
	if e.flows[d.hop] == nil {
		e.flows[d.hop] = map[*Dialog]struct{}{}
	}
	e.dialogs[d.key], e.flows[d.hop][d] = d, struct{}{}
}

// Close forgets the dialog; later requests in it get 481.
func (d *Dialog) Close() {
	if e := d.e; d.isOpen() {
		delete(e.dialogs, d.key)
		if delete(e.flows[d.hop], d); len(e.flows[d.hop]) == 0 {
			delete(e.flows, d.hop)
		}
	}
}

// Owners returns, in order and once each, the owners of the dialogs on a flow.
func (e *Endpoint) Owners(h Hop) (users []string) {
	for d := range e.flows[h] {
		if d.Owner != "" {
			users = append(users, d.Owner)
		}
	}
	slices.Sort(users)
	return slices.Compact(users)
}

// Send sends a request other than INVITE. done, unless nil, gets the final response.
func (d *Dialog) Send(method string, c Content, done func(*Response)) {
	(&transaction{d: d, method: method, content: c, on: func(res *Response) {
		if res.Status >= 200 && done != nil {
			done(res)
		}
	}}).start()
}

// Subscribe sends SUBSCRIBE, and makes the dialog ready for NOTIFY.
func (d *Dialog) Subscribe(c Content, done func(*Response)) {
	d.open()
	d.Send("SUBSCRIBE", c, func(res *Response) {
		if !res.OK() {
			d.Close()
		} else if d.remoteTag == "" {
			d.establish(res)
		}
		if done != nil {
			done(res)
		}
	})
}

// establish takes the peer's half of the dialog from a response.
func (d *Dialog) establish(res *Response) {
	d.remoteTag, _ = Param(res.Get("To"), "tag")
	d.routes = res.List("Record-Route")
	slices.Reverse(d.routes)
	d.retarget(res.Content)
}

func (d *Dialog) retarget(c Content) {
	if target := URI(c.Get("Contact")); Safe(target) {
		d.target = target
	}
}

func (e *Endpoint) dialogFor(r *Request, localTag string) *Dialog {
	d := e.dialogs[dialogKey{r.Get("Call-ID"), localTag}]
	// With no remote tag yet, this is a request that has overtaken its dialog's 2xx.
	if tag, _ := Param(r.Get("From"), "tag"); d == nil || d.remoteTag != tag && d.remoteTag != "" {
		return nil
	}
	return d
}

func (d *Dialog) receive(r *Request) {
	if d.remoteTag == "" && r.Method == "NOTIFY" {
		d.remoteTag, _ = Param(r.Get("From"), "tag")
		d.routes = r.List("Record-Route")
	}
	sequence := r.raw.CSeq().SeqNo
	if sequence < d.remoteSequence {
		r.Respond(500, Content{})
		return
	}
	d.remoteSequence = sequence
	if slices.Contains([]string{"INVITE", "UPDATE", "SUBSCRIBE", "NOTIFY"}, r.Method) {
		d.retarget(r.Content)
		r.responding = d.addContact
	}
	if d.OnRequest == nil {
		r.Respond(405, Content{})
		return
	}
	d.OnRequest(r)
}

func (a *addressing) build(method string, hop Hop, branch string, sequence uint32, c Content) (*sip.Request, error) {
	var target sip.Uri
	for _, uri := range []string{a.target, a.local, a.remote} {
		if !Safe(uri) {
			return nil, fmt.Errorf("%q is not a URI that SIP can carry", uri)
		}
	}
	if err := sip.ParseUri(a.target, &target); err != nil {
		return nil, fmt.Errorf("%q is not a SIP URI: %w", a.target, err)
	}
	to := "<" + a.remote + ">"
	if a.remoteTag != "" {
		to += ";tag=" + a.remoteTag
	}
	head := Content{}.
		With("Via", "SIP/2.0/"+hop.Transport.via()+" "+a.e.Local(hop).String()+";branch="+branch+";rport").
		With("Max-Forwards", "70")
	for _, route := range a.routes {
		head = head.With("Route", route)
	}
	head = head.With("From", "<"+a.local+">;tag="+a.key.localTag).With("To", to).
		With("Call-ID", a.key.callID).With("CSeq", strconv.FormatUint(uint64(sequence), 10)+" "+method)
	if !slices.Contains([]string{"ACK", "BYE", "CANCEL", "INFO", "MESSAGE", "PRACK"}, method) {
		head = head.With("Contact", a.contact)
	}
	if method == "REGISTER" {
		head = head.With("User-Agent", a.e.cfg.Product)
	}
	req := sip.NewRequest(sip.RequestMethod(method), target)
	Content{append(head.Headers, c.Headers...), c.Parts}.fill(req)
	req.SetTransport(hop.Transport.via())
	return req, nil
}
