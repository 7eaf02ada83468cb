// Package audit appends to an account's record of who did what.
package audit

import (
	"context"
	"fmt"

	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Details is what an entry says beyond its action and subject. It never holds a secret.
type Details = map[string]any

// Log writes audit entries.
type Log struct {
	DB    *db.DB
	Clock *clock.Clock
}

// Record appends an entry in the context's account and transaction, with its viewer as the actor.
func (l *Log) Record(ctx context.Context, action, subjectID string, details Details) error {
	if details == nil {
		details = Details{}
	}
	entry := l.DB.AuditEntry.Create().SetAction(action).SetSubjectID(subjectID).SetDetails(details).SetAt(l.Clock.Now())
	if actorID := viewer.UserID(ctx); actorID != "" {
		entry.SetActorID(actorID)
	}
	if err := entry.Exec(ctx); err != nil {
		return fmt.Errorf("audit %s: %w", action, err)
	}
	return nil
}
