package decision

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lockstep/lockstep/internal/format/text"
)

const (
	// MaxFileSize is the size in bytes of the largest file that Import reads.
	MaxFileSize = 4 << 20
	// MaxNameLength is the length in characters of a tree's longest name.
	MaxNameLength = 200
)

// codeFence matches a file that was copied out of Markdown, fence and all.
var codeFence = regexp.MustCompile("^(\\s*)```\\w*[ \\t]*((?s:\\n.*\\n))\\s*```\\s*$")

var (
	errEmpty    = errors.New("the file is empty")
	errNotATree = errors.New(`the file holds no tree: expected JSON or YAML with "nodes", with "tree_structure", ` +
		`or with a root node that has "id" and "type", or else a Mermaid flowchart`)
)

// Import reads a tree from JSON, YAML or a Mermaid flowchart, telling them apart
// by content. JSON and YAML may hold a flat list of nodes or the nested form.
// A file without a name is named after its root. The warnings name the fields
// that were left out; the caller still has to check the nodes' Errors.
func Import(data []byte) (Document, []Problem, error) {
	if len(data) > MaxFileSize {
		return Document{}, nil, fmt.Errorf("the file is larger than %d MiB", MaxFileSize>>20)
	}
	source, err := text.Decode(data)
	if err != nil {
		return Document{}, nil, err
	}
	if fenced := codeFence.FindStringSubmatch(source); fenced != nil {
		source = fenced[1] + fenced[2]
	}
	if strings.TrimSpace(source) == "" {
		return Document{}, nil, errEmpty
	}

	var doc Document
	var warnings []Problem
	if chart, ok := findFlowchart(source); ok {
		doc, err = chart.read()
	} else {
		doc, warnings, err = readStructured(source)
	}
	if err != nil {
		return Document{}, nil, err
	}
	if strings.TrimSpace(doc.Name) == "" && len(doc.Nodes) > 0 {
		doc.Name = Headline(doc.Nodes[0].Title, MaxNameLength)
	}
	return doc, warnings, nil
}

func readStructured(source string) (Document, []Problem, error) {
	root, err := parse(source)
	if err != nil {
		return Document{}, nil, err
	}
	if root.Kind != yaml.MappingNode {
		return Document{}, nil, errNotATree
	}
	r := &reader{warned: map[string]bool{}}
	var doc Document
	switch top := r.object(root, "the file"); {
	case top.has("nodes") || top.has("tree_structure"):
		doc = r.document(top)
	case top.has("type"):
		doc.Nodes = r.appendNode(nil, root)
	default:
		return Document{}, nil, errNotATree
	}
	return doc, capped(r.ignored), r.err
}

func (r *reader) document(o *object) Document {
	doc := Document{Name: o.text("name"), Description: o.text("description"), Category: o.text("category")}
	for _, tag := range o.list("tags") {
		doc.Tags = append(doc.Tags, r.text(tag, "tags"))
	}
	nodes := o.list("nodes")
	if nodes == nil {
		nodes = o.list("tree_structure")
	}
	o.done()
	for _, n := range nodes {
		doc.Nodes = r.appendNode(doc.Nodes, n)
	}
	return doc
}

// appendNode appends a node and then its children. The flat and the nested
// form differ only in the names of their fields, so it takes either.
func (r *reader) appendNode(nodes Nodes, source *yaml.Node) Nodes {
	if len(nodes) == MaxNodes {
		r.fail(source, "the tree has more than %d nodes; split it", MaxNodes)
	}
	if r.err != nil {
		return nodes
	}
	o := r.object(source, "a node")
	n := Node{
		Key:     o.word("key", "id"),
		Type:    Type(strings.ToUpper(o.word("type"))),
		Title:   o.text("question", "title"),
		Body:    o.text("body", "help_text", "description"),
		NextKey: o.word("nextKey", "next_node_id"),
	}
	for i, entry := range o.list("options") {
		n.Options = append(n.Options, r.option(entry, i))
	}
	children := o.list("children")
	o.done()
	nodes = append(nodes, n)
	for _, child := range children {
		nodes = r.appendNode(nodes, child)
	}
	return nodes
}

func (r *reader) option(source *yaml.Node, position int) Option {
	o := r.object(source, "an option")
	option := Option{Key: o.word("key", "id"), Label: o.text("label"), NextKey: o.word("nextKey", "next_node_id")}
	if option.Key == "" {
		option.Key = strconv.Itoa(position + 1)
	}
	o.done()
	return option
}
