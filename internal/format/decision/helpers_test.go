package decision_test

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/decision"
)

// printer is the tree that both files in testdata hold.
func printer() decision.Document {
	return decision.Document{
		Name: "Drucker reagiert nicht – Büro Köln", Category: "Printing", Tags: []string{"printer", "spooler"},
		Nodes: decision.Nodes{
			{
				Key: "power", Type: decision.Decision, Title: "Is the display lit?",
				Body:    "Look at the front panel.\nSleep mode counts as lit.",
				Options: []decision.Option{{Key: "yes", Label: "Yes", NextKey: "restart"}, {Key: "no", Label: "No", NextKey: "plug"}},
			},
			{
				Key: "restart", Type: decision.Action, Title: "Restart the spooler",
				Body: `Empty C:\Windows\System32\spool\PRINTERS first.`, NextKey: "done",
			},
			{Key: "done", Type: decision.Solution, Title: "Queue cleared"},
			{Key: "plug", Type: decision.Solution, Title: "Plug it in", Body: "Größere Geräte need their own socket."},
		},
	}
}

type edit func(decision.Nodes) decision.Nodes

// edited returns the printer tree after the edits.
func edited(edits ...edit) decision.Nodes {
	nodes := printer().Nodes
	for _, apply := range edits {
		nodes = apply(nodes)
	}
	return nodes
}

func change(key string, apply func(*decision.Node)) edit {
	return func(nodes decision.Nodes) decision.Nodes {
		apply(nodes.Find(key))
		return nodes
	}
}

func retitle(key, title string) edit {
	return change(key, func(n *decision.Node) { n.Title = title })
}

func add(n decision.Node) edit {
	return func(nodes decision.Nodes) decision.Nodes { return append(nodes, n) }
}

func addOption(key, option, target string) edit {
	return change(key, func(n *decision.Node) {
		n.Options = append(n.Options, decision.Option{Key: option, Label: option, NextKey: target})
	})
}

// remove takes out a node and the links to it.
func remove(key string) edit {
	return func(nodes decision.Nodes) decision.Nodes {
		nodes = slices.DeleteFunc(nodes, func(n decision.Node) bool { return n.Key == key })
		for i := range nodes {
			n := &nodes[i]
			n.Options = slices.DeleteFunc(n.Options, func(o decision.Option) bool { return o.NextKey == key })
			if n.NextKey == key {
				n.NextKey = ""
			}
		}
		return nodes
	}
}

// Few keys and words make the two sides of a merge collide often.
var (
	anyKey  = rapid.SampledFrom([]string{"power", "restart", "done", "plug", "a", "b", "c"})
	anyWord = rapid.SampledFrom([]string{"yes", "no", "maybe"})
	anyType = rapid.SampledFrom([]decision.Type{decision.Decision, decision.Action, decision.Solution})
)

// evolve returns a valid tree that is up to limit random edits away from nodes.
func evolve(t *rapid.T, nodes decision.Nodes, limit int) decision.Nodes {
	nodes = nodes.Clone()
	for range rapid.IntRange(0, limit).Draw(t, "edits") {
		anyIndex := rapid.IntRange(0, len(nodes)-1)
		i, j := anyIndex.Draw(t, "node"), anyIndex.Draw(t, "other")
		n, target, word := &nodes[i], nodes[j].Key, anyWord.Draw(t, "word")
		switch rapid.IntRange(0, 8).Draw(t, "edit") {
		case 0:
			n.Title = word
		case 1:
			n.Body = word
		case 2:
			n.Type, n.Options, n.NextKey = anyType.Draw(t, "type"), nil, ""
		case 3:
			nodes[i], nodes[j] = nodes[j], nodes[i]
		case 4:
			if len(nodes) > 1 {
				nodes = remove(n.Key)(nodes)
			}
		case 5:
			if key := anyKey.Draw(t, "key"); nodes.Find(key) == nil {
				nodes = slices.Insert(nodes, i, decision.Node{Key: key, Type: anyType.Draw(t, "type"), Title: word})
			}
		case 6:
			n.Options = slices.DeleteFunc(n.Options, func(o decision.Option) bool { return o.Key == word })
			slices.Reverse(n.Options)
		default:
			relink(n, decision.Option{Key: word, Label: anyWord.Draw(t, "label"), NextKey: target})
		}
	}
	return nodes
}

func relink(n *decision.Node, o decision.Option) {
	switch {
	case n.Type == decision.Action:
		n.NextKey = o.NextKey
	case n.Option(o.Key) != nil:
		*n.Option(o.Key) = o
	case n.Type == decision.Decision:
		n.Options = append(n.Options, o)
	}
}
