// Package job runs periodic tasks and durable jobs on every node.
package job

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// complaintInterval keeps an outage from filling the log with what is tried every second.
const complaintInterval = time.Minute

// Runner holds a node's background work. Register all of it before Start.
type Runner struct {
	Observer Observer

	db       *db.DB
	clock    *clock.Clock
	logger   *slog.Logger
	tasks    []*task
	handlers map[string]Handler
	nudge    chan struct{}

	stop context.CancelFunc
	work sync.WaitGroup
}

type task struct {
	name     string
	interval time.Duration
	run      func(ctx context.Context) error
	mu       sync.Mutex
}

// NewRunner returns a runner with no work.
func NewRunner(database *db.DB, clock *clock.Clock, logger *slog.Logger) *Runner {
	return &Runner{
		Observer: unobserved{}, db: database, clock: clock, logger: logger,
		handlers: map[string]Handler{}, nudge: make(chan struct{}, 1), stop: func() {},
	}
}

// Every runs a task at the start and then at each interval. Every node runs it,
// so it must be safe to run twice at once. Its context reaches no account.
func (r *Runner) Every(name string, interval time.Duration, run func(ctx context.Context) error) {
	r.tasks = append(r.tasks, &task{name: name, interval: interval, run: run})
}

// Start begins the work, which goes on until Close.
func (r *Runner) Start() {
	ctx, stop := context.WithCancel(context.Background())
	r.stop = stop
	for _, t := range r.tasks {
		r.work.Go(func() { r.repeat(ctx, t) })
	}
	if len(r.handlers) > 0 {
		r.work.Go(func() { r.dispatch(ctx) })
	}
}

// Close stops the work. An interrupted job is due again at once.
func (r *Runner) Close() {
	r.stop()
	r.work.Wait()
}

// RunTasks runs every periodic task once, for a clock that has jumped.
func (r *Runner) RunTasks(ctx context.Context) error {
	var errs []error
	for _, t := range r.tasks {
		errs = append(errs, r.runOnce(ctx, t))
	}
	r.wake()
	return errors.Join(errs...)
}

func (r *Runner) repeat(ctx context.Context, t *task) {
	ticker := time.NewTicker(t.interval)
	defer ticker.Stop()
	complaints := rate.Sometimes{Interval: complaintInterval}
	for {
		if err := r.runOnce(ctx, t); err != nil {
			complaints.Do(func() { r.warn(ctx, "a periodic task failed", err) })
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (r *Runner) runOnce(ctx context.Context, t *task) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	err := recovering(func() error { return t.run(ctx) })
	r.Observer.TaskRan(t.name, err)
	if err != nil {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	return nil
}

func (r *Runner) warn(ctx context.Context, message string, err error) {
	if err != nil && ctx.Err() == nil {
		r.logger.Warn(message, "error", err)
	}
}

// recovering keeps one bad input from taking the node down.
func recovering(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return run()
}
