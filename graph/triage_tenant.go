package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/triage"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

func (r queryResolver) Tenant(ctx context.Context, id string) (*ent.Tenant, error) {
	return r.Triage.Tenant(ctx, id)
}

func (r queryResolver) Tenants(ctx context.Context, name, search, tag *string, archived bool, first *int, after *string, last *int, before *string) (*model.TenantConnection, error) {
	return r.Triage.ListTenants(ctx, triage.TenantFilter{Name: name, Search: search, Tag: tag, Archived: archived}, page.Of(first, after, last, before))
}

func (r mutationResolver) TenantCreate(ctx context.Context, name string, tags []string, timeZone *string, windowHours *int) (*model.TenantPayload, error) {
	return tenantPayload(r.Triage.CreateTenant(ctx, triage.TenantSettings{Name: name, Tags: tags, TimeZone: timeZone, WindowHours: windowHours}))
}

func (r mutationResolver) TenantUpdate(ctx context.Context, id string, in model.TenantUpdateInput) (*model.TenantPayload, error) {
	return tenantPayload(r.Triage.UpdateTenant(ctx, id, triage.TenantChanges{
		Name: change(in.Name), Tags: listChange(in.Tags), TimeZone: change(in.TimeZone), WindowHours: change(in.WindowHours),
	}))
}

func (r mutationResolver) TenantArchive(ctx context.Context, id string) (*model.TenantPayload, error) {
	return tenantPayload(r.Triage.SetArchived(ctx, id, true))
}

func (r mutationResolver) TenantUnarchive(ctx context.Context, id string) (*model.TenantPayload, error) {
	return tenantPayload(r.Triage.SetArchived(ctx, id, false))
}

func (r mutationResolver) TenantSetMembers(ctx context.Context, id string, userIDs []string) (*model.TenantPayload, error) {
	return tenantPayload(r.Triage.SetMembers(ctx, id, userIDs))
}

func tenantPayload(tenant *ent.Tenant, err error) (*model.TenantPayload, error) {
	mendable, err := userErrors(err)
	return &model.TenantPayload{Tenant: tenant, UserErrors: mendable}, err
}

type tenantResolver struct{ *Resolver }

func (r *Resolver) Tenant() generated.TenantResolver { return tenantResolver{r} }

func (r tenantResolver) Members(ctx context.Context, tenant *ent.Tenant) ([]*ent.User, error) {
	return r.Resolver.Triage.Members(ctx, tenant)
}

func (r tenantResolver) Triage(ctx context.Context, tenant *ent.Tenant, family model.ConcernFamily) (*model.TriageRow, error) {
	row, err := r.Resolver.Triage.RowOf(ctx, tenant, posture.Family(family))
	return triageRow(row), err
}

func (r tenantResolver) Sources(ctx context.Context, tenant *ent.Tenant, first *int, after *string, last *int, before *string) (*model.BackupSourceConnection, error) {
	sources, err := r.Resolver.Triage.SourcesOf(ctx, tenant, page.Of(first, after, last, before))
	return page.Map(sources, backupSource), err
}

func (r tenantResolver) Reports(ctx context.Context, tenant *ent.Tenant, kind *model.JobKind, source *string, first *int, after *string, last *int, before *string) (*model.JobReportConnection, error) {
	return r.Resolver.Triage.ReportsOf(ctx, tenant, kind, source, page.Of(first, after, last, before))
}

func (r tenantResolver) Reviews(ctx context.Context, tenant *ent.Tenant, family *model.ConcernFamily, first *int, after *string, last *int, before *string) (*model.ReviewConnection, error) {
	return r.Resolver.Triage.ReviewsOf(ctx, tenant, family, page.Of(first, after, last, before))
}
