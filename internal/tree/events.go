package tree

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/lockstep/lockstep/ent"
	steprow "github.com/lockstep/lockstep/ent/step"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// audience lets the guard judge an event whose tree has since been deleted for good.
type audience struct {
	Private bool `json:"private,omitempty"`
}

func (s *Service) announceTree(ctx context.Context, eventType string, t *ent.Tree) error {
	return s.Events.Record(ctx, event.Draft{
		Type: eventType, SubjectID: t.ID, Topics: []string{t.AuthorID}, Data: audience{Private: t.Visibility == viewer.Private},
	})
}

func (s *Service) guardTree(ctx context.Context, e *event.Event) (bool, error) {
	if involved, err := event.OwnerOrAdmin(ctx, e); involved || err != nil {
		return involved, err
	}
	t, err := event.Subject(ctx, "trees", e, func(ctx context.Context, ids []string) ([]*ent.Tree, error) {
		return s.DB.Tree.Query().Where(db.In(treerow.FieldID, ids)).Select(treerow.FieldVisibility).All(ctx)
	})
	if err != nil {
		return false, err
	}
	if t != nil {
		return t.Visibility != viewer.Private, nil
	}
	var last audience
	err = json.Unmarshal(e.Data, &last)
	return err == nil && !last.Private, err
}

func (s *Service) announceStep(ctx context.Context, eventType string, step *ent.Step) error {
	return s.Events.Record(viewer.InAccount(ctx, step.AccountID), event.Draft{Type: eventType, SubjectID: step.ID})
}

func (s *Service) guardStep(ctx context.Context, e *event.Event) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return false, err
	}
	step, err := event.Subject(ctx, "steps", e, func(ctx context.Context, ids []string) ([]*ent.Step, error) {
		return s.DB.Step.Query().Where(db.In(steprow.FieldID, ids), visibleTo(v)).Select(steprow.FieldID).All(ctx)
	})
	return step != nil, err
}

// announceProposal tells the parent's account, and the author's if that is another.
func (s *Service) announceProposal(ctx context.Context, eventType string, p *ent.TreeProposal) error {
	author, err := s.DB.User.Get(viewer.AcrossAccounts(ctx), p.AuthorID)
	if err != nil {
		return err
	}
	for _, accountID := range slices.Compact([]string{p.AccountID, author.AccountID}) {
		draft := event.Draft{Type: eventType, SubjectID: p.ID, Topics: []string{p.TreeID}}
		if err := s.Events.Record(viewer.InAccount(ctx, accountID), draft); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) guardProposal(ctx context.Context, e *event.Event) (bool, error) {
	proposal, err := event.Subject(ctx, "proposals", e, s.Proposals)
	return proposal != nil, err
}

func (s *Service) announceRun(ctx context.Context, eventType string, r *ent.Run) error {
	return s.Events.Record(ctx, event.Draft{Type: eventType, SubjectID: r.ID, Topics: []string{r.UserID}})
}
