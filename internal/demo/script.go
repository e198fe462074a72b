package demo

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/wav"
	"github.com/monpd/monpd/media"
	"github.com/monpd/monpd/testdata"
)

// The radios.
const (
	alice = "alice"
	bob   = "bob"
	carol = "carol"
)

// turn is one burst of speech.
type turn struct {
	talker string
	speech []int16
}

func loadTurns() ([]turn, error) {
	speech, err := wav.Read(bytes.NewReader(testdata.Speech), timeLimit)
	if err != nil {
		return nil, fmt.Errorf("alice's clip: %w", err)
	}
	reply, err := wav.Read(bytes.NewReader(testdata.Reply), timeLimit)
	if err != nil {
		return nil, fmt.Errorf("bob's clip: %w", err)
	}
	return []turn{{alice, speech}, {bob, reply}}, nil
}

// play is the story of the demo. It returns the codec of the call.
func (c *crew) play(ctx context.Context, turns []turn) (string, error) {
	if c.options.Server == "" {
		c.narrate(fmt.Sprintf("alice, bob and carol start, each a monpd on loopback, in group %s (%s).", groupName, c.address))
	} else {
		if err := c.startServer(ctx); err != nil {
			return "", err
		}
		c.narrate(fmt.Sprintf("mcptt-server starts at %v. alice, bob and carol log on to it, each a monpd, in group %s.", c.server.address, groupName))
	}
	for _, name := range []string{alice, bob, carol} {
		if err := c.start(ctx, name); err != nil {
			return "", err
		}
	}

	if err := c.awaitAffiliation(ctx); err != nil {
		return "", err
	}

	c.narrate("alice calls the group.")
	if err := c.radio(alice).do(ctx, api.VerbCall, nil); err != nil {
		return "", err
	}
	call, err := c.awaitFreeFloor(ctx)
	if err != nil {
		return "", err
	}

	for _, t := range turns {
		c.narrate(fmt.Sprintf("%s speaks for %.1f s.", t.talker, float64(len(t.speech))/media.SampleRate))
		if err := c.radio(t.talker).do(ctx, api.VerbSay, t.speech); err != nil {
			return "", err
		}
		if _, err := c.awaitFreeFloor(ctx); err != nil {
			return "", err
		}
		if err := c.awaitPlayout(ctx); err != nil {
			return "", err
		}
	}

	c.narrate("All three hang up.")
	for _, r := range c.radios {
		if err := r.do(ctx, api.VerbHangup, nil); err != nil {
			return "", err
		}
	}
	return call.Codec, nil
}

// awaitFreeFloor waits until every radio is in the call and finds its floor
// free, and returns the call as the last one sees it.
func (c *crew) awaitFreeFloor(ctx context.Context) (call api.Call, err error) {
	for _, r := range c.radios {
		err := await(ctx, r.name+" to be in the call with its floor free", func() (bool, error) {
			status, err := r.client.Status(ctx)
			i := slices.IndexFunc(status.Calls, func(call api.Call) bool { return call.Active && call.Floor == api.FloorSilence })
			if i >= 0 {
				call = status.Calls[i]
			}
			return i >= 0, err
		})
		if err != nil {
			return call, err
		}
	}
	return call, nil
}

// awaitPlayout waits until carol's recording stops growing: the end of a burst
// is still in her jitter buffer when its floor is freed.
func (c *crew) awaitPlayout(ctx context.Context) error {
	const quiet = 300 * time.Millisecond
	size, since := int64(0), time.Now()
	return await(ctx, "carol's speaker to fall silent", func() (bool, error) {
		if info, err := os.Stat(c.recordingPath()); err == nil && info.Size() != size {
			size, since = info.Size(), time.Now()
		}
		return time.Since(since) >= quiet, nil
	})
}

// await polls done until it is true or fails.
func await(ctx context.Context, what string, done func() (bool, error)) error {
	const patience = 15 * time.Second
	deadline := time.After(patience)
	for {
		if ok, err := done(); err != nil {
			return fmt.Errorf("waiting for %s: %w", what, err)
		} else if ok {
			return nil
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-deadline:
			return fmt.Errorf("waited %v for %s", patience, what)
		case <-time.After(20 * time.Millisecond):
		}
	}
}
