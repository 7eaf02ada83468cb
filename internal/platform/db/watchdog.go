package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/lib/pq"

	"github.com/lockstep/lockstep/internal/platform/outage"
)

const (
	probeInterval = time.Second
	// silenceLimit is how long PostgreSQL may take over a trivial question before it is taken to be gone.
	silenceLimit = 10 * time.Second
)

// watchdog asks PostgreSQL whether it is there, on a connection of its own so
// that a busy pool or a slow statement is not mistaken for an outage. While
// the server is silent, every call fails at once, those under way included.
type watchdog struct {
	pooled sockets
	// era moves on whenever the pool's connections may have broken, which retires them.
	era atomic.Int64

	own     sockets
	probe   *sql.DB
	backend int // The process that last answered.
	asks    chan chan<- error
	stop    context.CancelFunc
	stopped chan struct{}
}

func startWatchdog(config pq.Config) (*watchdog, error) {
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	w := &watchdog{asks: make(chan chan<- error), stop: stop, stopped: make(chan struct{})}
	connector.Dialer(&w.own)
	w.probe = sql.OpenDB(connector)
	go w.run(ctx)
	return w, nil
}

func (w *watchdog) run(ctx context.Context) {
	defer close(w.stopped)
	for asker := chan<- error(nil); ; {
		if err := w.check(ctx); asker != nil {
			asker <- err
		}
		select {
		case <-ctx.Done():
			return
		case asker = <-w.asks:
		case <-time.After(probeInterval):
			asker = nil
		}
	}
}

func (w *watchdog) check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	defer context.AfterFunc(ctx, w.own.cut)()

	var backend int
	var readOnly bool
	err := w.probe.QueryRowContext(ctx, `SELECT pg_backend_pid(), current_setting('transaction_read_only')::bool`).Scan(&backend, &readOnly)
	silent := errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, context.DeadlineExceeded) || errors.Is(ctx.Err(), context.DeadlineExceeded)
	if silent || w.backend != 0 && backend != w.backend {
		w.era.Add(1)
	}
	w.backend = backend
	w.pooled.refuse(silent)
	switch {
	case silent:
		w.pooled.cut()
		return errSilent
	case err != nil:
		return fmt.Errorf("%w: %w", outage.ErrDatabaseUnreachable, err)
	case readOnly:
		w.own.cut() // After a failover, the name may lead to the new primary next time.
		return errReadOnly
	default:
		return nil
	}
}

// ping asks now, and waits no longer than the context allows.
func (w *watchdog) ping(ctx context.Context) error {
	answer := make(chan error, 1)
	select {
	case w.asks <- answer:
	case <-ctx.Done():
		return errSilent
	}
	select {
	case err := <-answer:
		return err
	case <-ctx.Done():
		return errSilent
	}
}

func (w *watchdog) close() {
	w.stop()
	<-w.stopped
	_ = w.probe.Close() // Nothing is lost with this connection.
}
