package control

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/monpd/monpd/internal/api"
	"github.com/monpd/monpd/internal/jsonline"
)

func reply[T any](w http.ResponseWriter, status int, body T) {
	// Either call fails only if the client has gone, and then nobody is left
	// to tell.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(patience))
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = jsonline.Write(w, body)
}

// refusalError is the server's own refusal of a request, with its HTTP status.
type refusalError struct {
	status int
	body   api.Error
}

func (e *refusalError) Error() string { return e.body.Message }

func refuse(status int, code api.Code, message string) error {
	return &refusalError{status, api.Error{Code: code, Message: message}}
}

// fail answers r with err, always in the form of an api.Error.
func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if refusal, ok := errors.AsType[*refusalError](err); ok {
		s.refused.count(refusal.status)
		reply(w, refusal.status, refusal.body)
		return
	}
	failure, ok := errors.AsType[*api.Error](err)
	switch {
	case ok:
	case errors.Is(err, context.Canceled):
		failure = &api.Error{Code: api.CodeCancelled, Message: "the request was cancelled; keep the connection open until the answer comes"}
	default:
		s.log.Error("control request failed", "path", r.URL.Path, "error", err)
		failure = &api.Error{Code: api.CodeInternal, Message: err.Error() + "; see the daemon's log"}
	}
	reply(w, httpStatus(failure.Code), failure)
}

func httpStatus(code api.Code) int {
	switch code {
	case api.CodeUsage:
		return http.StatusBadRequest
	case api.CodeForbidden:
		return http.StatusForbidden
	case api.CodeUnknownTarget, api.CodeNotFound:
		return http.StatusNotFound
	case api.CodeMedia, api.CodeNetwork:
		return http.StatusServiceUnavailable
	case api.CodeNoAnswer, api.CodeUnreachable:
		return http.StatusGatewayTimeout
	case api.CodeInternal:
		return http.StatusInternalServerError
	default:
		// A sound request that the state of the radio or of the call rules out.
		return http.StatusConflict
	}
}
