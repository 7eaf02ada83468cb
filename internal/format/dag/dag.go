// Package dag is the feature graph of a CAD file. Despite the name, real ones
// have cycles, and everything here is safe on them.
package dag

import (
	"maps"
	"slices"
)

// EdgeType says how two nodes are related.
type EdgeType string

// The types of edge. Both point the way that a change travels.
const (
	DependsOn EdgeType = "DEPENDS_ON"
	Contains  EdgeType = "CONTAINS"
)

// ValidationState says whether a node has been checked since it last changed.
type ValidationState string

// The validation states.
const (
	Clean      ValidationState = "CLEAN"
	Dirty      ValidationState = "DIRTY"
	Validating ValidationState = "VALIDATING"
	Failed     ValidationState = "FAILED"
)

// Node is an object in the file.
type Node struct {
	Key             string          `json:"key"`
	Type            string          `json:"type"`
	Label           *string         `json:"label,omitempty"`
	PropertiesHash  *string         `json:"hash,omitempty"`
	ValidationState ValidationState `json:"state,omitempty"`
}

// Edge says that Target is computed from Source, or that Source holds Target.
type Edge struct {
	Source string   `json:"source"`
	Target string   `json:"target"`
	Type   EdgeType `json:"type"`
}

// Graph is a file's objects and their relations.
type Graph struct {
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`
}

// Cone returns, sorted, the keys, all that they contain, and all that depends
// on those. A nil graph has no edges.
func (g *Graph) Cone(keys ...string) []string {
	reached := map[string]bool{}
	for _, key := range keys {
		reached[key] = true
	}
	if g != nil {
		g.follow(Contains, reached)
		g.follow(DependsOn, reached)
	}
	return slices.Sorted(maps.Keys(reached))
}

func (g *Graph) follow(edgeType EdgeType, reached map[string]bool) {
	targets := map[string][]string{}
	for _, edge := range g.Edges {
		if edge.Type == edgeType {
			targets[edge.Source] = append(targets[edge.Source], edge.Target)
		}
	}
	for queue := slices.Collect(maps.Keys(reached)); len(queue) > 0; queue = queue[1:] {
		for _, target := range targets[queue[0]] {
			if !reached[target] {
				reached[target] = true
				queue = append(queue, target)
			}
		}
	}
}

// Succeeding returns g as it stands after previous: nodes keep their state,
// and each one that is new or changed is dirty, with its cone. A first graph is clean.
func (g *Graph) Succeeding(previous *Graph) *Graph {
	next := &Graph{Nodes: slices.Clone(g.Nodes), Edges: g.Edges}
	before := map[string]Node{}
	if previous != nil {
		for _, node := range previous.Nodes {
			before[node.Key] = node
		}
	}
	var changed []string
	for i, node := range next.Nodes {
		old, existed := before[node.Key]
		next.Nodes[i].ValidationState = Clean
		if existed {
			next.Nodes[i].ValidationState = old.ValidationState
		}
		if previous != nil && (!existed || !sameHash(old.PropertiesHash, node.PropertiesHash)) {
			changed = append(changed, node.Key)
		}
	}
	dirty := next.Cone(changed...)
	for i, node := range next.Nodes {
		if _, found := slices.BinarySearch(dirty, node.Key); found {
			next.Nodes[i].ValidationState = Dirty
		}
	}
	return next
}

func sameHash(a, b *string) bool {
	return a == b || a != nil && b != nil && *a == *b
}
