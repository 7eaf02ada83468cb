package tree

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// codeMergeConflict marks a place that fork and parent both changed.
const codeMergeConflict fault.Code = "MERGE_CONFLICT"

// conflictError is a MERGE_CONFLICT fault for each of its conflicts.
type conflictError struct{ conflicts []decision.Conflict }

func (e *conflictError) Error() string { return errors.Join(e.Unwrap()...).Error() }

func (e *conflictError) Unwrap() []error {
	faults := make([]error, len(e.conflicts))
	for i, c := range e.conflicts {
		faults[i] = fault.New(codeMergeConflict, "%s Choose a side in 'resolutions'.", c.Message())
	}
	return faults
}

// Conflicts returns the conflicts that made a merge fail with err, if any did.
func Conflicts(err error) []decision.Conflict {
	if failed, ok := errors.AsType[*conflictError](err); ok {
		return failed.conflicts
	}
	return nil
}

func merge(base, fork, parent decision.Nodes, choices decision.Choices) (decision.Nodes, error) {
	merged, conflicts := decision.Merge(base, fork, parent, choices)
	if len(conflicts) > 0 {
		return nil, &conflictError{conflicts}
	}
	return merged, nil
}

// MergeParent brings the parent's changes into a fork.
func (s *Service) MergeParent(ctx context.Context, forkID string, choices decision.Choices) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		fork, parent, err := s.lockWithParent(ctx, v, forkID)
		if err != nil {
			return Saved{}, err
		}
		d, forkErr := s.draftOf(ctx, fork)
		theirs, parentErr := s.Nodes(ctx, parent)
		base, err := s.baseOf(ctx, fork)
		if err = cmp.Or(err, forkErr, parentErr); err != nil {
			return Saved{}, err
		}
		if d.Nodes, err = merge(base, d.Nodes, theirs, choices); err != nil {
			return Saved{}, err
		}
		row := fork.Update().SetBaseID(parent.VersionID).SetParentVersion(parent.Version).SetSeenParentVersion(parent.Version)
		return s.rewrite(ctx, fork, row, d, "")
	})
}

// AcknowledgeParent marks the parent's changes as seen. The base stays, so a
// later merge still brings them in, and a proposal never undoes them.
func (s *Service) AcknowledgeParent(ctx context.Context, forkID string) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		fork, parent, err := s.lockWithParent(ctx, v, forkID)
		if err != nil {
			return Saved{}, err
		}
		if fork, err = fork.Update().SetSeenParentVersion(parent.Version).Save(ctx); err != nil {
			return Saved{}, err
		}
		return Saved{Tree: fork}, s.announceTree(ctx, "tree.updated", fork)
	})
}

func (s *Service) baseOf(ctx context.Context, fork *ent.Tree) (decision.Nodes, error) {
	return nodesOf(ctx, s, fork, func(t *ent.Tree) string { return t.BaseID })
}

// lockWithParent holds a fork that v may change, and its parent.
func (s *Service) lockWithParent(ctx context.Context, v viewer.Viewer, forkID string) (fork, parent *ent.Tree, err error) {
	if fork, err = s.Tree(ctx, forkID); fork == nil {
		return nil, nil, cmp.Or[error](err, errNoTree)
	}
	if parent, err = s.lockTreeIfAny(ctx, v, fork.ParentID); err != nil {
		return nil, nil, err
	}
	if fork, err = s.lockToEdit(ctx, v, forkID); err != nil {
		return nil, nil, err
	}
	if parent == nil {
		return nil, nil, fault.New(fault.CodeNotFound, "This tree has no parent: it is not a fork, or its parent is deleted or hidden from you.")
	}
	return fork, parent, nil
}
