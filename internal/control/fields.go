package control

import (
	"fmt"
	"slices"

	"github.com/monpd/monpd/internal/api"
)

// checkFields refuses a field that belongs to another verb. Ignored, it would let
// a client believe that a press was an emergency, or that an alert had a position.
func checkFields(cmd api.Command) error {
	is := func(verbs ...api.Verb) bool { return slices.Contains(verbs, cmd.Verb) }
	for _, field := range []struct {
		name         string
		given, taken bool
	}{
		{"target", cmd.Target != "", !is(api.VerbLocation, api.VerbReplay, api.VerbVolume)},
		{"manual", cmd.Manual, is(api.VerbCall)},
		{"no_floor", cmd.NoFloor, is(api.VerbCall)},
		{"first_to_answer", cmd.FirstToAnswer, is(api.VerbCall)},
		{"others", len(cmd.Others) > 0, is(api.VerbCall)},
		{"broadcast", cmd.Broadcast, is(api.VerbCall)},
		{"emergency", cmd.Emergency, is(api.VerbCall, api.VerbUpgrade)},
		{"imminent_peril", cmd.ImminentPeril, is(api.VerbCall, api.VerbUpgrade)},
		{"cancel", cmd.Cancel, is(api.VerbAlert)},
		{"position", cmd.Position != nil, is(api.VerbLocation)},
		{"hold", cmd.Hold, is(api.VerbPress)},
		{"volume", cmd.Volume != nil, is(api.VerbVolume)},
		{"entry", cmd.Entry != 0, is(api.VerbReplay)},
	} {
		if field.given && !field.taken {
			return fmt.Errorf("%s takes no field %q; leave it out", cmd.Verb, field.name)
		}
	}
	return nil
}
