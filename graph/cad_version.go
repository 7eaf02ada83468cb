package graph

import (
	"context"
	"path"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/platform/list"
)

func toVersion(v *ent.ItemVersion) model.Version {
	switch {
	case v == nil:
		return nil
	case v.Number > 0:
		return toRevision(v)
	default:
		return toCheckpoint(v)
	}
}

func toCheckpoint(v *ent.ItemVersion) *model.Checkpoint {
	if v == nil || v.Number > 0 {
		return nil
	}
	return &model.Checkpoint{ItemVersion: v}
}

func toRevision(v *ent.ItemVersion) *model.Revision {
	if v == nil || v.Number == 0 {
		return nil
	}
	return &model.Revision{ItemVersion: v}
}

func (r mutationResolver) CheckpointPush(ctx context.Context, in model.CheckpointPushInput) (*model.CheckpointPushPayload, error) {
	return pushPayload(r.CAD.Push(ctx, in.Context, cad.Delivery{
		PartNumber: in.PartNumber, File: fileSource(in.File, in.FileHash), Graph: toGraph(in.Dag), IdempotencyKey: in.IdempotencyKey, Merge: in.Merge,
		Origin: cad.Origin{WorkstationID: in.WorkstationID, SessionID: in.SessionID, BaseVersionID: in.BaseVersionID, ExactBase: in.ExactBase},
	}))
}

func (r mutationResolver) CheckpointPublish(ctx context.Context, id, expectedHeadID string) (*model.CheckpointPushPayload, error) {
	return pushPayload(r.CAD.PublishCheckpoint(ctx, id, expectedHeadID))
}

func pushPayload(stored cad.Stored, err error) (*model.CheckpointPushPayload, error) {
	mendable, err := userErrors(err)
	return &model.CheckpointPushPayload{
		Checkpoint: toCheckpoint(stored.Version), SubscribersNotified: stored.SubscribersNotified,
		DagSynced: stored.DagSynced, SessionReleased: stored.SessionReleased, UserErrors: mendable,
		Merged: stored.Merged, MergeConflicts: list.Map(stored.MergeConflicts, toMergeConflict),
	}, err
}

func (r mutationResolver) CheckpointDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.CAD.DeleteCheckpoint(ctx, id))
}

func (r mutationResolver) RevisionCommit(ctx context.Context, in model.RevisionCommitInput) (*model.RevisionPayload, error) {
	stored, err := r.CAD.Commit(ctx, in.Status, in.Comment, cad.Delivery{
		PartNumber: in.PartNumber, File: fileSource(in.File, in.FileHash), Graph: toGraph(in.Dag), IdempotencyKey: in.IdempotencyKey,
		Origin: cad.Origin{WorkstationID: in.WorkstationID, BaseVersionID: in.BaseVersionID, ExactBase: in.ExactBase},
	})
	return revisionPayload(stored.Version, err)
}

func (r mutationResolver) RevisionSetStatus(ctx context.Context, id string, status model.RevisionStatus) (*model.RevisionPayload, error) {
	return revisionPayload(r.CAD.SetStatus(ctx, id, status))
}

func (r mutationResolver) RevisionRestore(ctx context.Context, versionID, expectedHeadID string, comment *string) (*model.RevisionPayload, error) {
	stored, err := r.CAD.Restore(ctx, versionID, expectedHeadID, comment)
	return revisionPayload(stored.Version, err)
}

func revisionPayload(version *ent.ItemVersion, err error) (*model.RevisionPayload, error) {
	mendable, err := userErrors(err)
	return &model.RevisionPayload{Revision: toRevision(version), KeptCopy: toCheckpoint(version), UserErrors: mendable}, err
}

type (
	checkpointResolver struct{ *Resolver }
	revisionResolver   struct{ *Resolver }
)

func (r *Resolver) Checkpoint() generated.CheckpointResolver { return checkpointResolver{r} }
func (r *Resolver) Revision() generated.RevisionResolver     { return revisionResolver{r} }

func (r checkpointResolver) Item(ctx context.Context, c *model.Checkpoint) (*ent.Item, error) {
	return r.versionItem(ctx, c.ItemVersion)
}

func (r revisionResolver) Item(ctx context.Context, v *model.Revision) (*ent.Item, error) {
	return r.versionItem(ctx, v.ItemVersion)
}

func (r checkpointResolver) Author(ctx context.Context, c *model.Checkpoint) (*ent.User, error) {
	return r.versionAuthor(ctx, c.ItemVersion)
}

func (r revisionResolver) Author(ctx context.Context, v *model.Revision) (*ent.User, error) {
	return r.versionAuthor(ctx, v.ItemVersion)
}

func (r checkpointResolver) File(_ context.Context, c *model.Checkpoint) (*model.File, error) {
	return r.versionFile(c.ItemVersion), nil
}

func (r revisionResolver) File(_ context.Context, v *model.Revision) (*model.File, error) {
	return r.versionFile(v.ItemVersion), nil
}

func (r *Resolver) versionItem(ctx context.Context, v *ent.ItemVersion) (*ent.Item, error) {
	return loadItem(ctx, r, v, func(v *ent.ItemVersion) string { return v.ItemID })
}

func (r *Resolver) versionAuthor(ctx context.Context, v *ent.ItemVersion) (*ent.User, error) {
	return loadUser(ctx, r, v, func(v *ent.ItemVersion) string { return v.AuthorID })
}

func (r *Resolver) versionFile(v *ent.ItemVersion) *model.File {
	return &model.File{Hash: v.FileHash, Size: v.FileSize, FindName: func(ctx context.Context) (string, error) {
		item, err := r.versionItem(ctx, v)
		if err != nil {
			return "", err
		}
		return path.Base(item.Path), nil
	}}
}
