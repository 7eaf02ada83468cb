package tree

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Delete puts a tree in the bin or, if permanent, deletes it for good, and returns its ID.
func (s *Service) Delete(ctx context.Context, treeID string, permanent bool) (string, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (string, error) {
		t, err := s.lockInBinOrOut(ctx, v, treeID)
		switch {
		case err != nil:
			return "", err
		case permanent:
			err = s.destroy(ctx, t)
		case t.DeletedAt != nil:
			return t.ID, nil
		default:
			err = t.Update().SetDeletedAt(s.Clock.Now()).Exec(ctx)
		}
		if err != nil {
			return "", err
		}
		if err := s.Audit.Record(ctx, "tree.deleted", t.ID, audit.Details{"name": t.Name, "permanent": permanent}); err != nil {
			return "", err
		}
		return t.ID, s.announceTree(ctx, "tree.deleted", t)
	})
}

// destroy deletes a tree's row. Its versions wait for sweepVersions, as runs may need them.
func (s *Service) destroy(ctx context.Context, t *ent.Tree) error {
	err := s.DB.Tree.Update().Where(treerow.ParentID(t.ID)).ClearParentID().ClearParentVersion().ClearBaseID().
		Exec(viewer.AcrossAccounts(ctx))
	if err != nil {
		return err
	}
	return s.DB.Tree.DeleteOne(t).Exec(ctx)
}

// Restore takes a tree out of the bin.
func (s *Service) Restore(ctx context.Context, treeID string) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		plan, err := s.plans.LockPlan(ctx)
		if err != nil {
			return Saved{}, err
		}
		t, err := s.lockInBinOrOut(ctx, v, treeID)
		if err != nil || t.DeletedAt == nil {
			return Saved{Tree: t}, err
		}
		if err := s.checkRoom(ctx, plan, 1); err != nil {
			return Saved{}, err
		}
		if t, err = t.Update().ClearDeletedAt().Save(ctx); err != nil {
			return Saved{}, err
		}
		return Saved{Tree: t}, s.announceTree(ctx, "tree.restored", t)
	})
}

// lockInBinOrOut is lockToEdit for a tree that may be in the bin.
func (s *Service) lockInBinOrOut(ctx context.Context, v viewer.Viewer, treeID string) (*ent.Tree, error) {
	t, err := s.DB.Tree.Query().Where(treerow.ID(treeID), editableBy(v), db.Locked).Only(ctx)
	if ent.IsNotFound(err) {
		return s.lockToEdit(ctx, v, treeID) // It says which refusal applies.
	}
	return t, err
}
