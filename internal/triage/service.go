// Package triage keeps tenants, their backup reports and the reviews of their
// concerns. The rules that judge them are in the posture package.
//
// Every write locks the tenant's row, changes its facts, and ends with settle,
// which derives the tenant's outlooks afresh. Reads write nothing.
package triage

import (
	"context"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenant"
	"github.com/lockstep/lockstep/ent/tenantmember"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The events of this domain. The subject of each is a tenant.
const (
	eventTenantCreated  = "tenant.created"
	eventTenantUpdated  = "tenant.updated"
	eventMarked         = "triage.marked"
	eventMarkCleared    = "triage.mark_cleared"
	eventPostureChanged = "triage.posture_changed"
	eventConcernChanged = "triage.concern_changed"
)

const announceInterval = 5 * time.Second

// Service is the triage domain.
type Service struct {
	*platform.Platform
}

// New returns the domain, and registers its event guards and its periodic task.
func New(p *platform.Platform) *Service {
	s := &Service{Platform: p}
	p.Events.Guard("tenant", s.maySeeEvent)
	p.Events.Guard("triage", s.maySeeEvent)
	p.Jobs.Every("announce postures", announceInterval, s.announceDue)
	return s
}

func (s *Service) maySeeEvent(ctx context.Context, e *event.Event) (bool, error) {
	if viewer.Check(ctx, viewer.RoleAdmin) == nil {
		return true, nil
	}
	visible, err := visibleTenants(ctx, tenant.FieldID)
	if err != nil {
		return false, err
	}
	found, err := event.Subject(ctx, "tenants", e, func(ctx context.Context, ids []string) ([]*ent.Tenant, error) {
		return s.DB.Tenant.Query().Where(db.In(tenant.FieldID, ids), visible).Select(tenant.FieldID).All(ctx)
	})
	return found != nil, err
}

// visibleTenants returns a predicate on a column of tenant IDs that leaves out
// the restricted tenants which the caller is not a member of.
func visibleTenants(ctx context.Context, column string) (func(*sql.Selector), error) {
	if viewer.Check(ctx, viewer.RoleAdmin) == nil {
		return func(*sql.Selector) {}, nil
	}
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return func(s *sql.Selector) {
		builder := sql.Dialect(s.Dialect())
		joined := builder.Select(tenantmember.FieldTenantID).From(builder.Table(tenantmember.Table)).
			Where(sql.EQ(tenantmember.FieldUserID, v.UserID))
		closed := builder.Table(tenant.Table).As("closed")
		hidden := builder.Select(closed.C(tenant.FieldID)).From(closed).Where(sql.And(
			sql.EQ(closed.C(tenant.FieldAccountID), v.AccountID),
			sql.EQ(closed.C(tenant.FieldRestricted), true),
			sql.NotIn(closed.C(tenant.FieldID), joined),
		))
		s.Where(sql.NotIn(s.C(column), hidden))
	}, nil
}
