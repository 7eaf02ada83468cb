package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
)

func (r usageResolver) Trees(ctx context.Context, usage *model.Usage) (int, error) {
	return batch.Once(ctx, "usage.trees", usage.AccountID, func() (int, error) { return r.Library.TreeCount(ctx) })
}

func (r usageResolver) RunsThisMonth(ctx context.Context, usage *model.Usage) (int, error) {
	return batch.Once(ctx, "usage.runs", usage.AccountID, func() (int, error) { return r.Library.RunsThisMonth(ctx) })
}
