package control

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/monpd/monpd/internal/api"
)

// prefix starts every path of this version of the API.
const prefix = "/v1/"

// route is one path of the API.
type route struct {
	method string
	name   string
	// params are the query parameters that it takes.
	params []string
	// serve writes the answer, or writes nothing and returns an error.
	serve func(http.ResponseWriter, *http.Request) error
}

// routes is the whole API.
func (s *Server) routes() []route {
	return []route{
		query("status", s.status),
		list("peers", s.radio.Peers),
		list("history", s.radio.History),
		query("reach", s.radio.Reach),
		{method: http.MethodGet, name: "metrics", serve: s.serveMetrics},
		{method: http.MethodGet, name: "events", serve: s.serveEvents},
		s.command(api.VerbCall),
		s.command(api.VerbAccept),
		s.command(api.VerbReject),
		s.command(api.VerbHangup),
		s.command(api.VerbPress),
		s.command(api.VerbRelease),
		s.command(api.VerbUpgrade),
		s.command(api.VerbDowngrade),
		s.command(api.VerbAlert),
		s.command(api.VerbLocation),
		s.command(api.VerbSelect),
		s.command(api.VerbReplay),
		s.command(api.VerbVolume),
		{method: http.MethodPost, name: string(api.VerbSay), params: []string{"target"}, serve: s.serveSay},
	}
}

// query is a route that answers with what ask returns.
func query[T any](name string, ask func(context.Context) (T, error)) route {
	return route{method: http.MethodGet, name: name, serve: func(w http.ResponseWriter, r *http.Request) error {
		answer, err := ask(r.Context())
		if err != nil {
			return err
		}
		reply(w, http.StatusOK, answer)
		return nil
	}}
}

// list is query for a list, which is never null in JSON.
func list[T any](name string, ask func(context.Context) ([]T, error)) route {
	return query(name, func(ctx context.Context) ([]T, error) {
		items, err := ask(ctx)
		return append([]T{}, items...), err
	})
}

// dispatch stands in for http.ServeMux, whose refusals are not JSON.
func (s *Server) dispatch(routes []route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		i := slices.IndexFunc(routes, func(rt route) bool { return r.URL.Path == prefix+rt.name })
		if i < 0 {
			s.fail(w, r, unknownRoute(r, routes))
		} else if err := routes[i].checkAndServe(w, r); err != nil {
			s.fail(w, r, err)
		}
	}
}

func (rt route) checkAndServe(w http.ResponseWriter, r *http.Request) error {
	if r.Method != rt.method {
		w.Header().Set("Allow", rt.method)
		return refuse(http.StatusMethodNotAllowed, api.CodeUsage,
			fmt.Sprintf("%s does not take %s; use %s", r.URL.Path, r.Method, rt.method))
	}
	if err := checkParams(r.URL, rt.params); err != nil {
		return err
	}
	return rt.serve(w, r)
}

func unknownRoute(r *http.Request, routes []route) error {
	paths := make([]string, len(routes))
	for i, rt := range routes {
		paths[i] = prefix + rt.name
	}
	return refuse(http.StatusNotFound, api.CodeUsage,
		fmt.Sprintf("this daemon has no route %q; use one of %s", r.URL.Path, strings.Join(paths, ", ")))
}
