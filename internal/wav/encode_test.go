package wav

import "testing"

func TestEncode(t *testing.T) {
	const want = "RIFF\x28\x00\x00\x00WAVE" + mono16 + twoSamples
	if got := Encode([]int16{1, -2}); string(got) != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
