package control_test

import (
	"context"
	"encoding/json"
	"errors"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/control/controltest"
	"github.com/monpd/monpd/internal/testkit"
)

func TestCommandsReachTheRadio(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	for _, tc := range []struct {
		path, body string
		want       api.Command
	}{
		{"call", `{"target": "fire"}` + "\n", api.Command{Verb: "call", Target: "fire"}},
		{"call", `{"target": "bob", "manual": true, "no_floor": true}`, api.Command{Verb: "call", Target: "bob", Manual: true, NoFloor: true}},
		{
			"call", `{"target": "bob", "first_to_answer": true, "others": ["carol"]}`,
			api.Command{Verb: "call", Target: "bob", FirstToAnswer: true, Others: []string{"carol"}},
		},
		{"call", `{"broadcast": true}`, api.Command{Verb: "call", Broadcast: true}},
		{"call", `{"imminent_peril": true}`, api.Command{Verb: "call", ImminentPeril: true}},
		{"upgrade", `{"emergency": true}`, api.Command{Verb: "upgrade", Emergency: true}},
		{"downgrade", "", api.Command{Verb: "downgrade"}},
		{"alert", `{"cancel": true}`, api.Command{Verb: "alert", Cancel: true}},
		{"location", `{"position": {"latitude": 0, "longitude": -2.5}}`, api.Command{Verb: "location", Position: &api.Position{Longitude: -2.5}}},
		{"select", `{"target": "fire"}`, api.Command{Verb: "select", Target: "fire"}},
		{"replay", `{"entry": 7}`, api.Command{Verb: "replay", Entry: 7}},
		{"volume", `{"volume": 0}`, api.Command{Verb: "volume", Volume: new(0)}},
		{"press", `{"hold": true}`, api.Command{Verb: "press", Hold: true}},
		{"accept", "", api.Command{Verb: "accept"}},
		{"reject", "{}", api.Command{Verb: "reject"}},
		{"hangup", " \n", api.Command{Verb: "hangup"}},
		{"press", "", api.Command{Verb: "press"}},
		{"release", "", api.Command{Verb: "release"}},
		{"say?target=sip%3Aa%2Bb", tinyWAV, api.Command{Verb: "say", Target: "sip:a+b", Speech: []int16{1, -2}}},
	} {
		status, _, body := answer(t, send(t, d.Socket, "POST /v1/"+tc.path, tc.body))
		if want := `{"message":"` + string(tc.want.Verb) + ` done"}` + "\n"; status != 200 || body != want {
			t.Fatalf("%s: %d %s", tc.path, status, body)
		}
		if got := receive(t, d.Commands); !reflect.DeepEqual(got, tc.want) {
			t.Errorf("%s: the radio got %+v", tc.path, got)
		}
	}
}

