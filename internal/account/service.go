// Package account holds teams, their members and logins, and reads the audit log.
package account

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/account"
	"github.com/lockstep/lockstep/ent/auditentry"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Config is the operator's choices about accounts.
type Config struct {
	SelfServe bool
	// DefaultPlan is a tier, such as ENTERPRISE.
	DefaultPlan string
}

// Service is the account domain.
type Service struct {
	*platform.Platform
	config Config
}

// New returns the domain.
func New(p *platform.Platform, config Config) *Service {
	return &Service{Platform: p, config: config}
}

// Viewer returns the caller.
func (s *Service) Viewer(ctx context.Context) (*ent.User, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.DB.User.Get(ctx, v.UserID)
}

// Users returns those of the users who are in the caller's account.
func (s *Service) Users(ctx context.Context, ids []string) ([]*ent.User, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.User.Query().Where(db.In("id", ids)).All(ctx)
}

// Accounts returns the caller's account, if it is among the IDs.
func (s *Service) Accounts(ctx context.Context, ids []string) ([]*ent.Account, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.Account.Query().Where(db.In("id", ids)).All(ctx)
}

// LockPlan returns the caps of the context's account, and holds the account's
// row until the transaction ends, so that a count made next stays true.
func (s *Service) LockPlan(ctx context.Context) (*ent.Plan, error) {
	locked, err := s.DB.Account.Query().Where(account.ID(viewer.AccountID(ctx)), db.Locked).Only(ctx)
	if err != nil {
		return nil, err
	}
	return s.DB.Plan.Get(ctx, locked.PlanID)
}

// AuditLog returns the account's entries, newest first, to an admin.
func (s *Service) AuditLog(ctx context.Context, action *string, args page.Args) (*page.Connection[*ent.AuditEntry], error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	query := s.DB.AuditEntry.Query()
	if action != nil {
		query.Where(auditentry.Action(*action))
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
