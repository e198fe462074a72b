package cli

import (
	"context"

	urfave "github.com/urfave/cli/v2"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/control"
)

// session is one run of monpctl.
type session struct {
	Env
	app  *urfave.App
	args urfave.Args
	json bool
}

func (s *session) client() *control.Client { return control.NewClient(s.Sockets...) }

// do sends a command and shows its result.
func (s *session) do(ctx context.Context, cmd api.Command) error {
	if cmd.Verb == api.VerbPress || cmd.Verb == api.VerbSay {
		defer s.reportQueue(ctx)()
	}
	result, err := s.client().Do(ctx, cmd)
	if err != nil {
		return err
	}
	return show(s, result, func(t *table) { t.row(result.Message) })
}
