package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/batch"
)

func (r queryResolver) Plans(ctx context.Context) ([]*ent.Plan, error) { return r.Accounts.Plans(ctx) }

func (r accountResolver) Plan(ctx context.Context, a *ent.Account) (*ent.Plan, error) {
	return batch.One(ctx, "plans", a, func(a *ent.Account) string { return a.PlanID },
		func(ctx context.Context, _ []string) ([]*ent.Plan, error) { return r.Accounts.Plans(ctx) })
}

func (accountResolver) Usage(_ context.Context, a *ent.Account) (*model.Usage, error) {
	return &model.Usage{AccountID: a.ID}, nil
}

type (
	planResolver  struct{ *Resolver }
	usageResolver struct{ *Resolver }
)

func (r *Resolver) Plan() generated.PlanResolver   { return planResolver{r} }
func (r *Resolver) Usage() generated.UsageResolver { return usageResolver{r} }

func (planResolver) Tier(_ context.Context, plan *ent.Plan) (model.PlanTier, error) {
	return model.PlanTier(plan.ID), nil
}

func (planResolver) IsPaid(_ context.Context, plan *ent.Plan) (bool, error) {
	return account.IsPaid(plan), nil
}

func (r usageResolver) Users(ctx context.Context, usage *model.Usage) (int, error) {
	return batch.Once(ctx, "usage.users", usage.AccountID, func() (int, error) { return r.Accounts.CountUsers(ctx) })
}
