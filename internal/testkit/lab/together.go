package lab

import (
	"errors"
	"sync"

	"github.com/monpd/monpd/internal/api"
)

// Together gives every radio a command at the same moment, and returns each one's
// failure code, which is empty for success. It uses the control sockets, since
// processes cannot be started closely enough together.
func Together(verb api.Verb, radios ...*Radio) []api.Code {
	t := radios[0].t
	t.Helper()
	codes, errs := make([]api.Code, len(radios)), make([]error, len(radios))
	var all sync.WaitGroup
	start := make(chan struct{})
	for i, r := range radios {
		all.Go(func() {
			<-start
			codes[i], errs[i] = r.request(verb, nil)
		})
	}
	close(start)
	all.Wait()
	must(t, string(verb), errors.Join(errs...))
	return codes
}
