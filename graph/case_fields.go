package graph

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type (
	caseResolver       struct{ *Resolver }
	caseChangeResolver struct{ *Resolver }
)

func (r *Resolver) Case() generated.CaseResolver             { return caseResolver{r} }
func (r *Resolver) CaseChange() generated.CaseChangeResolver { return caseChangeResolver{r} }

func (r caseResolver) Owner(ctx context.Context, c *model.Case) (*model.User, error) {
	return loadUser(ctx, r.Resolver, c, func(c *model.Case) string { return c.OwnerID })
}

func (r caseResolver) Collaborators(ctx context.Context, c *model.Case) ([]*model.User, error) {
	return r.Investigations.Collaborators(ctx, c)
}

func (r caseResolver) NeedsMoreInfo(ctx context.Context, c *model.Case) (bool, error) {
	return r.Investigations.NeedsMoreInfo(ctx, c)
}

func (r caseResolver) RecommendedActions(ctx context.Context, c *model.Case) ([]string, error) {
	return r.Investigations.RecommendedActions(ctx, c)
}

func (r caseResolver) ResolutionNote(ctx context.Context, c *model.Case) (string, error) {
	return r.Investigations.ResolutionNote(ctx, c)
}

func (r caseResolver) Timeline(ctx context.Context, c *model.Case, first *int, after *string, last *int, before *string) (*model.CaseChangeConnection, error) {
	return r.Investigations.Timeline(ctx, c, page.Of(first, after, last, before))
}

func (r caseResolver) CanUpload(ctx context.Context, c *model.Case) (bool, error) {
	actions, err := r.Investigations.Actions(ctx, c)
	return slices.Contains(actions, cases.ActionAttach), err
}

func (r caseResolver) AvailableActions(ctx context.Context, c *model.Case) ([]model.CaseAction, error) {
	actions, err := r.Investigations.Actions(ctx, c)
	return list.Map(actions, func(a cases.Action) model.CaseAction { return model.CaseAction(a) }), err
}

func (r caseResolver) Progress(ctx context.Context, c *model.Case) (*model.CaseProgress, error) {
	p, err := r.Investigations.Progress(ctx, c)
	if err != nil {
		return nil, err
	}
	return &model.CaseProgress{
		Stage: model.CaseStage(p.Stage), DoneTaskCount: p.DoneTaskCount, TaskCount: p.TaskCount, PendingExchangeCount: p.PendingExchangeCount,
	}, nil
}

func (r caseChangeResolver) Case(ctx context.Context, entry *model.CaseChange) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, entry, func(entry *model.CaseChange) string { return entry.CaseID })
}

func (r caseChangeResolver) Actor(ctx context.Context, entry *model.CaseChange) (*model.User, error) {
	return loadUser(ctx, r.Resolver, entry, func(entry *model.CaseChange) string { return batch.Key(entry.ActorID) })
}

func (changeEventResolver) CaseID(_ context.Context, e *model.ChangeEvent) (*string, error) {
	return optional.NonZero(cases.DataOf(e.Type, e.Data).CaseID), nil
}

func (changeEventResolver) CasePartID(_ context.Context, e *model.ChangeEvent) (*string, error) {
	return optional.NonZero(cases.DataOf(e.Type, e.Data).PartID), nil
}
