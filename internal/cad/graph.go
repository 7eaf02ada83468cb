package cad

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/featuregraph"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxGraphNodes = 20_000
	maxGraphEdges = 200_000
)

// Graphs returns the feature graphs of items, by item ID.
func (s *Service) Graphs(ctx context.Context, itemIDs []string) (map[string]*dag.Graph, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	rows, err := s.DB.FeatureGraph.Query().Where(db.In(featuregraph.FieldItemID, itemIDs)).All(ctx)
	graphs := map[string]*dag.Graph{}
	for _, row := range rows {
		graphs[row.ItemID] = row.Graph
	}
	return graphs, err
}

// graphOf returns nil for an item without one.
func (s *Service) graphOf(ctx context.Context, itemID string) (*dag.Graph, error) {
	row, err := db.Optional(s.DB.FeatureGraph.Query().Where(featuregraph.ItemID(itemID)).Only(ctx))
	if row == nil {
		return nil, err
	}
	return row.Graph, nil
}

// SetValidationState records the result of checking objects.
func (s *Service) SetValidationState(ctx context.Context, partNumber string, keys []string, state dag.ValidationState) (*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Item, error) {
		item, err := s.lockItemNamed(ctx, partNumber)
		if err != nil {
			return nil, err
		}
		graph, err := s.graphOf(ctx, item.ID)
		if err != nil {
			return nil, err
		}
		if graph == nil {
			return nil, fault.Invalid("partNumber", "%s has no feature graph. Push a FreeCAD file, or send a graph with a push.", item.PartNumber)
		}
		nodes := map[string]*dag.Node{}
		for i, node := range graph.Nodes {
			nodes[node.Key] = &graph.Nodes[i]
		}
		for _, key := range keys {
			if nodes[key] == nil {
				return nil, fault.New(fault.CodeNotFound, "%s has no object %.255q.", item.PartNumber, key).At("keys")
			}
			nodes[key].ValidationState = state
		}
		if err := s.DB.FeatureGraph.Update().Where(featuregraph.ItemID(item.ID)).SetGraph(graph).Exec(ctx); err != nil {
			return nil, err
		}
		return item, s.Events.Record(ctx, graphUpdated(item))
	})
}

func graphUpdated(item *ent.Item) event.Draft {
	return event.Draft{Type: "dag.updated", SubjectID: item.ID}
}

// replaceGraph stores a locked item's new graph, and widens the cones of its live locks to match.
func (s *Service) replaceGraph(ctx context.Context, item *ent.Item, graph *dag.Graph) error {
	previous, err := s.graphOf(ctx, item.ID)
	if err != nil {
		return err
	}
	if graph = graph.Succeeding(previous); previous == nil {
		err = s.DB.FeatureGraph.Create().SetItemID(item.ID).SetGraph(graph).Exec(ctx)
	} else {
		err = s.DB.FeatureGraph.Update().Where(featuregraph.ItemID(item.ID)).SetGraph(graph).Exec(ctx)
	}
	if err != nil {
		return err
	}
	live, err := s.liveSessions(ctx, item.ID)
	for i := 0; i < len(live) && err == nil; i++ {
		if cone := coneOf(graph, live[i].Object, live[i].DependencyCone); !slices.Equal(cone, live[i].DependencyCone) {
			err = s.DB.EditSession.UpdateOne(live[i]).SetDependencyCone(cone).Exec(ctx)
		}
	}
	return err
}

// coneOf joins the known keys with the graph's cone of an object, or with every object for the whole item.
func coneOf(graph *dag.Graph, object string, known []string) []string {
	cone := append([]string{}, known...)
	if object != "" {
		cone = append(cone, graph.Cone(object)...)
	} else if graph != nil {
		cone = append(cone, list.Map(graph.Nodes, func(n dag.Node) string { return n.Key })...)
	}
	slices.Sort(cone)
	return slices.Compact(cone)
}

func checkGraph(graph *dag.Graph) error {
	if graph == nil {
		return nil
	}
	if len(graph.Nodes) > maxGraphNodes || len(graph.Edges) > maxGraphEdges {
		return fault.New(fault.CodeLimitExceeded, "A graph has at most %d nodes and %d edges.", maxGraphNodes, maxGraphEdges).At("input.dag")
	}
	keys := map[string]bool{}
	for _, node := range graph.Nodes {
		if err := errors.Join(
			input.Name("input.dag.nodes.key", node.Key, maxNameLength),
			input.Text("input.dag.nodes.type", node.Type, maxNameLength),
			input.OptionalText("input.dag.nodes.label", node.Label, maxMessageLength),
			input.OptionalText("input.dag.nodes.propertiesHash", node.PropertiesHash, maxNameLength),
		); err != nil {
			return err
		}
		if keys[node.Key] {
			return fault.Invalid("input.dag.nodes", "Two nodes have the key %q. Give each its own.", node.Key)
		}
		keys[node.Key] = true
	}
	for _, edge := range graph.Edges {
		for _, end := range []string{edge.Source, edge.Target} {
			if !keys[end] {
				return fault.Invalid("input.dag.edges", "An edge names %.255q, which is not among the nodes.", end)
			}
		}
	}
	return nil
}
