package decision

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on a tree. Lengths count characters.
const (
	MaxNodes       = 1000
	MaxOptions     = 50
	MaxKeyLength   = 100
	MaxTitleLength = 500
	MaxBodyLength  = 20_000
	// MaxSize bounds the bytes of text in a tree, plus itemSize for each node and option.
	MaxSize = 1 << 20

	itemSize    = 100
	maxProblems = 50
)

// The codes of warnings.
const (
	WarnLoop         = "LOOP"
	WarnUnreachable  = "UNREACHABLE"
	WarnNoOptions    = "NO_OPTIONS"
	WarnIgnoredField = "IGNORED_FIELD"
)

// Problem is an error or a warning about a tree. Its message names the node.
type Problem struct {
	// Code is set on warnings.
	Code    string
	Message string
	// Path leads from the list of nodes to the field, such as ["2", "options", "0", "nextKey"].
	Path []string
}

// Errors returns what keeps the nodes from being a tree, 50 problems at most.
func (ns Nodes) Errors() []Problem {
	switch {
	case len(ns) == 0:
		return []Problem{{Message: "A tree needs at least one node."}}
	case len(ns) > MaxNodes:
		return []Problem{{Message: fmt.Sprintf("The tree has %d nodes; split it into trees of at most %d.", len(ns), MaxNodes)}}
	case ns.size() > MaxSize:
		return []Problem{{Message: "The tree holds more than 1 MiB; split it or shorten its text."}}
	}
	v := validator{index: ns.index()}
	seen := make(map[string]bool, len(ns))
	for i, n := range ns {
		at := place{name: fmt.Sprintf("Node %q", Headline(n.Key, MaxKeyLength)), path: []string{strconv.Itoa(i)}}
		if n.Key == "" {
			at.name = fmt.Sprintf("Node number %d", i+1)
		}
		v.key(at, n.Key, seen)
		v.node(at, n)
	}
	return capped(v.problems)
}

func (ns Nodes) size() (size int) {
	for _, n := range ns {
		size += itemSize + len(n.Key) + len(n.Title) + len(n.Body) + len(n.NextKey)
		for _, o := range n.Options {
			size += itemSize + len(o.Key) + len(o.Label) + len(o.NextKey)
		}
	}
	return size
}

func capped(problems []Problem) []Problem {
	return problems[:min(len(problems), maxProblems)]
}

// place is a node or an option: as a message calls it, and as a path.
type place struct {
	name string
	path []string
}

type validator struct {
	index    map[string]*Node
	problems []Problem
}

func (v *validator) fail(at place, field, format string, args ...any) {
	v.problems = append(v.problems, Problem{
		Message: at.name + " " + fmt.Sprintf(format, args...),
		Path:    append(slices.Clone(at.path), field),
	})
}

func (v *validator) node(at place, n Node) {
	v.requiredText(at, "title", n.Title, MaxTitleLength)
	v.text(at, "body", n.Body, MaxBodyLength)
	switch {
	case n.Type != Decision && n.Type != Action && n.Type != Solution:
		v.fail(at, "type", "has the type %q; use decision, action or solution.", Headline(string(n.Type), 40))
	case n.Type != Decision && len(n.Options) > 0:
		v.fail(at, "options", "has options, which only a decision may have.")
	case n.Type != Action && n.NextKey != "":
		v.fail(at, "nextKey", "has a next node, which only an action may have.")
	case len(n.Options) > MaxOptions:
		v.fail(at, "options", "has %d options; the most is %d.", len(n.Options), MaxOptions)
	case n.NextKey != "":
		v.link(at, n.NextKey)
	default:
		v.options(at, n.Options)
	}
}

func (v *validator) options(node place, options []Option) {
	seen := make(map[string]bool, len(options))
	for i, o := range options {
		at := place{
			name: fmt.Sprintf("%s, option %q,", node.name, Headline(o.Key, MaxKeyLength)),
			path: append(slices.Clone(node.path), "options", strconv.Itoa(i)),
		}
		v.key(at, o.Key, seen)
		v.requiredText(at, "label", o.Label, MaxTitleLength)
		v.link(at, o.NextKey)
	}
}

func (v *validator) key(at place, key string, seen map[string]bool) {
	switch {
	case key != strings.TrimSpace(key) || strings.ContainsFunc(key, unicode.IsControl):
		v.fail(at, "key", "has outer spaces or control characters in its key; remove them.")
	case key != "" && seen[key]:
		v.fail(at, "key", "appears twice; give each its own key.")
	default:
		v.requiredText(at, "key", key, MaxKeyLength)
	}
	seen[key] = true
}

func (v *validator) link(at place, target string) {
	if target == "" {
		v.fail(at, "nextKey", "leads nowhere; name the node that follows.")
	} else if v.index[target] == nil {
		v.fail(at, "nextKey", "leads to %q, which is not in the tree.", Headline(target, MaxKeyLength))
	}
}

func (v *validator) requiredText(at place, field, value string, limit int) {
	if strings.TrimSpace(value) == "" {
		v.fail(at, field, "needs a %s.", field)
		return
	}
	v.text(at, field, value, limit)
}

func (v *validator) text(at place, field, value string, limit int) {
	if !utf8.ValidString(value) || strings.ContainsRune(value, 0) {
		v.fail(at, field, "has a NUL character or invalid UTF-8 in its %s; remove it.", field)
	} else if length := utf8.RuneCountInString(value); length > limit {
		v.fail(at, field, "has a %s of %d characters; the most is %d.", field, length, limit)
	}
}
