// Package web serves the routes. It speaks HTTP, and decides nothing that a domain should.
package web

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/web/caller"
	"github.com/lockstep/lockstep/internal/web/playground"
	"github.com/lockstep/lockstep/internal/web/transport"
)

const probeTimeout = 2 * time.Second

// Options is what the routes are served from.
type Options struct {
	Platform *platform.Platform
	Engine   *graph.Engine
	Callers  *caller.Callers
	Origins  caller.Origins
	Metrics  *prometheus.Registry
	// Routes are further handlers, by their ServeMux pattern.
	Routes map[string]http.Handler
}

// Server is the handler for every route.
type Server struct {
	http.Handler
	graphql *transport.Handler
}

// New returns the server. Close it when done.
func New(o Options) *Server {
	s := &Server{graphql: transport.New(o.Platform, o.Engine, o.Callers, o.Origins, o.Metrics)}
	files := fileRoutes{files: o.Platform.Files, callers: o.Callers, logger: o.Platform.Logger}

	mux := http.NewServeMux()
	mux.Handle("/graphql", s.graphql)
	mux.HandleFunc("PUT /files/{hash}", files.upload)
	mux.HandleFunc("GET /files/{hash}", files.download)
	mux.Handle("GET /playground", playground.Handler())
	mux.Handle("GET /playground/", playground.Handler())
	mux.Handle("GET /{$}", http.RedirectHandler("/playground", http.StatusFound))
	mux.Handle("GET /healthz", probe(o.Platform.Logger, func(context.Context) error { return nil }))
	mux.Handle("GET /readyz", probe(o.Platform.Logger, func(ctx context.Context) error {
		if s.graphql.Closed() {
			return http.ErrServerClosed
		}
		return o.Platform.DB.Ping(ctx)
	}))
	mux.Handle("GET /metrics", promhttp.HandlerFor(o.Metrics, promhttp.HandlerOpts{}))
	for pattern, handler := range o.Routes {
		mux.Handle(pattern, handler)
	}
	s.Handler = o.Callers.Describe(o.Origins.Wrap(mux))
	return s
}

// Close ends the open streams, telling their clients to reconnect, and makes /readyz fail.
func (s *Server) Close() { s.graphql.Close() }

func probe(logger *slog.Logger, check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), probeTimeout)
		defer cancel()
		if err := check(ctx); err != nil {
			logger.Warn("not ready", "error", err)
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		_, _ = w.Write([]byte("ok\n"))
	}
}
