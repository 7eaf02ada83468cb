package decision

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// Side is one of the two trees in a merge.
type Side string

// The sides.
const (
	Fork   Side = "FORK"
	Parent Side = "PARENT"
)

// Conflict is a place that both sides changed, each in its own way.
type Conflict struct {
	// ID covers the place and both values, so a choice made before either side
	// changed the place again no longer applies.
	ID        string
	NodeKey   string
	OptionKey string
	Field     Field
	// Base, Fork and Parent show each tree's value; empty where it has none.
	Base, Fork, Parent string
}

// Choices settles conflicts.
type Choices struct {
	// ByID gives the winner of single conflicts.
	ByID map[string]Side
	// Otherwise, if set, wins the rest.
	Otherwise Side
}

// Message says in a sentence what the conflict is about.
func (c Conflict) Message() string {
	subject := fmt.Sprintf("node %q", c.NodeKey)
	if c.OptionKey != "" {
		subject = fmt.Sprintf("option %q of %s", c.OptionKey, subject)
	}
	switch c.Field {
	case FieldRoot:
		return fmt.Sprintf("The fork now starts at %q and the parent at %q.", c.Fork, c.Parent)
	case FieldNode, FieldOption:
		if c.Fork == "" {
			return fmt.Sprintf("The fork removed %s, which the parent changed or relies on.", subject)
		}
		return fmt.Sprintf("The parent removed %s, which the fork changed or relies on.", subject)
	case FieldType:
		return fmt.Sprintf("The fork and the parent disagree on the type of %s and on where it leads.", subject)
	case FieldNextKey:
		return fmt.Sprintf("The fork and the parent both changed where %s leads.", subject)
	default:
		return fmt.Sprintf("The fork and the parent both changed the %s of %s.", strings.ToLower(string(c.Field)), subject)
	}
}

func (c Conflict) digest() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", []string{c.NodeKey, c.OptionKey, string(c.Field), c.Fork, c.Parent}))
	return hex.EncodeToString(sum[:12])
}

func describeNode(n *Node) string {
	if n == nil {
		return ""
	}
	if n.Body == "" {
		return n.Title + "\n" + describeRouting(*n)
	}
	return n.Title + "\n" + n.Body + "\n" + describeRouting(*n)
}

func describeRouting(n Node) string {
	lines := []string{string(n.Type)}
	if n.NextKey != "" {
		lines[0] += " → " + n.NextKey
	}
	for _, o := range n.Options {
		lines = append(lines, describeOption(&o))
	}
	return strings.Join(lines, "\n")
}

func describeOption(o *Option) string {
	if o == nil {
		return ""
	}
	return o.Label + " → " + o.NextKey
}
