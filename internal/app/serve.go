package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/lockstep/lockstep/internal/web/transport"
)

// Run is `lockstep serve`: it serves until the context ends, and writes to out what a person needs to begin.
func Run(ctx context.Context, config Config, env Environment, out io.Writer) (err error) {
	if err := config.Check(); err != nil {
		return err
	}
	defer reserveHeap()()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", config.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	if config.PublicURL == "" {
		config.PublicURL = localURL(listener.Addr().(*net.TCPAddr))
	}
	a, err := Open(ctx, config, env)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	if err := a.welcome(ctx, out); err != nil {
		return err
	}
	a.Platform.Logger.Info("serving", "address", listener.Addr().String(), "database", a.Platform.DB.Dialect())
	return a.Serve(ctx, listener)
}

// Serve runs the background work and serves the routes until the context ends.
// It then fails readiness, tells streams to reconnect, and lets other requests finish.
func (a *App) Serve(ctx context.Context, listener net.Listener) error {
	a.Platform.Jobs.Start()
	routes := a.newWebServer()
	defer routes.Close()
	server := &http.Server{
		Handler:           routes,
		ReadHeaderTimeout: 10 * time.Second,
		// For a body that no handler reads, or none with transport.SteadyBody. It does not limit the answer.
		ReadTimeout:    transport.BodyWindow,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       slog.NewLogLogger(a.Platform.Logger.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	routes.Withdraw()
	a.Platform.Logger.Info("shutting down")
	time.Sleep(a.config.ShutdownDelay)
	server.RegisterOnShutdown(routes.Close)
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), transport.DrainTimeout)
	defer cancel()
	if err := server.Shutdown(drain); err != nil {
		a.Platform.Logger.Warn("cutting off the requests that have not finished", "waited", transport.DrainTimeout)
		return server.Close()
	}
	return nil
}

func (a *App) welcome(ctx context.Context, out io.Writer) error {
	url := a.Platform.PublicURL
	greeting := fmt.Sprintf("Lockstep is serving %s/graphql\n", url)
	if a.config.Demo {
		demo, err := a.startDemo(ctx)
		if err != nil {
			return fmt.Errorf("demo: %w", err)
		}
		greeting += demo
	} else {
		greeting += fmt.Sprintf("Playground: %s/playground\n", url)
	}
	code, err := a.Domains.Accounts.FirstInvite(ctx)
	if err != nil {
		return err
	}
	if code != "" {
		greeting += fmt.Sprintf("\nThere is no account yet. This invite code creates the first, once: %s\n", code)
	}
	_, err = io.WriteString(out, greeting)
	return err
}

func localURL(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d", address.Port)
	}
	return "http://" + address.String()
}