func TestBadRequestsNeverReachTheRadio(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	for _, tc := range []struct {
		request, body string
		status        int
		text, allow   string
	}{
		{"GET /", "", 404, "/v1/status", ""},
		{"GET /v2/status", "", 404, "/v2/status", ""},
		{"POST /v1/shout", "", 404, "/v1/say", ""},
		{"GET /v1/press", "", 405, "use POST", "POST"},
		{"POST /v1/status", "", 405, "use GET", "GET"},
		{"POST /v1/press?target=fire", "", 400, `parameter "target"`, ""},
		{"POST /v1/say?targt=fire", tinyWAV, 400, `parameter "targt"`, ""},
		{"POST /v1/say?target=a&target=b", tinyWAV, 400, "repeated", ""},
		{"POST /v1/say?target=%zz", tinyWAV, 400, "percent-encode", ""},
		{"POST /v1/call", `{"targt": "fire"}`, 400, `"targt"`, ""},
		{"POST /v1/call", `{"target": 1}`, 400, "cannot read the body", ""},
		{"POST /v1/call", `{"target": "fi`, 400, "cannot read the body", ""},
		{"POST /v1/press", `{"emergency": true}`, 400, `press takes no field "emergency"`, ""},
		{"POST /v1/accept", `{"imminent_peril": true}`, 400, `"imminent_peril"`, ""},
		{"POST /v1/press", `{"broadcast": true}`, 400, `"broadcast"`, ""},
		{"POST /v1/press", `{"target": "bob", "first_to_answer": true}`, 400, `"first_to_answer"`, ""},
		{"POST /v1/hangup", `{"target": "bob", "others": ["carol"]}`, 400, `"others"`, ""},
		{"POST /v1/call", `{"cancel": true}`, 400, `"cancel"`, ""},
		{"POST /v1/call", `{"hold": true}`, 400, `"hold"`, ""},
		{"POST /v1/press", `{"volume": 0}`, 400, `"volume"`, ""},
		{"POST /v1/replay", `{"target": "fire"}`, 400, `"target"`, ""},
		{"POST /v1/alert", `{"position": {"latitude": 1, "longitude": 2}}`, 400, `"position"`, ""},
		{"POST /v1/location", `{"position": {"latitude": 48.2}}`, 400, "needs both", ""},
		{"POST /v1/location", `{"position": {"lat": 1, "lon": 2}}`, 400, `"lat"`, ""},
		{"POST /v1/call", `{} {}`, 400, "goes on after", ""},
		{"POST /v1/call", strings.Repeat(" ", 65537), 413, "65536 bytes", ""},
		{"POST /v1/say", "this is a text file, not a sound", 400, "WAV", ""},
	} {
		status, header, body := answer(t, send(t, d.Socket, tc.request, tc.body))
		var failure api.Error
		err := json.Unmarshal([]byte(body), &failure)
		if err != nil || status != tc.status || failure.Code != api.CodeUsage || !strings.Contains(failure.Message, tc.text) ||
			header.Get("Allow") != tc.allow || header.Get("Content-Type") != "application/json" {
			t.Errorf("%s %.20q: %d %v %s", tc.request, tc.body, status, header, body)
		}
	}
	if len(d.Commands) > 0 {
		t.Errorf("the radio got %+v", <-d.Commands)
	}
}

func TestFailureStatuses(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{OnDo: func(_ context.Context, cmd api.Command) (api.Result, error) {
		if cmd.Target == "internal" {
			return api.Result{}, errors.New("not an api.Error")
		}
		return api.Result{}, &api.Error{Code: api.Code(cmd.Target), Message: "no"}
	}})
	for code, want := range map[string]int{
		"usage": 400, "unknown-target": 404, "no-call": 409, "denied": 409, "revoked": 409,
		"busy": 409, "cancelled": 409, "media": 503, "network": 503, "internal": 500,
		"rejected": 409, "no-answer": 504, "unreachable": 504, "forbidden": 403, "not-found": 404,
	} {
		status, _, body := answer(t, send(t, d.Socket, "POST /v1/press", `{"target":"`+code+`"}`))
		if status != want || !strings.HasPrefix(body, `{"code":"`+code+`","message":"no`) {
			t.Errorf("%s: %d %s", code, status, body)
		}
	}
}

func TestCurl(t *testing.T) {
	curl := testkit.NeedTool(t, "curl")
	d := controltest.Start(t, controltest.Radio{State: api.Status{User: "a\u202e\u009b"}})
	for want, args := range map[string][]string{
		`{"user":"a\u202e\u009b",`: {"http://monpd/v1/status"},
		"[]\n":                     {"http://monpd/v1/peers"},
		`{"message":"call done"}`:  {"-d", `{"target":"fire"}`, "http://monpd/v1/call"},
		`{"message":"press done"}`: {"-X", "POST", "http://monpd/v1/press"},
		`{"message":"say done"}`:   {"--data-binary", "@" + testkit.Testdata(t, "speech.wav"), "http://monpd/v1/say?target=fire"},
	} {
		out, err := exec.CommandContext(t.Context(), curl, append([]string{"-qsS", "--noproxy", "*", "--unix-socket", d.Socket}, args...)...).CombinedOutput()
		if err != nil || !strings.HasPrefix(string(out), want) {
			t.Errorf("curl %v: %s, %v", args, out, err)
		}
	}
}
