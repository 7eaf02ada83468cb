package graph

import (
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/tree"
)

func toTreeNodes(nodes decision.Nodes) []*model.TreeNode {
	return list.Map(nodes, func(n decision.Node) *model.TreeNode { return toTreeNode(&n) })
}

func toTreeNode(n *decision.Node) *model.TreeNode {
	if n == nil {
		return nil
	}
	return &model.TreeNode{
		Key: n.Key, Type: n.Type, Title: n.Title, Body: optional.NonZero(n.Body), NextKey: optional.NonZero(n.NextKey),
		Options: list.Map(n.Options, func(o decision.Option) *model.TreeOption { return new(model.TreeOption(o)) }),
	}
}

func fromTreeNodes(nodes []*model.TreeNodeInput) decision.Nodes {
	return list.Map(nodes, func(n *model.TreeNodeInput) decision.Node {
		return decision.Node{
			Key: n.Key, Type: n.Type, Title: n.Title, Body: optional.Value(n.Body), NextKey: optional.Value(n.NextKey),
			Options: list.Map(n.Options, func(o *model.TreeOptionInput) decision.Option { return decision.Option(*o) }),
		}
	})
}

func toTreeChanges(changes []decision.Change, err error) ([]*model.TreeNodeChange, error) {
	return list.Map(changes, func(c decision.Change) *model.TreeNodeChange {
		return &model.TreeNodeChange{Key: c.Key, Kind: c.Kind, Fields: c.Fields, Before: toTreeNode(c.Before), After: toTreeNode(c.After)}
	}), err
}

func conflictsIn(err error) []*model.TreeConflict {
	return list.Map(tree.Conflicts(err), func(c decision.Conflict) *model.TreeConflict {
		return &model.TreeConflict{
			ID: c.ID, NodeKey: optional.NonZero(c.NodeKey), OptionKey: optional.NonZero(c.OptionKey), Field: c.Field, Message: c.Message(),
			Base: optional.NonZero(c.Base), Fork: optional.NonZero(c.Fork), Parent: optional.NonZero(c.Parent),
		}
	})
}

func toChoices(resolutions []*model.TreeResolutionInput, prefer *decision.Side) decision.Choices {
	choices := decision.Choices{ByID: map[string]decision.Side{}, Otherwise: optional.Value(prefer)}
	for _, resolution := range resolutions {
		choices.ByID[resolution.ConflictID] = resolution.Keep
	}
	return choices
}
