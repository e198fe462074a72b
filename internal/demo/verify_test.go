package demo

import (
	"slices"
	"testing"

	"github.com/monpd/monpd/internal/wav"
)

func TestVerify(t *testing.T) {
	turns, err := loadTurns()
	if err != nil {
		t.Fatal(err)
	}
	first, second := turns[0].speech, turns[1].speech
	both := slices.Concat(first, second)
	for name, tc := range map[string]struct {
		heard []int16
		ok    bool
	}{
		"both":             {both, true},
		"both, with a gap": {slices.Concat(first, make([]int16, 12345), second), true},
		"alice only":       {first, false},
		"bob only":         {second, false},
		"twice":            {slices.Concat(both, both), false},
		"silence as long":  {make([]int16, len(both)), false},
		"nothing":          {nil, false},
	} {
		if spoken, heard, err := verify(turns, wav.Encode(tc.heard)); (err == nil) != tc.ok {
			t.Errorf("%s: spoken %v, heard %v, error %v", name, spoken, heard, err)
		}
	}
}
