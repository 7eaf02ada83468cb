package decision

import (
	"cmp"
	"slices"
)

// newlyLinked returns the nodes that either side has started to lead to, or to
// start at. Removing such a node on the other side is a conflict, although no
// field was changed twice.
func newlyLinked(base Nodes, sides ...Nodes) map[string]bool {
	known := map[link]bool{}
	for _, n := range base {
		for _, l := range n.links() {
			known[l] = true
		}
	}
	linked := map[string]bool{}
	for _, side := range sides {
		if side[0].Key != base[0].Key {
			linked[side[0].Key] = true
		}
		for _, n := range side {
			for _, l := range n.links() {
				if !known[l] {
					linked[l.to] = true
				}
			}
		}
	}
	return linked
}

// mendLinks leaves n with no link to nowhere. A link to a node whose removal
// was chosen goes too; any other missing node comes back, so that keeping a
// node keeps the branch below it.
func (m *merger) mendLinks(n *Node) {
	n.Options = slices.DeleteFunc(n.Options, func(o Option) bool { return m.rejected[o.NextKey] })
	if m.rejected[n.NextKey] {
		n.NextKey = ""
	}
	for _, l := range n.links() {
		m.restore(l.to)
	}
}

func (m *merger) restore(key string) {
	if m.merged[key] == nil {
		m.merged[key] = m.copyOf(key)
		m.mendLinks(m.merged[key])
	}
}

// copyOf copies a node from the one side that has it.
func (m *merger) copyOf(key string) *Node {
	n := *cmp.Or(m.fork[key], m.parent[key])
	n.Options = slices.Clone(n.Options)
	return &n
}

// mergeOrder orders the keys that either side has. It follows the fork unless
// only the parent reordered, and puts each remaining key after its neighbour.
// Order is never a conflict.
func mergeOrder(base, fork, parent []string) []string {
	lead, other := fork, parent
	if reordered(base, parent) && !reordered(base, fork) {
		lead, other = parent, fork
	}
	order := slices.Clone(lead)
	next := 0
	for _, key := range other {
		if i := slices.Index(order, key); i >= 0 {
			next = i + 1
			continue
		}
		order = slices.Insert(order, next, key)
		next++
	}
	return order
}

func reordered(base, side []string) bool {
	last := -1
	for _, key := range side {
		if i := slices.Index(base, key); i >= 0 {
			if i < last {
				return true
			}
			last = i
		}
	}
	return false
}
