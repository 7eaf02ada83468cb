package graph

import (
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/tree"
)

func toTreeNodes(nodes decision.Nodes) []*model.TreeNode {
	return convertAll(nodes, func(n decision.Node) *model.TreeNode { return toTreeNode(&n) })
}

func toTreeNode(n *decision.Node) *model.TreeNode {
	if n == nil {
		return nil
	}
	return &model.TreeNode{
		Key: n.Key, Type: n.Type, Title: n.Title, Body: nullIfZero(n.Body), NextKey: nullIfZero(n.NextKey),
		Options: convertAll(n.Options, func(o decision.Option) *model.TreeOption { return new(model.TreeOption(o)) }),
	}
}

func fromTreeNodes(nodes []*model.TreeNodeInput) decision.Nodes {
	return convertAll(nodes, func(n *model.TreeNodeInput) decision.Node {
		return decision.Node{
			Key: n.Key, Type: n.Type, Title: n.Title, Body: valueOr(n.Body, ""), NextKey: valueOr(n.NextKey, ""),
			Options: convertAll(n.Options, func(o *model.TreeOptionInput) decision.Option { return decision.Option(*o) }),
		}
	})
}

func toTreeChanges(changes []decision.Change, err error) ([]*model.TreeNodeChange, error) {
	return convertAll(changes, func(c decision.Change) *model.TreeNodeChange {
		return &model.TreeNodeChange{Key: c.Key, Kind: c.Kind, Fields: c.Fields, Before: toTreeNode(c.Before), After: toTreeNode(c.After)}
	}), err
}

func conflictsIn(err error) []*model.TreeConflict {
	return convertAll(tree.Conflicts(err), func(c decision.Conflict) *model.TreeConflict {
		return &model.TreeConflict{
			ID: c.ID, NodeKey: nullIfZero(c.NodeKey), OptionKey: nullIfZero(c.OptionKey), Field: c.Field, Message: c.Message(),
			Base: nullIfZero(c.Base), Fork: nullIfZero(c.Fork), Parent: nullIfZero(c.Parent),
		}
	})
}

func toChoices(resolutions []*model.TreeResolutionInput, prefer *decision.Side) decision.Choices {
	choices := decision.Choices{ByID: map[string]decision.Side{}, Otherwise: valueOr(prefer, "")}
	for _, resolution := range resolutions {
		choices.ByID[resolution.ConflictID] = resolution.Keep
	}
	return choices
}
