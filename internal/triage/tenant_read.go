package triage

import (
	"context"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenant"
	"github.com/lockstep/lockstep/ent/tenanttag"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// TenantFilter narrows a list of tenants. A nil field matches all.
type TenantFilter struct {
	Name, Search, Tag *string
	Archived          bool
}

// Tenants returns those of the tenants that the caller may see.
func (s *Service) Tenants(ctx context.Context, ids []string) ([]*ent.Tenant, error) {
	visible, err := visibleTenants(ctx, tenant.FieldID)
	if err != nil {
		return nil, err
	}
	return s.DB.Tenant.Query().Where(db.In(tenant.FieldID, ids), visible).All(ctx)
}

// Tenant returns a tenant, or nil if the caller may not see it.
func (s *Service) Tenant(ctx context.Context, id string) (*ent.Tenant, error) {
	return list.First(s.Tenants(ctx, []string{id}))
}

// ListTenants returns the tenants that the caller may see, by name.
func (s *Service) ListTenants(ctx context.Context, filter TenantFilter, args page.Args) (*page.Connection[*ent.Tenant], error) {
	visible, err := visibleTenants(ctx, tenant.FieldID)
	if err != nil {
		return nil, err
	}
	if err := input.OptionalText("search", filter.Search, maxNameLength); err != nil {
		return nil, err
	}
	query := s.DB.Tenant.Query().Where(visible, tagged(ctx, tenant.FieldID, filter.Tag))
	if filter.Archived {
		query.Where(tenant.ArchivedAtNotNil())
	} else {
		query.Where(tenant.ArchivedAtIsNil())
	}
	if filter.Name != nil {
		query.Where(tenant.NameKey(input.Fold(*filter.Name)))
	}
	if filter.Search != nil {
		query.Where(tenant.NameKeyContains(input.Fold(*filter.Search)))
	}
	byName := page.Order[*ent.Tenant, string]{
		Column: tenant.FieldNameKey, Value: func(t *ent.Tenant) string { return t.NameKey }, Unique: true,
	}
	return page.Read(ctx, query, byName, args)
}

// tagged returns a predicate on a column of tenant IDs. With no tag it matches all.
func tagged(ctx context.Context, column string, tag *string) func(*sql.Selector) {
	return func(s *sql.Selector) {
		if tag == nil {
			return
		}
		builder := sql.Dialect(s.Dialect())
		s.Where(sql.In(s.C(column), builder.Select(tenanttag.FieldTenantID).From(builder.Table(tenanttag.Table)).
			Where(sql.And(sql.EQ(tenanttag.FieldAccountID, viewer.AccountID(ctx)), sql.EQ(tenanttag.FieldTagKey, input.Fold(*tag))))))
	}
}
