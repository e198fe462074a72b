package soak

import (
	"fmt"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/testkit/lab"
	"github.com/monpd/monpd/internal/testkit/speech"
)

// everyoneHears has the talker say the clip. Each listener must take every packet of it,
// and play it whole by the measure of [speech.Compare], with no other sound.
func everyoneHears(t *testing.T, talker *lab.Radio, listeners []*lab.Radio, clip speech.Clip) {
	t.Helper()
	played, before := make([]int, len(listeners)), make([]api.Quality, len(listeners))
	for i, r := range listeners {
		played[i], before[i] = len(r.Heard()), r.Status().Speech
	}
	talker.Say(clip, lab.Fire.Name)
	packets := uint64(clip.Duration() / frame)
	for i, r := range listeners {
		lab.Within(t, 5*time.Second, r.User+" to receive the burst", func() error {
			if q := r.Status().Speech; q.Received < before[i].Received+packets || q.Lost != before[i].Lost {
				return fmt.Errorf("%d frames took its counts from %+v to %+v", packets, before[i], q)
			}
			return nil
		})
		lab.WaitSound(t, r.User, func() speech.Clip { return r.Heard()[played[i]:] },
			func(heard speech.Clip) error { return speech.Compare(heard, clip) })
	}
	t.Logf("%d listeners each played a burst of %d frames whole, with no packet lost", len(listeners), packets)
}
