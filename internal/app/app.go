// Package app reads the configuration and wires the parts together. It is the
// only package that knows them all.
package app

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/logging"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/web"
	"github.com/lockstep/lockstep/internal/web/caller"
)

// Environment is what the command or a test supplies.
type Environment struct {
	Logger       *slog.Logger
	Clock        *clock.Clock
	PasswordCost secret.Cost
	ObserveSQL   func(ctx context.Context, statement string)
	// Tracer is nil for no traces.
	Tracer trace.Tracer
}

// RealEnvironment returns the environment of a real server.
func RealEnvironment(logger *slog.Logger) Environment {
	return Environment{Logger: logger, Clock: &clock.Clock{}, PasswordCost: secret.DefaultCost}
}

// App is one node, wired but not yet serving.
type App struct {
	Platform *platform.Platform
	// Domains holds each domain's service.
	Domains *graph.Resolver

	config  Config
	callers *caller.Callers
	// routes are the handlers that domains add, by their ServeMux pattern.
	routes map[string]http.Handler
}

// Open connects to the stores and wires the domains. Close it when done.
func Open(ctx context.Context, config Config, env Environment) (*App, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	env.Logger = logging.Wrap(env.Logger, config.secrets()...)
	p, err := openPlatform(ctx, config, env)
	if err != nil {
		return nil, err
	}
	a := &App{
		Platform: p, config: config, routes: map[string]http.Handler{},
		Domains: &graph.Resolver{EventLog: p.Events, Files: p.Files},
	}
	// In this order, as a later domain may use an earlier one.
	for _, wire := range []func(context.Context) error{
		a.wireMetrics,
		a.wireAccounts,
		a.wireCAD,
		a.wireBilling,
		a.wireTrees,
		a.wireTriage,
		a.wireCases,
		a.wireWebhooks,
	} {
		if err := wire(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

// Close stops the background work and disconnects.
func (a *App) Close() error {
	a.Platform.Jobs.Close()
	if a.Domains.Hooks != nil {
		a.Domains.Hooks.Close()
	}
	a.Platform.Events.Close()
	return a.Platform.DB.Close()
}

func (a *App) newWebServer() *web.Server {
	return web.New(web.Options{
		Platform: a.Platform,
		Engine:   graph.NewEngine(a.Domains, a.Platform.Logger),
		Callers:  a.callers,
		Origins:  append(caller.Origins{a.Platform.PublicURL}, a.config.allowedOrigins()...),
		Routes:   a.routes,
	})
}
