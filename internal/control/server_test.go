package control_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/control"
	"github.com/monpd/monpd/internal/control/controltest"
)

func subscribe(t *testing.T, d *controltest.Daemon) *control.Stream {
	t.Helper()
	stream, err := control.NewClient(d.Socket).Events(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stream.Close)
	return stream
}

func TestAClientsDeathEndsItsCommand(t *testing.T) {
	const megabyte = 1 << 20
	for name, tc := range map[string]struct{ verb, body string }{
		"no body":               {"press", ""},
		"JSON":                  {"press", `{"target":"fire"}` + strings.Repeat(" ", 30000)},
		"long recording":        {"say", wavHeader + strings.Repeat("\x00", 4*megabyte)},
		"chunk after the sound": {"say", tinyWAV + "LIST\x00\x00\x10\x00" + strings.Repeat("\x00", megabyte)},
	} {
		t.Run(name, func(t *testing.T) {
			ended := make(chan error, 1)
			d := controltest.Start(t, controltest.Radio{OnDo: func(ctx context.Context, cmd api.Command) (api.Result, error) {
				defer func() { ended <- ctx.Err() }()
				return block(ctx, cmd)
			}})
			conn := send(t, d.Socket, "POST /v1/"+tc.verb, tc.body)
			receive(t, d.Commands)
			conn.Close()
			if err := receive(t, ended); !errors.Is(err, context.Canceled) {
				t.Errorf("the context ended with %v", err)
			}
		})
	}
}

func TestHalfARecordingIsNotSpoken(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: d.Socket})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_, err = fmt.Fprint(conn, "POST /v1/say HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n"+tinyWAV)
	if err := errors.Join(err, conn.CloseWrite()); err != nil {
		t.Fatal(err)
	}
	if status, _, body := answer(t, conn); status != 400 || !strings.Contains(body, "cut short") || len(d.Commands) > 0 {
		t.Errorf("%d %s, with %d commands", status, body, len(d.Commands))
	}
}

func TestLimitsLeaveRoomForARelease(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{OnDo: func(ctx context.Context, cmd api.Command) (api.Result, error) {
		if cmd.Verb == api.VerbSay {
			return block(ctx, cmd)
		}
		return api.Result{}, nil
	}})
	for range control.MaxStreams {
		subscribe(t, d)
	}
	for range control.MaxRecordings {
		send(t, d.Socket, "POST /v1/say", tinyWAV)
		receive(t, d.Commands)
	}
	client := control.NewClient(d.Socket)
	_, err := client.Events(t.Context())
	wantFailure(t, err, api.CodeBusy, "streams")
	_, err = client.Do(t.Context(), api.Command{Verb: api.VerbSay, Speech: make([]int16, 1<<20)})
	wantFailure(t, err, api.CodeBusy, "recordings")
	if _, err := client.Do(t.Context(), api.Command{Verb: api.VerbRelease}); err != nil {
		t.Error(err)
	}
	if status, err := client.Status(t.Context()); err != nil || status.Limits[api.LimitAPIClients] != 2 {
		t.Errorf("the limits are %v (%v), want both refusals", status.Limits, err)
	}
}

func TestOneConnectionTooManyIsRefusedAndCounted(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	var conns []net.Conn
	for range control.MaxConnections {
		conns = append(conns, send(t, d.Socket, "GET /v1/peers", ""))
	}
	client := control.NewClient(d.Socket)
	_, err := client.Status(t.Context())
	wantFailure(t, err, api.CodeBusy, "128 clients")

	answer(t, conns[0])
	fmt.Fprint(conns[0], "GET /v1/status HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
	if _, _, body := answer(t, conns[0]); !strings.Contains(body, `"limits":{"api-clients":1}`) {
		t.Errorf("the status is %s", body)
	}
	if _, err := io.ReadAll(conns[0]); err != nil {
		t.Fatal(err)
	}
	if status, _, body := answer(t, send(t, d.Socket, "GET /v1/peers", "")); status != 200 {
		t.Errorf("with a connection closed, got %d %s", status, body)
	}
}

func TestALargeBodyIsCounted(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	answer(t, send(t, d.Socket, "POST /v1/press", strings.Repeat(" ", 64<<10+1)))
	if status, err := control.NewClient(d.Socket).Status(t.Context()); err != nil || status.Limits[api.LimitAPIBody] != 1 {
		t.Errorf("the limits are %v (%v)", status.Limits, err)
	}
}

func TestAStalledStreamIsToldWhatItMissed(t *testing.T) {
	d := controltest.Start(t, controltest.Radio{})
	stream := subscribe(t, d)
	for range 5000 {
		d.Hub.Publish(api.Event{Event: api.EventIdle, Message: strings.Repeat("x", 1000)})
	}
	d.Hub.Publish(api.Event{Event: api.EventTalker})
	seen := make(map[api.EventKind]int)
	for seen[api.EventTalker] == 0 {
		event, err := stream.Next()
		if err != nil {
			t.Fatal(err)
		}
		seen[event.Event]++
	}
	if seen[api.EventOverflow] == 0 || seen[api.EventIdle] == 5000 {
		t.Errorf("the reader saw %v", seen)
	}
}

func TestShutdownDeliversEventsAndReplies(t *testing.T) {
	finish := make(chan struct{})
	d := controltest.Start(t, controltest.Radio{OnDo: func(context.Context, api.Command) (api.Result, error) {
		<-finish
		return api.Result{Message: "late"}, nil
	}})
	stream := subscribe(t, d)
	conn := send(t, d.Socket, "POST /v1/press", "")
	receive(t, d.Commands)
	for i := range 100 {
		d.Hub.Publish(api.Event{Message: strconv.Itoa(i)})
	}
	stopped := make(chan error, 1)
	go func() { stopped <- d.Shutdown(t.Context()) }()

	for i := range 100 {
		if event, err := stream.Next(); err != nil || event.Message != strconv.Itoa(i) {
			t.Fatalf("event %d: %+v, %v", i, event, err)
		}
	}
	_, err := stream.Next()
	wantFailure(t, err, control.CodeNoDaemon, "has shut down")
	close(finish)
	if status, _, body := answer(t, conn); status != 200 || !strings.Contains(body, "late") {
		t.Errorf("%d %s", status, body)
	}
	if err := receive(t, stopped); err != nil {
		t.Error(err)
	}
}
