// Package apptest runs a whole server for a test, and calls it as a client would.
//
// The server uses SQLite, or else a schema of its own in the PostgreSQL at
// LOCKSTEP_TEST_DATABASE_URL, and the Redis at LOCKSTEP_TEST_REDIS_URL.
package apptest

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db/scratch"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Patience is how long a test waits for what must happen. It is no measure of speed.
const Patience = 60 * time.Second

// Server is one running node.
type Server struct {
	URL    string
	App    *app.App
	Config app.Config
	Clock  *clock.Clock

	t          testing.TB
	http       *http.Client
	statements atomic.Int64
	stop       func()
}

// Option changes the configuration. By default anyone may sign up, and no rate is limited.
type Option func(*app.Config)

// NewConfig returns the settings for a server with stores of its own.
func NewConfig(t testing.TB, options ...Option) app.Config {
	t.Helper()
	config := app.DefaultConfig()
	config.Data, config.SelfServe, config.RateLimit = t.TempDir(), true, 0
	config.RedisURL = os.Getenv("LOCKSTEP_TEST_REDIS_URL")
	if scratch.ServerURL() != "" {
		config.DatabaseURL = borrowSchema(t)
	}
	for _, option := range options {
		option(&config)
	}
	return config
}

// Start runs an empty server until the test ends.
func Start(t testing.TB, options ...Option) *Server {
	t.Helper()
	return start(t, NewConfig(t, options...), &clock.Clock{})
}

// Node runs another node on the same stores and clock. After Stop, that is a restart.
func (s *Server) Node(options ...Option) *Server {
	s.t.Helper()
	config := s.Config
	for _, option := range options {
		option(&config)
	}
	return start(s.t, config, s.Clock)
}

func start(t testing.TB, config app.Config, clock *clock.Clock) *Server {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	s := &Server{
		URL: "http://" + listener.Addr().String(), Config: config, Clock: clock,
		t: t, http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 100}},
	}
	if config.PublicURL == "" {
		config.PublicURL = s.URL
	}
	s.App, err = app.Open(ctx, config, app.Environment{
		Logger:       slog.New(slog.NewTextHandler(t.Output(), nil)),
		Clock:        clock,
		PasswordCost: secret.Cost{MemoryKiB: 8, Passes: 1},
		ObserveSQL: func(ctx context.Context, _ string) {
			if viewer.RequestOf(ctx).ID != "" {
				s.statements.Add(1)
			}
		},
	})
	require.NoError(t, err)

	served := make(chan error, 1)
	go func() { served <- s.App.Serve(ctx, listener) }()
	s.stop = sync.OnceFunc(func() {
		s.http.CloseIdleConnections()
		cancel()
		require.NoError(t, <-served)
		require.NoError(t, s.App.Close())
	})
	t.Cleanup(s.stop)
	// Once it answers, its background work has started.
	s.Anonymous().HTTP(http.MethodGet, "/healthz", nil).RequireStatus(http.StatusOK)
	return s
}

// Stop shuts the node down as a signal would.
func (s *Server) Stop() { s.stop() }

// Advance moves the clock on, and runs every periodic task once.
func (s *Server) Advance(d time.Duration) {
	s.t.Helper()
	s.Clock.Jump(d)
	require.NoError(s.t, s.App.Platform.Jobs.RunTasks(context.Background()))
}

// CountStatements returns how many SQL statements the requests made by do ran.
func (s *Server) CountStatements(do func()) int {
	before := s.statements.Load()
	do()
	return int(s.statements.Load() - before)
}

// Eventually waits until done reports true. It runs done in the test's goroutine, so done may use require.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(10 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}
