// Package idempotency makes a retried request return its first result.
package idempotency

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/ent/idempotencyrecord"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	retention    = 7 * 24 * time.Hour
	maxKeyLength = 255
)

// Keys remembers the results of requests that carried a key.
type Keys struct {
	DB    *db.DB
	Clock *clock.Clock
}

// Once runs work in a transaction, unless the caller has already completed the
// operation with this key; then it returns that first result. The result is
// stored as JSON, so it should hold IDs, not rows. A failure is not remembered.
// Name the operation with its target, such as "runStepInsert "+runID.
func Once[T any](ctx context.Context, k *Keys, operation string, key *string, work func(ctx context.Context) (T, error)) (T, error) {
	if key == nil {
		return db.Tx(ctx, k.DB, work)
	}
	return db.Tx(ctx, k.DB, func(ctx context.Context) (result T, err error) {
		if err := input.Required("idempotencyKey", *key, maxKeyLength); err != nil {
			return result, err
		}
		id := secret.HashToken(fmt.Sprintf("%q", []string{viewer.UserID(ctx), operation, *key}))
		// A concurrent twin waits here until the first has committed.
		first, err := db.Select[string](ctx, k.DB, `
			INSERT INTO idempotency_records (id, account_id, result, created_at) VALUES ($1, $2, '', $3)
			ON CONFLICT (id) DO UPDATE SET result = idempotency_records.result RETURNING result`,
			id, viewer.AccountID(ctx), k.Clock.Now())
		if err != nil {
			return result, err
		}
		if first[0] != "" {
			err := json.Unmarshal([]byte(first[0]), &result)
			return result, err
		}
		if result, err = work(ctx); err != nil {
			return result, err
		}
		encoded, err := json.Marshal(result)
		if err != nil {
			return result, err
		}
		return result, k.DB.IdempotencyRecord.Update().Where(idempotencyrecord.ID(id)).SetResult(string(encoded)).Exec(ctx)
	})
}

// Prune forgets the keys past retention.
func (k *Keys) Prune(ctx context.Context) error {
	_, err := k.DB.IdempotencyRecord.Delete().
		Where(idempotencyrecord.CreatedAtLT(k.Clock.Now().Add(-retention))).Exec(viewer.AcrossAccounts(ctx))
	return err
}
