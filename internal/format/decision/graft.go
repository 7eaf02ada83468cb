package decision

import (
	"cmp"
	"strconv"
	"strings"
)

// Graft is a sequence of steps that someone added after a node.
type Graft struct {
	NodeKey string
	// OptionKey is the answer that was given, if the node is a decision that got one.
	OptionKey string
	// Steps need only Type, Title and Body.
	Steps []Node
}

// WithGrafts returns a copy of the tree with the steps in place: on the link
// that was followed, under a new option of a decision that got no answer, or
// after a solution, which then becomes an action.
func (ns Nodes) WithGrafts(grafts []Graft) Nodes {
	tree := ns.Clone()
	added := 0
	// tails holds the last step grafted onto each link, so that a second visit continues there.
	tails := map[link]string{}
	for _, g := range grafts {
		origin := link{from: g.NodeKey, option: g.OptionKey}
		for _, step := range g.Steps {
			for step.Key = ""; step.Key == "" || tree.Find(step.Key) != nil; {
				added++
				step.Key = "custom-" + strconv.Itoa(added)
			}
			var next string
			if tail, ok := tails[origin]; ok {
				next = tree.Find(tail).redirect(continueKey, step)
			} else {
				next = tree.Find(g.NodeKey).redirect(g.OptionKey, step)
			}
			tree = append(tree, leadingTo(step, next))
			tails[origin] = step.Key
		}
	}
	return tree
}

const continueKey = "continue"

// redirect makes n lead to step and returns where it led before.
func (n *Node) redirect(optionKey string, step Node) (previous string) {
	if n.Type != Decision {
		n.Type, previous, n.NextKey = Action, n.NextKey, step.Key
		return previous
	}
	if o := n.Option(optionKey); o != nil {
		previous, o.NextKey = o.NextKey, step.Key
		return previous
	}
	key, label := cmp.Or(optionKey, step.Key), "Continue"
	if optionKey == "" {
		label = Headline("Something else: "+strings.TrimSpace(step.Title), MaxTitleLength)
	}
	n.Options = append(n.Options, Option{Key: key, Label: label, NextKey: step.Key})
	return ""
}

func leadingTo(step Node, next string) Node {
	switch {
	case next == "":
	case step.Type == Decision:
		step.Options = []Option{{Key: continueKey, Label: "Continue", NextKey: next}}
	default:
		step.Type, step.NextKey = Action, next
	}
	return step
}
