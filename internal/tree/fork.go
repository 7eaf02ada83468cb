package tree

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxReasonLength = 255
	maxForksAtOnce  = 100
)

// Fork copies a tree into a private one of the caller's own.
func (s *Service) Fork(ctx context.Context, treeID string, reason *string) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		if err := input.OptionalText("reason", reason, maxReasonLength); err != nil {
			return Saved{}, err
		}
		plan, err := s.plans.LockPlan(ctx)
		if err != nil {
			return Saved{}, err
		}
		parent, err := s.lockTree(ctx, v, treeID)
		if err != nil {
			return Saved{}, err
		}
		if err := s.checkRoom(ctx, plan, 1); err != nil {
			return Saved{}, err
		}
		return s.fork(ctx, parent, reason)
	})
}

// ForkCategory forks every tree of a category that the caller has no fork of yet, all or none.
func (s *Service) ForkCategory(ctx context.Context, category string, scope Scope, reason *string) ([]*ent.Tree, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) ([]*ent.Tree, error) {
		err := errors.Join(input.Name("category", category, maxCategoryLength), input.OptionalText("reason", reason, maxReasonLength))
		if err != nil {
			return nil, err
		}
		plan, err := s.plans.LockPlan(ctx)
		if err != nil {
			return nil, err
		}
		parents, err := s.lockUnforked(ctx, v, Filter{Category: &category, Scope: scope})
		if err != nil {
			return nil, err
		}
		if err := s.checkRoom(ctx, plan, len(parents)); err != nil {
			return nil, err
		}
		batch.Note(ctx, parents...)
		forks := make([]*ent.Tree, len(parents))
		for i, parent := range parents {
			saved, err := s.fork(ctx, parent, reason)
			if err != nil {
				return nil, err
			}
			forks[i] = saved.Tree
		}
		batch.Note(ctx, forks...)
		return forks, nil
	})
}

func (s *Service) lockUnforked(ctx context.Context, v viewer.Viewer, f Filter) ([]*ent.Tree, error) {
	parents, err := s.trees(v).Where(
		f.where(v),
		treerow.Or(treerow.AuthorIDNEQ(v.UserID), treerow.ParentIDIsNil()),
		treerow.Not(treerow.HasForksWith(treerow.AuthorID(v.UserID), treerow.DeletedAtIsNil())),
		db.Locked,
	).Order(treerow.ByID()).Limit(maxForksAtOnce + 1).All(viewer.AcrossAccounts(ctx))
	switch {
	case err != nil:
		return nil, err
	case len(parents) == 0:
		return nil, fault.New(fault.CodeNotFound, "The category has no tree that you have not forked already.").At("category")
	case len(parents) > maxForksAtOnce:
		return nil, fault.New(fault.CodeLimitExceeded,
			"The category has more than %d trees. Narrow the scope, or fork them one by one.", maxForksAtOnce).At("category")
	}
	return parents, nil
}

func (s *Service) fork(ctx context.Context, parent *ent.Tree, reason *string) (Saved, error) {
	d, err := s.draftOf(ctx, parent)
	if err != nil {
		return Saved{}, err
	}
	d.Visibility = viewer.Private
	t, err := s.insert(ctx, s.childOf(parent.ID, parent.Version, parent.VersionID).SetNillableForkReason(reason), d)
	return d.saved(t, ""), err
}

// childOf starts the row of a tree that descends from one version of another.
func (s *Service) childOf(parentID string, version int, versionID string) *ent.TreeCreate {
	return s.DB.Tree.Create().SetParentID(parentID).SetParentVersion(version).SetSeenParentVersion(version).SetBaseID(versionID)
}

// Parent returns the tree that t was forked from, or nil if that is deleted or hidden.
func (s *Service) Parent(ctx context.Context, t *ent.Tree) (*ent.Tree, error) {
	return Of(ctx, s, t, func(t *ent.Tree) string { return t.ParentID })
}

// HasParentUpdates reports whether the parent has a version that the fork has neither merged nor acknowledged.
func (s *Service) HasParentUpdates(ctx context.Context, t *ent.Tree) (bool, error) {
	parent, err := s.Parent(ctx, t)
	return parent != nil && parent.Version > t.SeenParentVersion, err
}

// ParentDiff lists how a fork differs from its parent; it is nil if Parent is.
func (s *Service) ParentDiff(ctx context.Context, t *ent.Tree) ([]decision.Change, error) {
	parent, err := s.Parent(ctx, t)
	if parent == nil {
		return nil, err
	}
	theirs, parentErr := s.Nodes(ctx, parent)
	ours, err := s.Nodes(ctx, t)
	if err = cmp.Or(err, parentErr); err != nil {
		return nil, err
	}
	return append([]decision.Change{}, decision.Diff(theirs, ours)...), nil
}

// Forks returns a page of the forks of a tree that the caller may see.
func (s *Service) Forks(ctx context.Context, t *ent.Tree, args page.Args) (*page.Connection[*ent.Tree], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return page.ReadChildren(ctx, t, acrossAccounts[*ent.Tree](s.trees(v)), page.Children[*ent.Tree, string]{
		Name: "forks", ParentColumn: treerow.FieldParentID,
		ParentID: func(t *ent.Tree) string { return t.ParentID }, Order: page.Newest[*ent.Tree](),
	}, args)
}
