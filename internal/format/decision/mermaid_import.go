package decision

import (
	"cmp"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	chartHeader = regexp.MustCompile(`^\s*(?:---[ \t]*\n((?s:.*?))\n---\s*)?(?:%%.*\n\s*)*` +
		`(?:flowchart|graph)(?:[ \t]+(?:TD|TB|BT|LR|RL))?[ \t]*(?:;|\n|$)`)
	// chartFiller is what says nothing about nodes and links: comments, styles, grouping.
	chartFiller = regexp.MustCompile(`^(?:[\s;]+|%%.*|end\b[ \t]*(?:;|\n|$)|` +
		`(?:subgraph|direction|classDef|class|style|linkStyle|click)[ \t].*|acc(?:Title|Descr)[ \t]*:.*)`)
	chartNode = regexp.MustCompile(`^[ \t]*([\pL\pN_]+(?:[-.][\pL\pN_]+)*)` +
		`(?:[ \t]*([\[({>][\[({/\\]{0,2})(?:\s*"([^"]*)"\s*|([^\])}"\n]*?))[/\\]?[\])}]{1,3})?(?::::[\w-]+)?[ \t]*`)
	chartArrow = regexp.MustCompile(`^(?:(?:-{2,}>|-{3,}|={2,}>|={3,}|-\.+->?)(?:[ \t]*\|(?:"([^"]*)"|([^|\n]*))\|)?` +
		`|(?:--|==|-\.)[ \t]*(?:"([^"]*)"|(.+?))[ \t]*(?:-{2,}>|={2,}>|\.-+>))`)
	chartBreak  = regexp.MustCompile(`(?i)<br\s*/?>`)
	chartEntity = regexp.MustCompile(`#(\d+|[a-zA-Z]+);`)
)

// flowchart reads the part of Mermaid that describes nodes and one-way links.
type flowchart struct {
	frontMatter  string
	source, rest string
	nodes        Nodes
	// shapes holds each node's opening brackets; every link is kept as an option until the end.
	shapes   map[string]string
	position map[string]int
}

func findFlowchart(source string) (*flowchart, bool) {
	header := chartHeader.FindStringSubmatch(source)
	if header == nil {
		return nil, false
	}
	return &flowchart{
		frontMatter: header[1], source: source, rest: source[len(header[0]):],
		shapes: map[string]string{}, position: map[string]int{},
	}, true
}

func (f *flowchart) read() (Document, error) {
	for f.rest != "" {
		if f.consume(chartFiller) != nil {
			continue
		}
		if err := f.statement(); err != nil {
			return Document{}, err
		}
	}
	for i := range f.nodes {
		f.settleType(&f.nodes[i])
	}
	doc := Document{Nodes: f.nodes}
	if settings, err := parse(f.frontMatter); err == nil && settings.Kind == yaml.MappingNode {
		doc.Name = new(reader).object(settings, "the front matter").text("title")
	}
	return doc, nil
}

func (f *flowchart) consume(pattern *regexp.Regexp) []string {
	match := pattern.FindStringSubmatch(f.rest)
	if match != nil {
		f.rest = f.rest[len(match[0]):]
	}
	return match
}

func (f *flowchart) fail(reason string) error {
	line := 1 + strings.Count(f.source[:len(f.source)-len(f.rest)], "\n")
	return fmt.Errorf("line %d of the flowchart: %s", line, reason)
}

func (f *flowchart) unreadable() error {
	near, _, _ := strings.Cut(f.rest, "\n")
	return f.fail(fmt.Sprintf(`can't read %q; write nodes as A["text"] or A{"text"} and links as A -->|text| B`, Headline(near, 40)))
}

// statement reads a chain such as A --> B & C -->|no| D.
func (f *flowchart) statement() error {
	from, err := f.group()
	for err == nil {
		arrow := f.consume(chartArrow)
		if arrow == nil {
			if f.rest != "" && !strings.ContainsRune("\n;%", rune(f.rest[0])) {
				return f.unreadable()
			}
			return nil
		}
		var to []int
		if to, err = f.group(); err == nil {
			err = f.connect(from, to, unescapeMermaid(cmp.Or(arrow[1:]...)))
		}
		from = to
	}
	return err
}

func (f *flowchart) connect(from, to []int, label string) error {
	for _, source := range from {
		n := &f.nodes[source]
		if len(n.Options)+len(to) > MaxOptions {
			return f.fail(fmt.Sprintf("node %q has more than %d links", Headline(n.Key, MaxKeyLength), MaxOptions))
		}
		for _, target := range to {
			n.Options = append(n.Options, Option{Key: strconv.Itoa(len(n.Options) + 1), Label: label, NextKey: f.nodes[target].Key})
		}
	}
	return nil
}

// group reads nodes joined by & and returns their positions.
func (f *flowchart) group() (positions []int, err error) {
	for more := true; more; f.rest, more = strings.CutPrefix(f.rest, "&") {
		match := f.consume(chartNode)
		if match == nil {
			return nil, f.unreadable()
		}
		key := match[1]
		if _, known := f.position[key]; !known {
			if len(f.nodes) == MaxNodes {
				return nil, f.fail(fmt.Sprintf("the tree has more than %d nodes; split it", MaxNodes))
			}
			f.position[key] = len(f.nodes)
			f.nodes = append(f.nodes, Node{Key: key, Title: key})
		}
		if shape := match[2]; shape != "" {
			f.shapes[key] = shape
			f.nodes[f.position[key]].Title = unescapeMermaid(match[3] + match[4])
		}
		positions = append(positions, f.position[key])
	}
	return positions, nil
}

// settleType makes a decision of a diamond and of any node with a choice of
// links, an action of a node with one plain link, and a solution of an end.
func (f *flowchart) settleType(n *Node) {
	labelled := slices.ContainsFunc(n.Options, func(o Option) bool { return o.Label != "" })
	switch {
	case strings.HasPrefix(f.shapes[n.Key], "{") || labelled || len(n.Options) > 1:
		n.Type = Decision
		for i, o := range n.Options {
			n.Options[i].Label = cmp.Or(o.Label, f.nodes[f.position[o.NextKey]].Title)
		}
	case len(n.Options) == 1:
		n.Type, n.NextKey, n.Options = Action, n.Options[0].NextKey, nil
	default:
		n.Type = Solution
	}
}

func unescapeMermaid(s string) string {
	s = chartBreak.ReplaceAllString(strings.TrimSpace(s), "\n")
	return chartEntity.ReplaceAllStringFunc(s, func(code string) string {
		if code[1] <= '9' {
			return html.UnescapeString("&" + code)
		}
		return html.UnescapeString("&" + code[1:])
	})
}
