package graph

import (
	"context"
	"encoding/json"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func (r queryResolver) ResolvedItems(ctx context.Context, workstationID string, first *int, after *string, last *int, before *string) (*model.ResolvedItemConnection, error) {
	resolved, err := orNull(r.CAD.ResolveWorkstation(ctx, workstationID, page.Of(first, after, last, before)))
	return page.Map(resolved, func(c *cad.SyncChange) *model.ResolvedItem { return toResolvedItem(c.Resolved) }), err
}

func (r queryResolver) SyncDiff(ctx context.Context, workstationID string, first *int, after *string, last *int, before *string) (*model.SyncChangeConnection, error) {
	changes, err := orNull(r.CAD.SyncDiff(ctx, workstationID, page.Of(first, after, last, before)))
	return page.Map(changes, func(c *cad.SyncChange) *model.SyncChange {
		return &model.SyncChange{Item: c.Item, Action: model.SyncAction(c.Action), Version: toVersion(c.Version)}
	}), err
}

func toResolvedItem(r *cad.Resolved) *model.ResolvedItem {
	return &model.ResolvedItem{Item: r.Item, Version: toVersion(r.Version)}
}

func (r mutationResolver) PartSubscriptionCreate(ctx context.Context, in model.PartSubscriptionCreateInput) (*model.PartSubscriptionPayload, error) {
	return partSubscriptionPayload(r.CAD.Subscribe(ctx, cad.SubscriptionInput(in)))
}

func (r mutationResolver) PartSubscriptionUpdate(ctx context.Context, id string, in model.PartSubscriptionUpdateInput) (*model.PartSubscriptionPayload, error) {
	return partSubscriptionPayload(r.CAD.UpdateSubscription(ctx, id, cad.SubscriptionChanges{
		RevisionPolicy: change(in.RevisionPolicy), PinnedRevision: change(in.PinnedRevision),
		IncludeChildren: change(in.IncludeChildren), Paused: change(in.Paused),
	}))
}

func partSubscriptionPayload(sub *ent.PartSubscription, err error) (*model.PartSubscriptionPayload, error) {
	mendable, err := userErrors(err)
	return &model.PartSubscriptionPayload{PartSubscription: sub, UserErrors: mendable}, err
}

func (r mutationResolver) PartSubscriptionDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.CAD.Unsubscribe(ctx, id))
}

func (r mutationResolver) SyncReport(ctx context.Context, workstationID string, files []*model.LocalFileInput) (*model.WorkstationPayload, error) {
	reported := list.Map(files, func(f *model.LocalFileInput) cad.LocalFileInput { return cad.LocalFileInput(*f) })
	return workstationPayload(r.CAD.SyncReport(ctx, workstationID, reported))
}

func (r mutationResolver) SyncAck(ctx context.Context, workstationID string, versionIDs []string) (*model.WorkstationPayload, error) {
	return workstationPayload(r.CAD.SyncAck(ctx, workstationID, versionIDs))
}

type (
	partSubscriptionResolver struct{ *Resolver }
	syncEventResolver        struct{ *Resolver }
)

func (r *Resolver) PartSubscription() generated.PartSubscriptionResolver {
	return partSubscriptionResolver{r}
}
func (r *Resolver) SyncEvent() generated.SyncEventResolver { return syncEventResolver{r} }

func (r partSubscriptionResolver) Workstation(ctx context.Context, sub *ent.PartSubscription) (*ent.Workstation, error) {
	return loadWorkstation(ctx, r.Resolver, sub, func(sub *ent.PartSubscription) string { return sub.WorkstationID })
}

func (r partSubscriptionResolver) Items(ctx context.Context, sub *ent.PartSubscription, first *int, after *string, last *int, before *string) (*model.ResolvedItemConnection, error) {
	resolved, err := r.CAD.SubscribedItems(ctx, sub, page.Of(first, after, last, before))
	return page.Map(resolved, toResolvedItem), err
}

func toSyncEvent(header *model.EventHeader, e *event.Event) (model.Event, error) {
	var data cad.SyncData
	err := json.Unmarshal(e.Data, &data)
	return &model.SyncEvent{
		EventHeader: header, WorkstationID: e.SubjectID, ItemCount: data.ItemCount,
		ItemID: optional.NonZero(data.ItemID), PartNumber: optional.NonZero(data.PartNumber), VersionID: optional.NonZero(data.VersionID),
	}, err
}

func (r syncEventResolver) Actor(ctx context.Context, e *model.SyncEvent) (*ent.User, error) {
	return r.actor(ctx, e)
}
