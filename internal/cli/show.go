package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/monpd/monpd/internal/jsonline"
	"github.com/monpd/monpd/internal/plain"
)

// show prints value as JSON, or else the text that describe makes. All that a
// command prints goes through here, so no peer's text reaches a terminal raw.
func show[T any](s *session, value T, describe func(*table)) error {
	var err error
	if s.json {
		err = jsonline.Write(s.Stdout, value)
	} else {
		var t table
		describe(&t)
		err = t.writeTo(s.Stdout)
	}
	if err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}

// table is text for people: rows of escaped cells, in aligned columns.
type table struct {
	text strings.Builder
}

func (t *table) row(cells ...string) {
	for i, cell := range cells {
		if i > 0 {
			t.text.WriteByte('\t')
		}
		t.text.WriteString(plain.Text(cell))
	}
	t.text.WriteByte('\n')
}

func (t *table) writeTo(w io.Writer) error {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, t.text.String()); err != nil {
		return err
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(w, aligned.String())
	return err
}
