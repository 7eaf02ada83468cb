package graph

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/list"
)

const maxObjectChanges = 5000

type mergeResolver struct{ *Resolver }

func (r *Resolver) Merge() generated.MergeResolver { return mergeResolver{r} }

func (r checkpointResolver) Merge(ctx context.Context, c *model.Checkpoint) (*model.Merge, error) {
	return batch.Load(ctx, "merges", c.ItemVersion, (*ent.ItemVersion).NodeID, func(ctx context.Context, ids []string) (map[string]*model.Merge, error) {
		merges, err := r.CAD.Merges(ctx, ids)
		batch.Note(ctx, slices.Collect(maps.Values(merges))...)
		return merges, err
	})
}

func (r mergeResolver) Head(ctx context.Context, m *model.Merge) (model.Version, error) {
	head, err := batch.One(ctx, "heads", m, func(m *model.Merge) string { return m.HeadID }, r.CAD.Heads)
	return toVersion(head), err
}

func (r mergeResolver) Pushed(ctx context.Context, m *model.Merge) (*model.Checkpoint, error) {
	pushed, err := batch.One(ctx, "versions", m, func(m *model.Merge) string { return m.PushedID }, r.CAD.Versions)
	return toCheckpoint(pushed), err
}

func (r mergeResolver) Renamed(_ context.Context, m *model.Merge) ([]*model.ObjectRename, error) {
	return list.Map(slices.Sorted(maps.Keys(m.NewNames)), func(from string) *model.ObjectRename {
		return &model.ObjectRename{From: from, To: m.NewNames[from]}
	}), nil
}

func toMergeConflict(c merge.Conflict) *model.MergeConflict {
	return &model.MergeConflict{Reason: model.MergeConflictReason(c.Reason), Objects: c.Objects, Message: c.Message}
}

func (r queryResolver) VersionDiff(ctx context.Context, fromID, toID string) (*model.VersionDiff, error) {
	changes, err := r.CAD.Compare(ctx, fromID, toID)
	if err != nil {
		return orNull[model.VersionDiff](nil, err)
	}
	return &model.VersionDiff{TotalCount: len(changes), Objects: list.Map(changes[:min(len(changes), maxObjectChanges)], toObjectChange)}, nil
}

func toObjectChange(c diff.Change) *model.ObjectChange {
	return &model.ObjectChange{
		Kind: model.ObjectChangeKind(c.Kind), Name: c.Name, Type: c.Type, Label: c.Label, Summary: c.String(),
		Properties: list.Map(c.Properties, func(p diff.PropertyChange) *model.PropertyChange {
			return &model.PropertyChange{Name: p.Name, Before: p.Before, After: p.After}
		}),
	}
}
