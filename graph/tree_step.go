package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/tree"
)

func (r queryResolver) Step(ctx context.Context, id string) (*ent.Step, error) {
	return r.Library.Step(ctx, id)
}

func (r queryResolver) Steps(ctx context.Context, first *int, after *string, last *int, before, category, tag, search *string,
	scope model.LibraryScope,
) (*model.StepConnection, error) {
	filter := tree.Filter{Category: category, Tag: tag, Search: search, Scope: tree.Scope(scope)}
	return r.Library.ListSteps(ctx, filter, page.Of(first, after, last, before))
}

func (r queryResolver) StepUses(ctx context.Context, first *int, after *string, last *int, before, stepID *string) (*model.StepUseConnection, error) {
	return r.Library.StepUses(ctx, stepID, page.Of(first, after, last, before))
}

func (r queryResolver) RecurringSteps(ctx context.Context, limit int) ([]*model.RecurringStep, error) {
	steps, err := r.Library.RecurringSteps(ctx, limit)
	return list.Map(steps, func(s tree.RecurringStep) *model.RecurringStep { return new(model.RecurringStep(s)) }), err
}

func stepPayload(step *ent.Step, err error) (*model.StepPayload, error) {
	mendable, err := userErrors(err)
	return &model.StepPayload{Step: step, UserErrors: mendable}, err
}

func (r mutationResolver) StepCreate(ctx context.Context, in model.StepCreateInput) (*model.StepPayload, error) {
	return stepPayload(r.Library.CreateStep(ctx, tree.StepDraft{
		Labels: tree.Labels{Category: in.Category, Tags: in.Tags, Visibility: in.Visibility},
		Type:   in.Type, Title: in.Title, Content: in.Content,
	}))
}

func (r mutationResolver) StepUpdate(ctx context.Context, id string, in model.StepUpdateInput) (*model.StepPayload, error) {
	return stepPayload(r.Library.UpdateStep(ctx, id, tree.StepChanges{
		LabelChanges: tree.LabelChanges{Category: change(in.Category), Tags: listChange(in.Tags), Visibility: change(in.Visibility)},
		Type:         change(in.Type), Title: change(in.Title), Content: change(in.Content),
	}))
}

func (r mutationResolver) StepDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Library.DeleteStep(ctx, id))
}

func (r mutationResolver) StepRate(ctx context.Context, id string, rating *int) (*model.StepPayload, error) {
	return stepPayload(r.Library.RateStep(ctx, id, rating))
}

func (r mutationResolver) StepPromote(ctx context.Context, in model.StepPromoteInput) (*model.StepPayload, error) {
	return stepPayload(r.Library.PromoteStep(ctx, in.Key, in.Title, tree.Labels{Category: in.Category, Tags: in.Tags, Visibility: in.Visibility}))
}

type (
	stepResolver    struct{ *Resolver }
	stepUseResolver struct{ *Resolver }
)

func (r *Resolver) Step() generated.StepResolver       { return stepResolver{r} }
func (r *Resolver) StepUse() generated.StepUseResolver { return stepUseResolver{r} }

func (r stepResolver) Author(ctx context.Context, step *ent.Step) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, step, func(s *ent.Step) string { return s.AuthorID })
}

func (r stepResolver) CanEdit(ctx context.Context, step *ent.Step) (bool, error) {
	return tree.CanEdit(ctx, step.AccountID, step.AuthorID)
}

func (r stepResolver) RatingAverage(_ context.Context, step *ent.Step) (*float64, error) {
	return optional.NonZero(float64(step.RatingSum) / float64(max(step.RatingCount, 1))), nil
}

func (r stepResolver) MyRating(ctx context.Context, step *ent.Step) (*int, error) {
	return r.Library.MyRating(ctx, step)
}

func (r stepUseResolver) User(ctx context.Context, use *ent.StepUse) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, use, func(u *ent.StepUse) string { return u.UserID })
}

func (r stepUseResolver) Run(ctx context.Context, use *ent.StepUse) (*ent.Run, error) {
	return tree.RunOf(ctx, r.Library, use, func(u *ent.StepUse) string { return u.RunID })
}
