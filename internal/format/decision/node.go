// Package decision holds the structure of a troubleshooting tree: its rules,
// its diff and three-way merge, and the files that it is read from and written to.
package decision

import (
	"slices"
	"strings"
)

// Type says what a node asks of the person who reaches it.
type Type string

// The types of node.
const (
	Decision Type = "DECISION"
	Action   Type = "ACTION"
	Solution Type = "SOLUTION"
)

// Values lists the types.
func (Type) Values() []string { return []string{string(Decision), string(Action), string(Solution)} }

// Node is one step of a tree. A decision leads on through Options, an action
// through NextKey if it has one, and a solution leads nowhere.
type Node struct {
	Key     string   `json:"key"`
	Type    Type     `json:"type"`
	Title   string   `json:"title"`
	Body    string   `json:"body,omitempty"`
	Options []Option `json:"options,omitempty"`
	NextKey string   `json:"nextKey,omitempty"`
}

// Option is one answer to a decision. Its key is unique within the node.
type Option struct {
	Key     string `json:"key"`
	Label   string `json:"label"`
	NextKey string `json:"nextKey"`
}

// Nodes is the content of a tree. The first node is the root.
type Nodes []Node

// Find returns the node with the given key, or nil.
func (ns Nodes) Find(key string) *Node {
	for i := range ns {
		if ns[i].Key == key {
			return &ns[i]
		}
	}
	return nil
}

// Equal reports whether both hold the same nodes in the same order.
func (ns Nodes) Equal(other Nodes) bool {
	return slices.EqualFunc(ns, other, Node.Equal)
}

// Clone returns a copy that shares no memory with ns.
func (ns Nodes) Clone() Nodes {
	clone := slices.Clone(ns)
	for i := range clone {
		clone[i].Options = slices.Clone(clone[i].Options)
	}
	return clone
}

// Equal reports whether both nodes are the same in every field.
func (n Node) Equal(other Node) bool {
	return n.Key == other.Key && n.Title == other.Title && n.Body == other.Body && n.sameRouting(other)
}

// Option returns the node's option with the given key, or nil.
func (n Node) Option(key string) *Option {
	for i := range n.Options {
		if n.Options[i].Key == key {
			return &n.Options[i]
		}
	}
	return nil
}

// Headline returns the first line of text, cut to at most limit characters.
func Headline(text string, limit int) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	runes := []rune(strings.TrimSpace(line))
	if len(runes) <= limit {
		return string(runes)
	}
	return string(runes[:limit-1]) + "…"
}

func (n Node) sameRouting(other Node) bool {
	return n.Type == other.Type && n.NextKey == other.NextKey && slices.Equal(n.Options, other.Options)
}

// link is one edge. option is empty on the edge that leaves an action.
type link struct{ from, option, to string }

func (n Node) links() []link {
	links := make([]link, 0, len(n.Options)+1)
	for _, o := range n.Options {
		links = append(links, link{n.Key, o.Key, o.NextKey})
	}
	if n.NextKey != "" {
		links = append(links, link{from: n.Key, to: n.NextKey})
	}
	return links
}

func (ns Nodes) index() map[string]*Node {
	index := make(map[string]*Node, len(ns))
	for i := range ns {
		index[ns[i].Key] = &ns[i]
	}
	return index
}

func (ns Nodes) keys() []string {
	keys := make([]string, len(ns))
	for i, n := range ns {
		keys[i] = n.Key
	}
	return keys
}

func (n Node) optionKeys() []string {
	keys := make([]string, len(n.Options))
	for i, o := range n.Options {
		keys[i] = o.Key
	}
	return keys
}
