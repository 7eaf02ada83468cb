package tree

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/runentry"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Insertion is a step to add to a run: a library step, a node of a tree, or a type and content.
type Insertion struct {
	StepID          *string
	TreeID, NodeKey *string
	Type            *decision.Type
	Content         *string
	Notes           *string
	IdempotencyKey  *string
}

// InsertStep adds a custom step after the run's current node.
func (s *Service) InsertStep(ctx context.Context, runID string, in Insertion) (*ent.Run, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err = cmp.Or(err, input.OptionalText("input.notes", in.Notes, maxNotesLength)); err != nil {
		return nil, err
	}
	return s.once(ctx, "runStepInsert "+runID, in.IdempotencyKey, func(ctx context.Context) (*ent.Run, error) {
		r, err := s.lockOwnRun(ctx, runID)
		if err != nil {
			return nil, err
		}
		if err := checkOpen(r); err != nil {
			return nil, err
		}
		row := s.DB.RunEntry.Create().SetNillableNotes(in.Notes)
		library := in.StepID != nil
		node := in.TreeID != nil || in.NodeKey != nil
		typed := in.Type != nil || in.Content != nil
		switch {
		case library && !node && !typed:
			err = s.copyStep(ctx, v, r, *in.StepID, row)
		case node && !library && !typed:
			err = s.copyNode(ctx, optional.Value(in.TreeID), optional.Value(in.NodeKey), row)
		case !library && !node && in.Type != nil && in.Content != nil:
			err = input.Required("input.content", *in.Content, decision.MaxBodyLength)
			setContent(row, runentry.SourceAD_HOC, *in.Type, *in.Content)
		default:
			err = fault.Invalid("input", "Give 'stepId'; or 'treeId' and 'nodeKey'; or 'type' and 'content'.")
		}
		if err != nil {
			return nil, err
		}
		if err := s.addEntry(ctx, r, row); err != nil {
			return nil, err
		}
		return s.saveRun(ctx, "run.step_inserted", r.Update())
	})
}

func setContent(row *ent.RunEntryCreate, source runentry.Source, kind decision.Type, content string) *ent.RunEntryCreate {
	return row.SetSource(source).SetType(kind).SetContent(content).SetMatchKey(matchKey(content))
}

// copyStep fills row from a library step, and logs and counts the use.
func (s *Service) copyStep(ctx context.Context, v viewer.Viewer, r *ent.Run, stepID string, row *ent.RunEntryCreate) error {
	step, err := s.lockStep(ctx, v, stepID)
	if err != nil {
		return err
	}
	setContent(row, runentry.SourceSTEP_LIBRARY, step.Type, step.Content).
		SetTitle(step.Title).SetSourceStepID(step.ID).SetFromPrivate(step.Visibility == viewer.Private)
	if err := s.DB.StepUse.Create().SetStepID(step.ID).SetUserID(v.UserID).SetRunID(r.ID).SetUsedAt(s.Clock.Now()).Exec(ctx); err != nil {
		return err
	}
	return step.Update().AddUsageCount(1).Exec(viewer.InAccount(ctx, step.AccountID))
}

func (s *Service) copyNode(ctx context.Context, treeID, nodeKey string, row *ent.RunEntryCreate) error {
	t, err := s.Tree(ctx, treeID)
	if t == nil {
		return cmp.Or[error](err, errNoTree.At("input.treeId"))
	}
	nodes, err := s.Nodes(ctx, t)
	node := nodes.Find(nodeKey)
	if node == nil {
		return cmp.Or[error](err, fault.NotFound("node").At("input.nodeKey"))
	}
	setContent(row, runentry.SourceFORKED_TREE, node.Type, cmp.Or(node.Body, node.Title)).
		SetTitle(node.Title).SetSourceTreeID(t.ID).SetFromPrivate(t.Visibility == viewer.Private)
	return nil
}

// RemoveStep takes a custom step out of an open run. A library step's use stays logged.
func (s *Service) RemoveStep(ctx context.Context, runID, customStepID string) (*ent.Run, error) {
	return s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		if err := checkOpen(r); err != nil {
			return nil, err
		}
		removed, err := s.DB.RunEntry.Delete().Where(runentry.ID(customStepID), runentry.RunID(r.ID), runentry.SourceNotNil()).Exec(ctx)
		if removed == 0 {
			return nil, cmp.Or[error](err, fault.NotFound("custom step"))
		}
		return s.saveRun(ctx, "run.step_removed", r.Update())
	})
}

// asNode gives a custom step a title, and the rest of its content as the body.
func asNode(step *ent.RunEntry) decision.Node {
	node := decision.Node{Type: step.Type, Title: optional.Value(step.Title), Body: step.Content}
	if node.Title == "" {
		node.Title = decision.Headline(step.Content, maxStepTitleLength)
	}
	if rest, found := strings.CutPrefix(strings.TrimSpace(step.Content), node.Title); found && (rest == "" || step.Title == nil) {
		node.Body = strings.TrimSpace(rest)
	}
	return node
}
