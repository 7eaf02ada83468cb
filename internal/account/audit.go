package account

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/auditentry"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// AuditFilter selects the entries that match all of its fields that are set.
type AuditFilter struct {
	Action, ActorID, SubjectID *string
	// Since is included, and Until is not.
	Since, Until *time.Time
}

// AuditLog returns the account's entries, newest first, to an admin.
func (s *Service) AuditLog(ctx context.Context, filter AuditFilter, args page.Args) (*page.Connection[*ent.AuditEntry], error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	query := s.DB.AuditEntry.Query()
	if filter.Action != nil {
		query.Where(auditentry.Action(*filter.Action))
	}
	if filter.ActorID != nil {
		query.Where(auditentry.ActorID(*filter.ActorID))
	}
	if filter.SubjectID != nil {
		query.Where(auditentry.SubjectID(*filter.SubjectID))
	}
	if filter.Since != nil {
		query.Where(auditentry.AtGTE(*filter.Since))
	}
	if filter.Until != nil {
		query.Where(auditentry.AtLT(*filter.Until))
	}
	return page.Read(ctx, query, page.Newest[*ent.AuditEntry](), args)
}

// AuditEntries returns entries by ID to an admin.
func (s *Service) AuditEntries(ctx context.Context, ids []string) ([]*ent.AuditEntry, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return s.DB.AuditEntry.Query().Where(db.In("id", ids)).All(ctx)
}
