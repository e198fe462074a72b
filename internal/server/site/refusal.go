package site

import (
	"github.com/monpd/monpd/internal/mcptt"
	"github.com/monpd/monpd/internal/sipua"
)

// Warn returns c with a warning, unless that is zero.
func (s *Site) Warn(c sipua.Content, w mcptt.Warning, detail string) sipua.Content {
	if w != 0 {
		s.Warned[w]++
	}
	return c.With("Warning", w.Field(s.Config.Domain, detail))
}

// Refusal is a final response that has yet to be sent. A nil one is none.
type Refusal struct {
	// Status may be left out where the warning implies it.
	Status  int
	Warning mcptt.Warning
	Detail  string
	Content sipua.Content
}

// The refusals that have no warning.
var (
	NotAcceptable = &Refusal{Status: 488}
	Overloaded    = &Refusal{Status: 500, Content: sipua.Content{}.With("Retry-After", "5")}
)

// LogNoPorts tells the operator why media ports could not be opened.
func (s *Site) LogNoPorts(err error) {
	s.Log.Error("cannot open media ports; widen media.first_port and media.last_port", "error", err)
}

// For returns the refusal that a warning stands for.
func For(w mcptt.Warning) *Refusal { return &Refusal{Warning: w} }

// NotAllowed returns a refusal with warning 100.
func NotAllowed(reason string) *Refusal { return &Refusal{Warning: mcptt.NotAllowed, Detail: reason} }

// Response returns the status and the content of a refusal.
func (s *Site) Response(why *Refusal) (int, sipua.Content) {
	status := why.Status
	if status == 0 {
		status = why.Warning.Status()
	}
	return status, s.Warn(why.Content, why.Warning, why.Detail)
}

// Refuse answers a request with a refusal, unless that is nil.
func (s *Site) Refuse(r *sipua.Request, why *Refusal) {
	if why == nil {
		return
	}
	status, content := s.Response(why)
	s.Log.Debug("refused", "method", r.Method, "from", r.From(), "status", status, "warning", int(why.Warning))
	r.Respond(status, content)
}

// BadBody returns the refusal of a request whose body cannot be read.
func (s *Site) BadBody(err error) *Refusal {
	return &Refusal{Status: 400, Content: sipua.Content{}.With("Warning", "399 "+s.Config.Domain+" "+sipua.Quote(err.Error()))}
}
