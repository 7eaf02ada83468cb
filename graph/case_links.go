package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/share"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

func (r mutationResolver) CaseRunStart(ctx context.Context, caseID, treeID string, idempotencyKey *string) (*model.CaseRunPayload, error) {
	c, run, err := r.Investigations.StartRun(ctx, caseID, treeID, idempotencyKey)
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CaseRunPayload{UserErrors: mendable}, err
	}
	return &model.CaseRunPayload{Case: c, Run: run}, nil
}

func (r caseResolver) OriginRun(ctx context.Context, c *model.Case) (*model.Run, error) {
	runs, err := r.Investigations.Runs(ctx, c)
	return runs.Origin, err
}

func (r caseResolver) Runs(ctx context.Context, c *model.Case) ([]*model.Run, error) {
	runs, err := r.Investigations.Runs(ctx, c)
	return runs.Started, err
}

func (r caseResolver) TriageRow(ctx context.Context, c *model.Case) (*model.TriageRow, error) {
	tenant, err := batch.One(ctx, "tenants", c, func(c *model.Case) string { return batch.Key(c.TenantID) }, r.Triage.Tenants)
	if tenant == nil {
		return nil, err
	}
	row, err := r.Triage.RowOf(ctx, tenant, posture.Family(c.ConcernFamily))
	return triageRow(row), err
}

func (r caseResolver) Shares(ctx context.Context, c *model.Case, first *int, after *string, last *int, before *string) (*model.ShareConnection, error) {
	return share.LinksTo(ctx, r.Links, c, page.Of(first, after, last, before))
}

func (r runResolver) Cases(ctx context.Context, run *model.Run, first *int, after *string, last *int, before *string) (*model.CaseConnection, error) {
	return r.Investigations.RunCases(ctx, run, page.Of(first, after, last, before))
}

func (r tenantResolver) Cases(ctx context.Context, t *model.Tenant, first *int, after *string, last *int, before *string) (*model.CaseConnection, error) {
	return r.Investigations.TenantCases(ctx, t, "", page.Of(first, after, last, before))
}

type triageRowResolver struct{ *Resolver }

func (r *Resolver) TriageRow() generated.TriageRowResolver { return triageRowResolver{r} }

func (r triageRowResolver) Cases(ctx context.Context, row *model.TriageRow, first *int, after *string, last *int, before *string) (*model.CaseConnection, error) {
	return r.Investigations.TenantCases(ctx, row.Tenant, string(row.Family), page.Of(first, after, last, before))
}

func (r usageResolver) ModelCasesThisMonth(ctx context.Context, usage *model.Usage) (int, error) {
	return batch.Once(ctx, "usage.modelCases", usage.AccountID, func() (int, error) { return r.Investigations.ModelCasesThisMonth(ctx) })
}
