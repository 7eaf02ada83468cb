package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type fixResolver struct{ *Resolver }

func (r *Resolver) Fix() generated.FixResolver { return fixResolver{r} }

func fixPayload(c *model.Case, fix *model.Fix, err error) (*model.FixPayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.FixPayload{UserErrors: mendable}, err
	}
	return &model.FixPayload{Case: c, Fix: fix}, nil
}

func (r mutationResolver) FixPropose(ctx context.Context, caseID, title string, description *string) (*model.FixPayload, error) {
	return fixPayload(r.Investigations.ProposeFix(ctx, caseID, title, description))
}

func (r mutationResolver) FixSetStatus(ctx context.Context, id string, status model.FixStatus, reason *string) (*model.FixPayload, error) {
	return fixPayload(r.Investigations.SetFixStatus(ctx, id, status, reason))
}

func (r queryResolver) MyPendingFixes(ctx context.Context, first *int, after *string, last *int, before *string) (*model.FixConnection, error) {
	return r.Investigations.PendingFixes(ctx, page.Of(first, after, last, before))
}

func (fixResolver) NextStatuses(_ context.Context, f *model.Fix) ([]model.FixStatus, error) {
	return cases.NextStatuses(f), nil
}

func (r caseResolver) Fixes(ctx context.Context, c *model.Case) ([]*model.Fix, error) {
	return r.Investigations.Fixes(ctx, c)
}

func (r fixResolver) Case(ctx context.Context, f *model.Fix) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, f, func(f *model.Fix) string { return f.CaseID })
}

func (r fixResolver) Author(ctx context.Context, f *model.Fix) (*model.User, error) {
	return loadUser(ctx, r.Resolver, f, func(f *model.Fix) string { return batch.Key(f.AuthorID) })
}
