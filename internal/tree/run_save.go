package tree

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// SaveRunAsTree makes a private tree of the run's version with its custom steps in
// place. It is a fork of the run's tree, if the caller can still see that.
func (s *Service) SaveRunAsTree(ctx context.Context, runID string, name *string) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		r, err := s.Run(ctx, runID)
		if r == nil {
			return Saved{}, cmp.Or[error](err, fault.NotFound("run"))
		}
		if err := s.reserveTrees(ctx, 1); err != nil {
			return Saved{}, err
		}
		parent, err := s.lockTreeIfAny(ctx, v, r.TreeID)
		if err != nil {
			return Saved{}, err
		}
		d, row := Draft{Name: *cmp.Or(name, &r.TreeName), Labels: Labels{Visibility: viewer.Private}}, s.DB.Tree.Create()
		if parent != nil {
			d.Description, d.Category, d.Tags = parent.Description, parent.Category, parent.Tags
			row = s.childOf(parent.ID, r.TreeVersion, r.VersionID).SetForkReason("Saved from a run")
		}
		if d.Nodes, err = s.nodesWithCustomSteps(ctx, r); err != nil {
			return Saved{}, err
		}
		if err := d.check(""); err != nil {
			return Saved{}, err
		}
		t, err := s.insert(ctx, row, d)
		return d.saved(t, ""), err
	})
}

func (s *Service) nodesWithCustomSteps(ctx context.Context, r *ent.Run) (decision.Nodes, error) {
	nodes, nodesErr := s.pinnedNodes(ctx, r)
	visits, err := s.visits(ctx, r)
	grafts := make([]decision.Graft, len(visits))
	for i, visit := range visits {
		grafts[i].NodeKey = visit.node.Key
		if visit.answer != nil && visit.answer.Option != nil {
			grafts[i].OptionKey = visit.answer.Option.Key
		}
		for _, step := range visit.added {
			grafts[i].Steps = append(grafts[i].Steps, asNode(step))
		}
	}
	return nodes.WithGrafts(grafts), cmp.Or(err, nodesErr)
}
