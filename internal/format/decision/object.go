package decision

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"
)

// reader takes values out of a parsed file and remembers the first error.
type reader struct {
	err error
	// ignored holds a warning for each distinct field that nothing read.
	ignored []Problem
	warned  map[string]bool
}

// object is a mapping whose fields are taken one by one.
type object struct {
	reader *reader
	// keys and values are by folded name; order lists those names as the file has them.
	keys, values map[string]*yaml.Node
	order        []string
}

func (r *reader) fail(at *yaml.Node, format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("line %d: %s", at.Line, fmt.Sprintf(format, args...))
	}
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Alias != nil {
		return n.Alias
	}
	return n
}

var nameSeparators = strings.NewReplacer("_", "", "-", "", " ", "")

// foldName makes next_node_id, nextNodeId and NextNodeID one name.
func foldName(name string) string {
	return nameSeparators.Replace(strings.ToLower(name))
}

func (r *reader) object(n *yaml.Node, what string) *object {
	o := &object{reader: r, keys: map[string]*yaml.Node{}, values: map[string]*yaml.Node{}}
	o.add(resolve(n), what, false)
	return o
}

// add takes in the fields of n. Those that come through YAML's << give way to the ones already there.
func (o *object) add(n *yaml.Node, what string, inherited bool) {
	if n.Kind != yaml.MappingNode {
		o.reader.fail(n, "%s must be an object with named fields", what)
		return
	}
	var bases []*yaml.Node
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, value := resolve(n.Content[i]), resolve(n.Content[i+1])
		name := foldName(key.Value)
		switch {
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			bases = append(bases, value.Content...)
		case key.Tag == "!!merge":
			bases = append(bases, value)
		case o.keys[name] == nil:
			o.keys[name], o.values[name] = key, value
			o.order = append(o.order, name)
		case !inherited:
			o.reader.fail(key, "%q appears twice in %s; remove one", Headline(key.Value, 40), what)
		}
	}
	for _, base := range bases {
		o.add(resolve(base), what, true)
	}
}

func (o *object) has(name string) bool {
	return o.values[foldName(name)] != nil
}

// take removes and returns the first of the named fields that has a value, or nil.
func (o *object) take(names ...string) (name string, value *yaml.Node) {
	for _, name := range names {
		if n := o.values[foldName(name)]; n != nil && !isBlank(n) {
			delete(o.values, foldName(name))
			return name, n
		}
	}
	return "", nil
}

func isBlank(n *yaml.Node) bool {
	return isNull(n) || n.Value == "" && len(n.Content) == 0
}

func (o *object) text(names ...string) string {
	name, n := o.take(names...)
	if n == nil {
		return ""
	}
	return o.reader.text(n, name)
}

// word is text whose outer spaces mean nothing, such as a key.
func (o *object) word(names ...string) string {
	return strings.TrimSpace(o.text(names...))
}

func (r *reader) text(n *yaml.Node, name string) string {
	if n = resolve(n); n.Kind != yaml.ScalarNode {
		r.fail(n, "%q must be text; put it in quotes", name)
	}
	return n.Value
}

// list returns a field's entries. A lone value counts as a list of one, which
// is how PowerShell writes such lists.
func (o *object) list(name string) []*yaml.Node {
	_, n := o.take(name)
	switch {
	case n == nil:
		return nil
	case n.Kind == yaml.SequenceNode:
		return n.Content
	default:
		return []*yaml.Node{n}
	}
}

// done warns of the fields that were never taken, so that nothing is dropped silently.
func (o *object) done() {
	r := o.reader
	for _, name := range o.order {
		if value := o.values[name]; value == nil || isBlank(value) || r.warned[name] {
			continue
		}
		r.warned[name] = true
		key := o.keys[name]
		r.ignored = append(r.ignored, Problem{
			Code:    WarnIgnoredField,
			Message: fmt.Sprintf("The field %q (first on line %d) is not part of a tree and was left out.", Headline(key.Value, 40), key.Line),
		})
	}
}
