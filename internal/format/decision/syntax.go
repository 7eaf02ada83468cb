package decision

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	// maxValues bounds the memory of a parsed file. The largest valid tree has about 75,000.
	maxValues = 300_000
	// maxDepth leaves room for MaxNodes nodes that each nest in the one before.
	maxDepth = 2*MaxNodes + 10
)

var errTooComplex = errors.New("the file holds far more values than a tree can, or its YAML aliases repeat without end")

var (
	commentLine = regexp.MustCompile(`(?m)^[ \t]*//.*$`)
	// trailingComment is what YAML would misread as part of the next key.
	trailingComment = regexp.MustCompile(`[\s,]/[/*]`)
	// falseSpace is a tab or no-break space where YAML needs a space.
	falseSpace = regexp.MustCompile(`(?m)^ *[\t\x{a0}]|^[ -]*\w+:\x{a0}`)
)

// parse reads JSON or YAML into one form that keeps line numbers.
func parse(source string) (*yaml.Node, error) {
	// Every value needs one of these characters, so counting them bounds the parser's work.
	marks := 0
	for _, mark := range []string{",", ":", "[", "{", "- ", "-\n", "-\t", "?"} {
		marks += strings.Count(source, mark)
	}
	if marks > maxValues {
		return nil, errTooComplex
	}
	uncommented := commentLine.ReplaceAllString(source, "")
	if start := strings.TrimSpace(uncommented); !strings.HasPrefix(start, "{") && !strings.HasPrefix(start, "[") {
		return parseYAML(source)
	}
	source = uncommented
	root, err := parseJSON(source)
	if err != nil {
		// YAML's flow style covers JSON as people type it: trailing commas, bare keys.
		if lenient, yamlErr := parseYAML(strings.ReplaceAll(source, "\t", " ")); yamlErr == nil && !trailingComment.MatchString(source) {
			return lenient, nil
		}
	}
	return root, err
}

func parseYAML(source string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(source))
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errEmpty
		case errors.Is(err, io.EOF):
			budget := 2 * MaxFileSize
			return root, checkExpansion(root, 0, &budget)
		case err != nil:
			return nil, explainYAML(source, err)
		case isNull(document.Content[0]):
			continue
		case root != nil:
			return nil, fmt.Errorf("line %d starts a second YAML document; put each tree in its own file", document.Line)
		}
		root = document.Content[0]
	}
}

func explainYAML(source string, err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	if at := falseSpace.FindStringIndex(source); at != nil {
		cause += fmt.Sprintf(" (line %d has a tab or no-break space; use plain spaces)", 1+strings.Count(source[:at[0]], "\n"))
	}
	return fmt.Errorf("the file is not valid YAML: %s", cause)
}

// checkExpansion refuses a document whose aliases expand beyond the budget.
func checkExpansion(n *yaml.Node, depth int, budget *int) error {
	*budget -= 16 + len(n.Value)
	if *budget < 0 || depth > maxDepth {
		return errTooComplex
	}
	if n.Alias != nil {
		return checkExpansion(n.Alias, depth+1, budget)
	}
	for _, child := range n.Content {
		if err := checkExpansion(child, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

// parseJSON exists because YAML parsers refuse some valid JSON, such as
// escaped surrogate pairs, and word their errors for YAML.
func parseJSON(source string) (*yaml.Node, error) {
	var syntax *json.SyntaxError
	if err := json.Unmarshal([]byte(source), new(json.RawMessage)); errors.As(err, &syntax) {
		return nil, fmt.Errorf("the file is not valid JSON: line %d: %w", 1+strings.Count(source[:syntax.Offset], "\n"), err)
	}
	p := jsonParser{source: source, decoder: json.NewDecoder(strings.NewReader(source)), line: 1}
	p.decoder.UseNumber()
	return p.value()
}

type jsonParser struct {
	source       string
	decoder      *json.Decoder
	offset, line int
}

func (p *jsonParser) value() (*yaml.Node, error) {
	token, err := p.decoder.Token()
	if err != nil {
		return nil, fmt.Errorf("the file is not valid JSON: %w", err)
	}
	end := int(p.decoder.InputOffset())
	p.line += strings.Count(p.source[p.offset:end], "\n")
	p.offset = end

	n := &yaml.Node{Line: p.line}
	switch token {
	case nil:
		n.Kind, n.Tag = yaml.ScalarNode, "!!null"
		return n, nil
	case json.Delim('{'):
		n.Kind = yaml.MappingNode
	case json.Delim('['):
		n.Kind = yaml.SequenceNode
	default:
		n.Kind, n.Tag, n.Value = yaml.ScalarNode, "!!str", fmt.Sprint(token)
		return n, nil
	}
	for p.decoder.More() {
		child, err := p.value()
		if err != nil {
			return nil, err
		}
		n.Content = append(n.Content, child)
	}
	_, err = p.decoder.Token()
	return n, err
}

func isNull(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null"
}
