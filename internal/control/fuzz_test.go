package control

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/monpd/monpd/internal/api"
)

// willing is a radio that does whatever it is asked.
type willing struct{}

func (willing) Do(context.Context, api.Command) (api.Result, error) { return api.Result{}, nil }
func (willing) Status(context.Context) (api.Status, error)          { return api.Status{}, nil }
func (willing) Peers(context.Context) ([]api.Peer, error)           { return nil, nil }
func (willing) History(context.Context) ([]api.Entry, error)        { return nil, nil }
func (willing) Reach(context.Context) (api.Reach, error)            { return api.Reach{}, nil }

// recorder takes a deadline, without which no body would be read.
type recorder struct{ *httptest.ResponseRecorder }

func (recorder) SetReadDeadline(time.Time) error { return nil }

// FuzzCommands wants every command answered in JSON, and no fault blamed on the daemon.
func FuzzCommands(f *testing.F) {
	handler := NewServer(willing{}, NewHub(), slog.New(slog.DiscardHandler)).http.Handler
	post := func(route string, body []byte) *httptest.ResponseRecorder {
		request, err := http.NewRequestWithContext(context.Background(), http.MethodPost, "http://monpd/v1/"+route, bytes.NewReader(body))
		if err != nil {
			return nil
		}
		answer := httptest.NewRecorder()
		handler.ServeHTTP(recorder{answer}, request)
		return answer
	}
	for route, body := range map[string]string{
		"call":            `{"target": "bob", "first_to_answer": true, "others": ["carol"]}`,
		"location":        `{"position": {"latitude": 1e9, "longitude": 0}}`,
		"say?target=fire": "RIFF\x28\x00\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x80\x3e\x00\x00\x00\x7d\x00\x00\x02\x00\x10\x00data\x04\x00\x00\x00abcd",
	} {
		if answer := post(route, []byte(body)); answer.Code != http.StatusOK {
			f.Fatalf("the seed for %s does not reach the radio: %s", route, answer.Body)
		}
		f.Add(route, []byte(body))
	}
	f.Fuzz(func(t *testing.T, route string, body []byte) {
		answer := post(route, body)
		if answer != nil && (answer.Code >= 500 || !json.Valid(answer.Body.Bytes()) || strings.ContainsRune(answer.Body.String(), '\x1b')) {
			t.Errorf("%d %q", answer.Code, answer.Body)
		}
	})
}
