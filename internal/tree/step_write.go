package tree

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/steprating"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxStepTitleLength = 200

// StepDraft is all that an author says about a library step.
type StepDraft struct {
	Labels

	Type    decision.Type
	Title   string
	Content string
}

// StepChanges is an update of a library step.
type StepChanges struct {
	LabelChanges

	Type    input.Change[decision.Type]
	Title   input.Change[string]
	Content input.Change[string]
}

func (d StepDraft) check() error {
	return errors.Join(
		oneOf("input.type", d.Type, d.Type.Values()),
		input.Name("input.title", d.Title, maxStepTitleLength),
		input.Required("input.content", d.Content, decision.MaxBodyLength),
		d.Labels.check("input."),
	)
}

func (d StepDraft) fill(row *ent.StepMutation) {
	row.SetType(d.Type)
	row.SetTitle(d.Title)
	row.SetContent(d.Content)
	row.SetMatchKey(matchKey(d.Content))
	d.file(row, d.Title, "", d.Content)
}

// CreateStep adds a step to the library.
func (s *Service) CreateStep(ctx context.Context, d StepDraft) (*ent.Step, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.Step, error) {
		if err := d.check(); err != nil {
			return nil, err
		}
		now := s.Clock.Now()
		row := s.DB.Step.Create().SetAuthorID(v.UserID).SetCreatedAt(now).SetUpdatedAt(now)
		d.fill(row.Mutation())
		step, err := row.Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.auditPublishing(ctx, "step.published", step.ID, step.Title, viewer.Private, step.Visibility); err != nil {
			return nil, err
		}
		return step, s.announceStep(ctx, "step.created", step)
	})
}

// UpdateStep changes a library step. Runs keep their copies.
func (s *Service) UpdateStep(ctx context.Context, id string, changes StepChanges) (*ent.Step, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.Step, error) {
		old, err := s.lockStepToEdit(ctx, v, id)
		if err != nil {
			return nil, err
		}
		d := StepDraft{
			Labels: Labels{Category: old.Category, Tags: old.Tags, Visibility: old.Visibility}.with(changes.LabelChanges),
			Type:   changes.Type.Apply(old.Type), Title: changes.Title.Apply(old.Title), Content: changes.Content.Apply(old.Content),
		}
		if err := d.check(); err != nil {
			return nil, err
		}
		row := old.Update().SetUpdatedAt(s.Clock.Now())
		d.fill(row.Mutation())
		step, err := row.Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.auditPublishing(ctx, "step.published", step.ID, step.Title, old.Visibility, step.Visibility); err != nil {
			return nil, err
		}
		return step, s.announceStep(ctx, "step.updated", step)
	})
}

// DeleteStep erases a library step's text and returns its ID. The row stays for its usage log.
func (s *Service) DeleteStep(ctx context.Context, id string) (string, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (string, error) {
		step, err := s.lockStepToEdit(ctx, v, id)
		if err != nil {
			return "", err
		}
		row := step.Update().SetDeletedAt(s.Clock.Now())
		StepDraft{Labels: Labels{Visibility: step.Visibility}, Type: step.Type}.fill(row.Mutation())
		if err := row.Exec(ctx); err != nil {
			return "", err
		}
		return step.ID, s.announceStep(ctx, "step.deleted", step)
	})
}

// RateStep sets the caller's one rating of a step; nil takes it back.
func (s *Service) RateStep(ctx context.Context, id string, rating *int) (*ent.Step, error) {
	return asRole(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*ent.Step, error) {
		if rating != nil && (*rating < 1 || *rating > 5) {
			return nil, fault.Invalid("rating", "'rating' is %d. Give 1 to 5.", *rating)
		}
		step, err := s.lockStep(ctx, v, id)
		if err != nil {
			return nil, err
		}
		old, err := db.Optional(s.DB.StepRating.Query().Where(steprating.StepID(id), steprating.UserID(v.UserID)).Only(ctx))
		if err != nil {
			return nil, err
		}
		totals := step.Update()
		if old != nil {
			if err := s.DB.StepRating.DeleteOne(old).Exec(ctx); err != nil {
				return nil, err
			}
			totals.AddRatingCount(-1).AddRatingSum(-old.Rating)
		}
		if rating != nil {
			if err := s.DB.StepRating.Create().SetStepID(id).SetUserID(v.UserID).SetRating(*rating).Exec(ctx); err != nil {
				return nil, err
			}
			totals.AddRatingCount(1).AddRatingSum(*rating)
		}
		if step, err = totals.Save(viewer.InAccount(ctx, step.AccountID)); err != nil {
			return nil, err
		}
		return step, s.announceStep(ctx, "step.rated", step)
	})
}

func (s *Service) lockStepToEdit(ctx context.Context, v viewer.Viewer, id string) (*ent.Step, error) {
	step, err := s.lockStep(ctx, v, id)
	if err == nil && !mayEdit(v, step.AccountID, step.AuthorID) {
		return nil, fault.Forbidden("Only the step's author and their admins may change it.")
	}
	return step, err
}
