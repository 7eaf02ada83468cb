package decision

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// Document is a tree as a file holds it.
type Document struct {
	Name        string   `json:"name"`
	Description string   `json:"description,omitempty"`
	Category    string   `json:"category,omitempty"`
	Tags        []string `json:"tags,omitempty"`
	Nodes       Nodes    `json:"nodes"`
}

// JSON writes the document so that Import reads it back unchanged.
func (d Document) JSON() (string, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(d); err != nil {
		return "", fmt.Errorf("write tree as JSON: %w", err)
	}
	// Unescaped, this character would be read back as a byte-order mark and dropped.
	return strings.ReplaceAll(out.String(), "\ufeff", `\ufeff`), nil
}

// YAML writes the document so that Import reads it back unchanged.
func (d Document) YAML() (string, error) {
	// Going through JSON keeps one definition of the fields and their order.
	source, err := d.JSON()
	if err != nil {
		return "", err
	}
	root, err := parseJSON(source)
	if err != nil {
		return "", err
	}
	chooseStyles(root)
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(root), encoder.Close()); err != nil {
		return "", fmt.Errorf("write tree as YAML: %w", err)
	}
	return out.String(), nil
}

// chooseStyles quotes the text that would not survive as a plain or block
// scalar, here or in a YAML 1.1 reader, which takes Yes and No for booleans.
func chooseStyles(n *yaml.Node) {
	for _, child := range n.Content {
		chooseStyles(child)
	}
	unusual := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }
	switch strings.ToLower(n.Value) {
	case "y", "n", "yes", "no", "on", "off", "<<", "=":
		n.Style = yaml.DoubleQuotedStyle
	}
	if strings.ContainsFunc(n.Value, unusual) || n.Value != strings.TrimSpace(n.Value) {
		n.Style = yaml.DoubleQuotedStyle
	}
}
