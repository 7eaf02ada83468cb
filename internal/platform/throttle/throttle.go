// Package throttle limits failed guesses at a secret, across nodes.
package throttle

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent/throttlecount"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/secret"
)

// Limit is how many attempts may fail in a window that starts with the first.
type Limit struct {
	Failures int
	Window   time.Duration
}

// Counter counts failures in the database.
type Counter struct {
	DB    *db.DB
	Clock *clock.Clock
}

// Try runs attempt, or answers RATE_LIMITED if the key has used up its limit.
// An attempt counts until it succeeds, so parallel guesses gain nothing. Call it
// outside any transaction: a rollback would forget the failure.
func (c Counter) Try(ctx context.Context, key string, limit Limit, attempt func() error) error {
	id, now := secret.HashToken(key), c.Clock.Now()
	failures, err := db.Select[int](ctx, c.DB, `
		INSERT INTO throttle_counts (id, failures, resets_at) VALUES ($1, 1, $2) ON CONFLICT (id) DO UPDATE SET
			failures = CASE WHEN throttle_counts.resets_at <= $3 THEN 1 ELSE throttle_counts.failures + 1 END,
			resets_at = CASE WHEN throttle_counts.resets_at <= $3 THEN excluded.resets_at ELSE throttle_counts.resets_at END
		RETURNING failures`, id, now.Add(limit.Window), now)
	if err != nil {
		return err
	}
	if failures[0] > limit.Failures {
		return fault.New(fault.CodeRateLimited, "There were too many wrong attempts. Try again in %.0f minutes.", limit.Window.Minutes())
	}
	if err := attempt(); err != nil {
		return err
	}
	return c.DB.ThrottleCount.Update().Where(throttlecount.ID(id), throttlecount.FailuresGT(0)).AddFailures(-1).Exec(ctx)
}

// Prune forgets the windows that have ended.
func (c Counter) Prune(ctx context.Context) error {
	_, err := c.DB.ThrottleCount.Delete().Where(throttlecount.ResetsAtLTE(c.Clock.Now())).Exec(ctx)
	return err
}
