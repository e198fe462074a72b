package sipua

import (
	"slices"
	"testing"
)

func TestOwnersFollowTheirDialogs(t *testing.T) {
	e := New(Config{})
	var dialogs []*Dialog
	for _, owner := range []string{"ben", "ana", "ana", ""} {
		d := e.NewDialog(Target{Hop: hopAt(1)}, "")
		d.Owner = owner
		d.open()
		dialogs = append(dialogs, d)
	}
	want := func(port int, owners ...string) {
		t.Helper()
		if got := e.Owners(hopAt(port)); !slices.Equal(got, owners) {
			t.Errorf("port %d has %q, want %q", port, got, owners)
		}
	}
	want(1, "ana", "ben")
	dialogs[0].Move(hopAt(2))
	want(1, "ana")
	want(2, "ben")
	for _, d := range dialogs {
		d.Close()
		d.Move(hopAt(3))
	}
	if len(e.flows) != 0 || len(e.dialogs) != 0 {
		t.Errorf("%d flows and %d dialogs are left", len(e.flows), len(e.dialogs))
	}
}
