package decision

import (
	"cmp"
	"slices"
)

// Merge combines, field by field, what fork and parent each changed since base.
// It returns either the merged tree or every conflict that choices leave open;
// settling those never brings up new ones. All three trees must have no Errors.
// The result then has none either, unless it has outgrown a limit.
func Merge(base, fork, parent Nodes, choices Choices) (Nodes, []Conflict) {
	m := merger{
		choices: choices,
		base:    base.index(), fork: fork.index(), parent: parent.index(),
		newlyLinked: newlyLinked(base, fork, parent),
		merged:      map[string]*Node{},
		rejected:    map[string]bool{},
	}
	order := mergeOrder(base.keys(), fork.keys(), parent.keys())
	root := m.text(Conflict{Field: FieldRoot}, base[0].Key, fork[0].Key, parent[0].Key)
	for _, key := range order {
		if n := m.node(key); n != nil {
			m.merged[key] = n
		}
	}
	if len(m.open) > 0 {
		return nil, m.open
	}

	if m.rejected[root] {
		// The side that removed this node won, so the tree starts where that side starts.
		if m.fork[root] == nil {
			root = fork[0].Key
		} else {
			root = parent[0].Key
		}
		delete(m.rejected, root)
	}
	m.restore(root)
	for _, key := range order {
		if m.merged[key] != nil {
			m.mendLinks(m.merged[key])
		}
	}
	result := Nodes{*m.merged[root]}
	for _, key := range order {
		if n := m.merged[key]; n != nil && key != root {
			result = append(result, *n)
		}
	}
	return result, nil
}

type merger struct {
	choices            Choices
	base, fork, parent map[string]*Node
	newlyLinked        map[string]bool
	merged             map[string]*Node
	// rejected holds the nodes whose removal won a conflict.
	rejected map[string]bool
	open     []Conflict
}

// settle returns the side that wins c, and records c as open if none was chosen.
func (m *merger) settle(c Conflict) Side {
	c.ID = c.digest()
	if side, ok := m.choices.ByID[c.ID]; ok {
		return side
	}
	if m.choices.Otherwise == "" {
		m.open = append(m.open, c)
	}
	return m.choices.Otherwise
}

func pick[T any](side Side, fork, parent T) T {
	if side == Parent {
		return parent
	}
	return fork
}

func (m *merger) text(at Conflict, base, fork, parent string) string {
	switch {
	case fork == parent || parent == base:
		return fork
	case fork == base:
		return parent
	}
	at.Base, at.Fork, at.Parent = base, fork, parent
	return pick(m.settle(at), fork, parent)
}

// node merges one node that at least one side has. Nil means that it goes.
func (m *merger) node(key string) *Node {
	base, fork, parent := m.base[key], m.fork[key], m.parent[key]
	if fork != nil && parent != nil {
		if base == nil {
			base = &Node{}
		}
		return m.fields(*base, *fork, *parent)
	}
	survivor := m.copyOf(key)
	if base == nil {
		return survivor
	}
	if survivor.Equal(*base) && !m.newlyLinked[key] {
		return nil
	}
	side := m.settle(Conflict{NodeKey: key, Field: FieldNode, Base: describeNode(base), Fork: describeNode(fork), Parent: describeNode(parent)})
	if pick(side, fork, parent) == nil {
		m.rejected[key] = true
		return nil
	}
	return survivor
}

func (m *merger) fields(base, fork, parent Node) *Node {
	at := func(field Field) Conflict { return Conflict{NodeKey: fork.Key, Field: field} }
	n := &Node{
		Key:   fork.Key,
		Title: m.text(at(FieldTitle), base.Title, fork.Title, parent.Title),
		Body:  m.text(at(FieldBody), base.Body, fork.Body, parent.Body),
	}
	if fork.Type == parent.Type {
		n.Type = fork.Type
		n.NextKey = m.text(at(FieldNextKey), base.NextKey, fork.NextKey, parent.NextKey)
		for _, key := range mergeOrder(base.optionKeys(), fork.optionKeys(), parent.optionKeys()) {
			if o := m.option(n.Key, key, base.Option(key), fork.Option(key), parent.Option(key)); o != nil {
				n.Options = append(n.Options, *o)
			}
		}
		return n
	}

	// The type decides which links a node may have, so both come from one side.
	winner := fork
	if fork.sameRouting(base) {
		winner = parent
	} else if !parent.sameRouting(base) {
		c := at(FieldType)
		c.Base, c.Fork, c.Parent = describeRouting(base), describeRouting(fork), describeRouting(parent)
		winner = pick(m.settle(c), fork, parent)
	}
	n.Type, n.NextKey, n.Options = winner.Type, winner.NextKey, slices.Clone(winner.Options)
	return n
}

func (m *merger) option(nodeKey, key string, base, fork, parent *Option) *Option {
	at := func(field Field) Conflict { return Conflict{NodeKey: nodeKey, OptionKey: key, Field: field} }
	if fork != nil && parent != nil {
		if base == nil {
			base = &Option{}
		}
		return &Option{
			Key:     key,
			Label:   m.text(at(FieldLabel), base.Label, fork.Label, parent.Label),
			NextKey: m.text(at(FieldNextKey), base.NextKey, fork.NextKey, parent.NextKey),
		}
	}
	survivor := cmp.Or(fork, parent)
	if base == nil {
		return survivor
	}
	if *survivor == *base {
		return nil
	}
	c := at(FieldOption)
	c.Base, c.Fork, c.Parent = describeOption(base), describeOption(fork), describeOption(parent)
	return pick(m.settle(c), fork, parent)
}
