package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/wav"
)

// queryTimeout is how long a query waits for a daemon that has frozen. Commands
// have no such limit: a call may ring, and a recording play, for minutes.
const queryTimeout = 10 * time.Second

// Client is a Radio at the far end of a control socket. Its errors are
// *api.Error. It is safe for concurrent use, and keeps no connection between
// requests, so it needs no closing and outlasts a restart of the daemon.
type Client struct {
	transport *http.Transport
}

// NewClient returns a client of the first of sockets on which a daemon listens.
func NewClient(sockets ...string) *Client {
	return &Client{&http.Transport{
		DisableKeepAlives: true,
		DialContext:       func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx, sockets) },
	}}
}

// Do gives the radio a command and waits for the outcome. If ctx ends first,
// the daemon undoes a pending press or say.
func (c *Client) Do(ctx context.Context, cmd api.Command) (api.Result, error) {
	if cmd.Verb == api.VerbSay {
		path := string(cmd.Verb) + "?target=" + url.QueryEscape(cmd.Target)
		return exchange[api.Result](ctx, c, http.MethodPost, path, wav.Encode(cmd.Speech))
	}
	body, err := json.Marshal(cmd)
	if err != nil {
		return api.Result{}, &api.Error{Code: api.CodeUsage, Message: "cannot encode the command: " + err.Error()}
	}
	return exchange[api.Result](ctx, c, http.MethodPost, string(cmd.Verb), body)
}

// Status returns the radio's state.
func (c *Client) Status(ctx context.Context) (api.Status, error) {
	return ask[api.Status](ctx, c, "status")
}

// Peers returns the users whom the radio knows.
func (c *Client) Peers(ctx context.Context) ([]api.Peer, error) {
	return ask[[]api.Peer](ctx, c, "peers")
}

// History returns recent calls, bursts and alerts, oldest first.
func (c *Client) History(ctx context.Context) ([]api.Entry, error) {
	return ask[[]api.Entry](ctx, c, "history")
}

// Reach has the daemon test multicast, which takes a moment.
func (c *Client) Reach(ctx context.Context) (api.Reach, error) {
	return ask[api.Reach](ctx, c, "reach")
}

func ask[T any](ctx context.Context, c *Client, name string) (T, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, queryTimeout,
		noDaemon(fmt.Sprintf("monpd did not answer within %v; see its log, and restart it", queryTimeout)))
	defer cancel()
	return exchange[T](ctx, c, http.MethodGet, name, nil)
}

// exchange makes a request that has one answer.
func exchange[T any](ctx context.Context, c *Client, method, path string, body []byte) (T, error) {
	var answer T
	r, err := c.open(ctx, method, path, body)
	if err != nil {
		return answer, err
	}
	defer func() { _ = r.Close() }()
	raw, err := io.ReadAll(r)
	if err != nil {
		return answer, broken(ctx, err)
	}
	if err := json.Unmarshal(raw, &answer); err != nil {
		return answer, unintelligible(err.Error())
	}
	return answer, nil
}

// open makes a request and returns the body of a successful answer.
func (c *Client) open(ctx context.Context, method, path string, body []byte) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://monpd"+prefix+path, bytes.NewReader(body))
	if err != nil {
		return nil, &api.Error{Code: api.CodeUsage, Message: err.Error()}
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return nil, broken(ctx, err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	var failure api.Error
	if json.NewDecoder(response.Body).Decode(&failure) != nil || failure.Code == "" {
		return nil, unintelligible("HTTP status " + response.Status)
	}
	return nil, &failure
}

// broken explains why a connection failed or ended early.
func broken(ctx context.Context, err error) error {
	if failure, ok := errors.AsType[*api.Error](errors.Join(context.Cause(ctx), err)); ok {
		return failure
	}
	if ctx.Err() != nil {
		return &api.Error{Code: api.CodeCancelled, Message: "interrupted before monpd had answered"}
	}
	return noDaemon(fmt.Sprintf("lost the connection to monpd (%v), which may have died; see its log, and start it again", err))
}

func unintelligible(detail string) error {
	return noDaemon(fmt.Sprintf("the answer on the socket is not monpd's (%s); check --socket or MONPD_SOCKET", detail))
}
