package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func (r *Resolver) cadFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "itm":
		return nodesOf(r.CAD.Items)
	case "wks":
		return nodesOf(r.CAD.Workstations)
	case "eds":
		return nodesOf(r.CAD.Sessions)
	case "hnd":
		return nodesOf(r.CAD.Handoffs)
	case "sub":
		return nodesOf(r.CAD.Subscriptions)
	case "chk", "rev":
		return convertedNodesOf(r.CAD.Versions, func(v *ent.ItemVersion) model.Node { return toVersion(v) })
	}
	return nil
}

func loadItem[P any](ctx context.Context, r *Resolver, parent P, itemID func(P) string) (*ent.Item, error) {
	return batch.One(ctx, "items", parent, itemID, r.CAD.Items)
}

func (r queryResolver) Item(ctx context.Context, partNumber string) (*ent.Item, error) {
	return orNull(r.CAD.Item(ctx, partNumber))
}

func (r queryResolver) ItemByPath(ctx context.Context, path string) (*ent.Item, error) {
	return orNull(r.CAD.ItemByPath(ctx, path))
}

func (r queryResolver) Items(ctx context.Context, first *int, after *string, last *int, before, project, category, search *string) (*model.ItemConnection, error) {
	return r.CAD.ListItems(ctx, cad.ItemFilter{Project: project, Category: category, Search: search}, page.Of(first, after, last, before))
}

func (r mutationResolver) ItemCreate(ctx context.Context, in model.ItemCreateInput) (*model.ItemPayload, error) {
	return itemPayload(r.CAD.CreateItem(ctx, cad.ItemInput(in)))
}

func (r mutationResolver) ItemUpdate(ctx context.Context, id string, in model.ItemUpdateInput) (*model.ItemPayload, error) {
	return itemPayload(r.CAD.UpdateItem(ctx, id, cad.ItemChanges{
		Name: change(in.Name), Path: change(in.Path), Category: change(in.Category), Projects: listChange(in.Projects),
	}))
}

func (r mutationResolver) DagSetValidationState(ctx context.Context, partNumber string, keys []string, state dag.ValidationState) (*model.ItemPayload, error) {
	return itemPayload(r.CAD.SetValidationState(ctx, partNumber, keys, state))
}

func itemPayload(item *ent.Item, err error) (*model.ItemPayload, error) {
	mendable, err := userErrors(err)
	return &model.ItemPayload{Item: item, UserErrors: mendable}, err
}

func (r subscriptionResolver) ItemEvents(ctx context.Context, partNumbers []string, after *string) (<-chan model.Event, error) {
	return stream(ctx, after, func() (event.Watch, error) { return r.CAD.WatchItems(ctx, partNumbers) })
}

type (
	itemResolver struct{ *Resolver }
	dagResolver  struct{ *Resolver }
)

func (r *Resolver) Item() generated.ItemResolver { return itemResolver{r} }
func (r *Resolver) Dag() generated.DagResolver   { return dagResolver{r} }

func (r itemResolver) Head(ctx context.Context, item *ent.Item) (model.Version, error) {
	head, err := batch.One(ctx, "heads", item, func(i *ent.Item) string { return i.HeadID }, r.CAD.Heads)
	return toVersion(head), err
}

func (r itemResolver) Dag(ctx context.Context, item *ent.Item) (*dag.Graph, error) {
	return batch.Load(ctx, "graphs", item, (*ent.Item).NodeID, r.CAD.Graphs)
}

func (r itemResolver) EditSessions(ctx context.Context, item *ent.Item) ([]*ent.EditSession, error) {
	return r.CAD.SessionsOfItem(ctx, item)
}

func (r itemResolver) Revisions(ctx context.Context, item *ent.Item, first *int, after *string, last *int, before *string) (*model.RevisionConnection, error) {
	revisions, err := r.CAD.Revisions(ctx, item, page.Of(first, after, last, before))
	return page.Map(revisions, toRevision), err
}

func (r itemResolver) Checkpoints(ctx context.Context, item *ent.Item, first *int, after *string, last *int, before *string, states []model.CheckpointState) (*model.CheckpointConnection, error) {
	checkpoints, err := r.CAD.Checkpoints(ctx, item, states, page.Of(first, after, last, before))
	return page.Map(checkpoints, toCheckpoint), err
}

func (r itemResolver) HasHadVersion(ctx context.Context, item *ent.Item, id string) (bool, error) {
	return r.CAD.HasHadVersion(ctx, item, id)
}

func (r itemResolver) LatestCheckpoint(ctx context.Context, item *ent.Item) (*model.Checkpoint, error) {
	newest, err := r.CAD.Checkpoints(ctx, item, nil, page.Args{First: new(1)})
	if err != nil || len(newest.Nodes) == 0 {
		return nil, err
	}
	return toCheckpoint(newest.Nodes[0]), nil
}

func (r itemResolver) Children(ctx context.Context, item *ent.Item, first *int, after *string, last *int, before *string) (*model.ItemConnection, error) {
	return r.CAD.Children(ctx, item, page.Of(first, after, last, before))
}

func (r itemResolver) UsedIn(ctx context.Context, item *ent.Item, first *int, after *string, last *int, before *string) (*model.ItemConnection, error) {
	return r.CAD.UsedIn(ctx, item, page.Of(first, after, last, before))
}

func (dagResolver) Cone(_ context.Context, graph *dag.Graph, key string) ([]string, error) {
	return graph.Cone(key), nil
}

func toGraph(in *model.DagInput) *dag.Graph {
	if in == nil {
		return nil
	}
	return &dag.Graph{
		Nodes: list.Map(in.Nodes, func(n *model.DagNodeInput) dag.Node {
			return dag.Node{Key: n.Key, Type: n.Type, Label: n.Label, PropertiesHash: n.PropertiesHash}
		}),
		Edges: list.Map(in.Edges, func(e *model.DagEdgeInput) dag.Edge { return dag.Edge(*e) }),
	}
}
