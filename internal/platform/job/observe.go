package job

import (
	"context"

	"github.com/lockstep/lockstep/internal/platform/db"
)

// Observer is told of a runner's work, for metrics and traces.
type Observer interface {
	// JobStarted returns the context for an attempt, and what to call when it is over.
	JobStarted(ctx context.Context, kind string) (context.Context, func(error))
	TaskRan(name string, err error)
}

type unobserved struct{}

func (unobserved) JobStarted(ctx context.Context, _ string) (context.Context, func(error)) {
	return ctx, func(error) {}
}

func (unobserved) TaskRan(string, error) {}

// Backlog counts the unfinished jobs of each kind, on all nodes.
func (r *Runner) Backlog(ctx context.Context) (map[string]int, error) {
	rows, err := db.Select[struct {
		Kind string
		Jobs int
	}](ctx, r.db, `SELECT kind, count(*) AS jobs FROM jobs GROUP BY kind`)
	backlog := map[string]int{}
	for kind := range r.handlers {
		backlog[kind] = 0
	}
	for _, row := range rows {
		backlog[row.Kind] = row.Jobs
	}
	return backlog, err
}
