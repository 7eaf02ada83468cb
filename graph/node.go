package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// finder returns the function that finds one type of node under the caller's permissions, or nil.
func (r *Resolver) finder(prefix string) batch.Rows[model.Node] {
	for _, ofDomain := range []func(string) batch.Rows[model.Node]{
		r.accountFinder,
		r.cadFinder,
		r.treeFinder,
		r.shareFinder,
		r.triageFinder,
		r.caseFinder,
		r.webhookFinder,
	} {
		if find := ofDomain(prefix); find != nil {
			return find
		}
	}
	return nil
}

// nodesOf adapts a domain's lookup by IDs.
func nodesOf[R model.Node](find batch.Rows[R]) batch.Rows[model.Node] {
	return convertedNodesOf(find, func(row R) model.Node { return row })
}

func convertedNodesOf[R any](find batch.Rows[R], convert func(R) model.Node) batch.Rows[model.Node] {
	return func(ctx context.Context, ids []string) ([]model.Node, error) {
		rows, err := find(ctx, ids)
		batch.Note(ctx, rows...)
		return list.Map(rows, convert), err
	}
}

func (r *Resolver) findNodes(ctx context.Context, ids []string) (map[string]model.Node, error) {
	byPrefix := map[string][]string{}
	for _, each := range ids {
		byPrefix[id.Prefix(each)] = append(byPrefix[id.Prefix(each)], each)
	}
	found := map[string]model.Node{}
	for prefix, ids := range byPrefix {
		find := r.finder(prefix)
		if find == nil {
			continue
		}
		nodes, err := find(ctx, ids)
		if err != nil && !fault.Is(err, fault.CodeForbidden) {
			return nil, err
		}
		for _, node := range nodes {
			found[node.NodeID()] = node
		}
	}
	return found, nil
}

func (r queryResolver) Node(ctx context.Context, id string) (model.Node, error) {
	nodes, err := r.Nodes(ctx, []string{id})
	if err != nil {
		return nil, err
	}
	return nodes[0], nil
}

func (r queryResolver) Nodes(ctx context.Context, ids []string) ([]model.Node, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	if len(ids) > page.MaxSize {
		return nil, fault.Invalid("ids", "'ids' has %d entries. Ask for at most %d at once.", len(ids), page.MaxSize)
	}
	found, err := r.findNodes(ctx, ids)
	return list.Map(ids, func(id string) model.Node { return found[id] }), err
}
