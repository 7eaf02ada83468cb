package cad

import (
	"context"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/item"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (s *Service) live() *ent.EditSessionQuery {
	return s.DB.EditSession.Query().Where(editsession.EndedAtIsNil())
}

func (s *Service) liveSessions(ctx context.Context, itemID string) ([]*ent.EditSession, error) {
	return s.live().Where(editsession.ItemID(itemID)).Order(editsession.ByID()).All(ctx)
}

// lockItemOf locks the item that a lock is on, or was on.
func (s *Service) lockItemOf(ctx context.Context, sessionID string) (*ent.Item, error) {
	locked, err := s.DB.Item.Query().Where(db.Locked, func(items *sql.Selector) {
		items.Where(sql.In(items.C(item.FieldID),
			sql.Select(editsession.FieldItemID).From(sql.Table(editsession.Table)).Where(sql.EQ(editsession.FieldID, sessionID))))
	}).Only(ctx)
	return locked, db.NotFoundAs(err, "lock")
}

// lockSession locks the item that a lock is on, and then reads the lock, which may have ended.
func (s *Service) lockSession(ctx context.Context, sessionID string) (*ent.Item, *ent.EditSession, error) {
	locked, err := s.lockItemOf(ctx, sessionID)
	if err != nil {
		return nil, nil, err
	}
	session, err := s.DB.EditSession.Get(ctx, sessionID)
	return locked, session, db.NotFoundAs(err, "lock")
}

func (s *Service) lockLiveSession(ctx context.Context, sessionID string) (*ent.Item, *ent.EditSession, error) {
	locked, session, err := s.lockSession(ctx, sessionID)
	if err == nil && session.EndedAt != nil {
		err = errSessionEnded
	}
	return locked, session, err
}

// Sessions returns live locks by ID.
func (s *Service) Sessions(ctx context.Context, ids []string) ([]*ent.EditSession, error) {
	return s.sessionsBy(editsession.FieldID)(ctx, ids)
}

// SessionsOfItem returns an item's live locks, oldest first.
func (s *Service) SessionsOfItem(ctx context.Context, of *ent.Item) ([]*ent.EditSession, error) {
	return batch.Many(ctx, "item locks", of, func(e *ent.EditSession) string { return e.ItemID }, s.sessionsBy(editsession.FieldItemID))
}

// SessionsOfWorkstation returns a workstation's oldest live locks.
func (s *Service) SessionsOfWorkstation(ctx context.Context, of *ent.Workstation) ([]*ent.EditSession, error) {
	held, err := batch.Many(ctx, "workstation locks", of,
		func(e *ent.EditSession) string { return e.WorkstationID }, s.sessionsBy(editsession.FieldWorkstationID))
	return held[:min(len(held), maxSessionsPerItem)], err
}

func (s *Service) sessionsBy(column string) batch.Rows[*ent.EditSession] {
	return func(ctx context.Context, ids []string) ([]*ent.EditSession, error) {
		if err := s.check(ctx, viewer.RoleViewer); err != nil {
			return nil, err
		}
		return s.live().Where(db.In(column, ids), db.OnlyShown).Order(editsession.ByID()).All(ctx)
	}
}

// ListSessions returns the account's live locks, or one user's, oldest first.
func (s *Service) ListSessions(ctx context.Context, userID *string, args page.Args) (*page.Connection[*ent.EditSession], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	query := s.live()
	if userID != nil {
		query.Where(editsession.UserID(*userID))
	}
	return page.Read(ctx, query, page.Oldest[*ent.EditSession](), args)
}
