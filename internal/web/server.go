// Package web serves the routes. It speaks HTTP, and decides nothing that a domain should.
package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/web/caller"
	"github.com/lockstep/lockstep/internal/web/playground"
	"github.com/lockstep/lockstep/internal/web/transport"
)

// Options is what the routes are served from.
type Options struct {
	Platform *platform.Platform
	Engine   *graph.Engine
	Callers  *caller.Callers
	Origins  caller.Origins
	// Routes are further handlers, by their ServeMux pattern.
	Routes map[string]http.Handler
}

// Server is the handler for every route.
type Server struct {
	http.Handler
	graphql   *transport.Handler
	readiness readiness
}

// New returns the server. Close it when done.
func New(o Options) *Server {
	s := &Server{graphql: transport.New(o.Platform, o.Engine, o.Callers, o.Origins)}
	s.readiness.platform = o.Platform
	files := fileRoutes{files: o.Platform.Files, callers: o.Callers, logger: o.Platform.Logger}

	mux := http.NewServeMux()
	mux.Handle("/graphql", s.graphql)
	mux.HandleFunc("PUT /files/{hash}", files.upload)
	mux.HandleFunc("GET /files/{hash}", files.download)
	mux.Handle("GET /playground", playground.Handler())
	mux.Handle("GET /playground/", playground.Handler())
	mux.Handle("GET /{$}", http.RedirectHandler("/playground", http.StatusFound))
	mux.HandleFunc("GET /healthz", answerOK)
	mux.Handle("GET /readyz", &s.readiness)
	mux.Handle("GET /metrics", promhttp.HandlerFor(o.Platform.Metrics, promhttp.HandlerOpts{}))
	for pattern, handler := range o.Routes {
		mux.Handle(pattern, handler)
	}
	s.Handler = o.Callers.Describe(observe(o.Platform, o.Origins.Wrap(mux)))
	return s
}

// Withdraw makes /readyz fail, so that a load balancer sends no more. The other routes go on serving.
func (s *Server) Withdraw() { s.readiness.withdrawn.Store(true) }

// Close ends the open streams, telling their clients to reconnect.
func (s *Server) Close() { s.graphql.Close() }
