package daemon

import (
	"context"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/config"
	"github.com/monpd/monpd/internal/keys"
	"github.com/monpd/monpd/internal/ue"
)

// startKeys follows the hardware keys until ctx ends.
func startKeys(ctx context.Context, cfg config.Keys, lp *loop) {
	pad := &keypad{radio: lp.radio, tones: &lp.sound.tones, post: lp.post}
	var bindings []keys.Binding
	bind := func(key config.Key, part ue.Part, act func(keys.Action)) {
		bindings = append(bindings, keys.Binding{
			Key:    key.Key,
			Report: func(err error) { lp.post(func() { lp.radio.Retell(part, err) }) },
			Act:    func(a keys.Action) { lp.post(func() { act(a) }) },
		})
	}
	bind(cfg.Talk, ue.PartTalkKey, pad.talk)
	bind(cfg.Emergency, ue.PartEmergencyKey, pad.emergency)
	context.AfterFunc(ctx, keys.Watch(bindings...))
}

// keypad turns what the keys do into commands. Only the loop calls it.
type keypad struct {
	radio *ue.Radio
	tones *tones
	post  func(task func())
	// press is the talk key's request, until its talk is over.
	press *ue.Request
}

func (k *keypad) talk(a keys.Action) {
	switch {
	case a == keys.Pressed:
		k.radio.Report(ue.PartTalkKey, nil)
		k.press = k.request(ue.PartTalkKey, api.Command{Verb: api.VerbPress, Hold: true})
		k.radio.Do(k.press)
	case k.press == nil:
		// The press was refused or its talk is over, and any other talk is not the key's.
	case a == keys.Released:
		k.radio.Do(k.request(ue.PartTalkKey, api.Command{Verb: api.VerbRelease}))
	case a == keys.Lost:
		k.radio.Cancel(k.press)
		k.press = nil
		k.tones.keyFailed()
	}
}

// emergency tries both ways of getting help, whatever becomes of the other.
func (k *keypad) emergency(a keys.Action) {
	if a == keys.Pressed {
		k.radio.Report(ue.PartEmergencyKey, nil)
		k.radio.Do(k.request(ue.PartEmergencyKey, api.Command{Verb: api.VerbAlert}))
		k.radio.Do(k.request(ue.PartEmergencyKey, api.Command{Verb: api.VerbCall, Emergency: true}))
	}
}

// request returns a command whose failure is heard. A key has no client to read the
// reason, so one that no event has given is the key's problem until its next press.
func (k *keypad) request(part ue.Part, c api.Command) *ue.Request {
	q := &ue.Request{Command: c}
	q.Reply = func(_ api.Result, err *api.Error) {
		if k.press == q {
			k.press = nil
		}
		if err == nil {
			if part == ue.PartEmergencyKey {
				k.tones.helpCalled()
			}
			return
		}
		k.tones.keyFailed()
		if err.Code != api.CodeCancelled && err.Message != k.tones.refusal {
			k.post(func() { k.radio.Retell(part, err) })
		}
	}
	return q
}
