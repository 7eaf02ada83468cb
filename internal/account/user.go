package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Viewer returns the caller.
func (s *Service) Viewer(ctx context.Context) (*ent.User, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.DB.User.Get(ctx, v.UserID)
}

// Users returns, for the answer, those of the users who are in the caller's account.
func (s *Service) Users(ctx context.Context, ids []string) ([]*ent.User, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.User.Query().Where(db.In("id", ids), db.OnlyShown).All(ctx)
}

// Members returns the account's users, in the order that they joined.
func (s *Service) Members(ctx context.Context, includeDeactivated bool, args page.Args) (*page.Connection[*ent.User], error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	query := s.DB.User.Query()
	if !includeDeactivated {
		query.Where(user.DeactivatedAtIsNil())
	}
	return page.Read(ctx, query, page.Oldest[*ent.User](), args)
}

// LastSignIn returns when a member last signed in, to that member or an admin, and else nil.
func (s *Service) LastSignIn(ctx context.Context, member *ent.User) *time.Time {
	if viewer.Check(ctx, viewer.RoleAdmin) == nil || viewer.UserID(ctx) == member.ID {
		return member.LastSignedInAt
	}
	return nil
}

// Rename changes the caller's own name. A nil name stays.
func (s *Service) Rename(ctx context.Context, name input.Change[string]) (*ent.User, error) {
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*ent.User, error) {
		if err := checkNewName(name); err != nil {
			return nil, err
		}
		old, err := s.DB.User.Get(ctx, v.UserID)
		if err != nil || !name.Set {
			return old, err
		}
		renamed, err := s.DB.User.UpdateOne(old).SetName(strings.TrimSpace(*name.Value)).Save(ctx)
		if err != nil {
			return nil, err
		}
		return renamed, s.announce(ctx, "user.renamed", old.ID, audit.Details{"old": old.Name, "new": renamed.Name})
	})
}
