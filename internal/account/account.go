package account

import (
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Accounts returns the caller's account, if it is among the IDs.
func (s *Service) Accounts(ctx context.Context, ids []string) ([]*ent.Account, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.Account.Query().Where(db.In("id", ids)).All(ctx)
}

// UpdateAccount lets the owner change the name and the sharing policy. A nil value stays.
func (s *Service) UpdateAccount(ctx context.Context, name input.Change[string], allowPublicShares input.Change[bool]) (*ent.Account, error) {
	return manage(ctx, s, viewer.RoleOwner, func(ctx context.Context, v viewer.Viewer) (*ent.Account, error) {
		if err := errors.Join(checkNewName(name), allowPublicShares.NotCleared("input.allowPublicShares")); err != nil {
			return nil, err
		}
		old, err := s.DB.Account.Get(ctx, v.AccountID)
		if err != nil {
			return nil, err
		}
		update := s.DB.Account.UpdateOne(old).SetNillableAllowPublicShares(allowPublicShares.Value)
		if name.Set {
			update.SetName(strings.TrimSpace(*name.Value))
		}
		updated, err := update.Save(ctx)
		if err != nil {
			return nil, err
		}
		settings := func(a *ent.Account) audit.Details {
			return audit.Details{"name": a.Name, "allowPublicShares": a.AllowPublicShares}
		}
		return updated, s.announce(ctx, "account.updated", old.ID, audit.Details{"old": settings(old), "new": settings(updated)})
	})
}

// announce records a change that every member may see, as both an audit entry and an event.
func (s *Service) announce(ctx context.Context, action, subjectID string, details audit.Details) error {
	if err := s.Audit.Record(ctx, action, subjectID, details); err != nil {
		return err
	}
	return s.Events.Record(ctx, event.Draft{Type: action, SubjectID: subjectID})
}

func checkNewName(name input.Change[string]) error {
	return errors.Join(name.NotCleared("input.name"), input.OptionalName("input.name", name.Value, maxNameLength))
}
