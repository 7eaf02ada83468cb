package tree

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	steprow "github.com/lockstep/lockstep/ent/step"
	"github.com/lockstep/lockstep/ent/steprating"
	"github.com/lockstep/lockstep/ent/stepuse"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// steps selects the live steps that v may see; run it across accounts.
func (s *Service) steps(v viewer.Viewer) *ent.StepQuery {
	return s.DB.Step.Query().Where(visibleTo(v), steprow.DeletedAtIsNil())
}

// Steps returns those of the library steps that the caller may see.
func (s *Service) Steps(ctx context.Context, ids []string) ([]*ent.Step, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.steps(v).Where(db.In(steprow.FieldID, ids)).All(viewer.AcrossAccounts(ctx))
}

// Step returns a library step, or nil if the caller may not see it.
func (s *Service) Step(ctx context.Context, id string) (*ent.Step, error) {
	return list.First(s.Steps(ctx, []string{id}))
}

// ListSteps returns a page of the library.
func (s *Service) ListSteps(ctx context.Context, f Filter, args page.Args) (*page.Connection[*ent.Step], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return search[*ent.Step](ctx, v, s.DB.Step.Query().Where(steprow.DeletedAtIsNil()), f, args)
}

// StepUses returns a page of the account's usage log, for one step or all.
func (s *Service) StepUses(ctx context.Context, stepID *string, args page.Args) (*page.Connection[*ent.StepUse], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.DB.StepUse.Query().Where(stepuse.Or(stepuse.UserID(v.UserID), stepuse.HasStepWith(visibleTo(v))))
	if stepID != nil {
		query.Where(stepuse.StepID(*stepID))
	}
	return page.Read(ctx, query, page.Newest[*ent.StepUse](), args)
}

// MyRating returns the caller's rating of a step, or nil.
func (s *Service) MyRating(ctx context.Context, step *ent.Step) (*int, error) {
	rating, err := list.First(batch.Many(ctx, "my ratings", step, func(r *ent.StepRating) string { return r.StepID },
		func(ctx context.Context, ids []string) ([]*ent.StepRating, error) {
			return s.DB.StepRating.Query().Where(db.In(steprating.FieldStepID, ids), steprating.UserID(viewer.UserID(ctx))).All(ctx)
		}))
	if rating == nil {
		return nil, err
	}
	return &rating.Rating, nil
}

// lockStep holds a live step that v may see, of any account.
func (s *Service) lockStep(ctx context.Context, v viewer.Viewer, id string) (*ent.Step, error) {
	step, err := s.steps(v).Where(steprow.ID(id), db.Locked).Only(viewer.AcrossAccounts(ctx))
	return step, db.NotFoundAs(err, "step")
}
