package daemon

import (
	"context"
	"fmt"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/ue"
	"github.com/monpd/monpd/internal/version"
)

// This file implements control.Radio: it carries each client's request into the
// loop and its answer back.

var errStopping = &api.Error{Code: api.CodeCancelled, Message: "monpd is stopping; start it again and retry"}

// await returns the loop's answer, unless the client or the loop goes first.
func await[T any](ctx context.Context, l *loop, answer <-chan T) (value T, err error) {
	select {
	case value = <-answer:
		return value, nil
	case <-ctx.Done():
		return value, &api.Error{Code: api.CodeCancelled, Message: "the client went away"}
	case <-l.stopped:
		if len(answer) > 0 {
			return <-answer, nil
		}
		return value, errStopping
	}
}

// ask runs query in the loop.
func ask[T any](ctx context.Context, l *loop, query func() T) (T, error) {
	answer := make(chan T, 1)
	l.post(func() { answer <- query() })
	return await(ctx, l, answer)
}

// Do runs a command to its outcome.
func (l *loop) Do(ctx context.Context, command api.Command) (api.Result, error) {
	if command.Verb == api.VerbVolume {
		return l.doVolume(ctx, command.Volume)
	}
	type outcome struct {
		result api.Result
		err    *api.Error
	}
	answer := make(chan outcome, 1)
	request := &ue.Request{Command: command, Reply: func(r api.Result, err *api.Error) { answer <- outcome{r, err} }}
	l.post(func() { l.radio.Do(request) })
	o, err := await(ctx, l, answer)
	if command.Verb == api.VerbAlert || command.Verb == api.VerbLocation {
		l.saver.Wait() // so that what the user is told would survive a crash
	}
	switch {
	case err != nil:
		l.post(func() { l.radio.Cancel(request) })
		return api.Result{}, err
	case o.err != nil:
		return api.Result{}, o.err
	}
	return o.result, nil
}

func (l *loop) doVolume(ctx context.Context, percent *int) (api.Result, error) {
	if percent != nil && (*percent < 0 || *percent > api.MaxVolume) {
		return api.Result{}, &api.Error{Code: api.CodeUsage, Message: fmt.Sprintf("the volume must be from 0 to %d, not %d", api.MaxVolume, *percent)}
	}
	return ask(ctx, l, func() api.Result {
		if percent != nil {
			l.sound.setVolume(*percent)
		}
		return api.Result{Message: fmt.Sprintf("volume %d%%", l.sound.volume())}
	})
}

// Status returns the radio's state.
func (l *loop) Status(ctx context.Context) (api.Status, error) {
	return ask(ctx, l, func() api.Status {
		s := l.radio.Status()
		s.Version, s.Interface, s.Audio.Volume = version.Version, l.link.Interface(), l.sound.volume()
		s.Audio.InputLevel, s.Audio.OutputLevel = l.sound.levels()
		if l.uplink != nil {
			l.uplink.countLimits(&s)
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		for cause, n := range l.discards {
			s.Discards[cause] += n
		}
		return s
	})
}

// Peers returns who has been heard.
func (l *loop) Peers(ctx context.Context) ([]api.Peer, error) { return ask(ctx, l, l.radio.Peers) }

// History returns recent calls, bursts and alerts.
func (l *loop) History(ctx context.Context) ([]api.Entry, error) { return ask(ctx, l, l.radio.History) }
