package model

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"unique"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/bounded"
)

const (
	maxXMLBytes = 64 << 20
	// maxXMLItems counts elements and attributes, which is what takes memory.
	maxXMLItems = 2_500_000
)

// Node is an XML element. Its reading methods accept a nil Node.
type Node struct {
	Name     string
	Attrs    []Attr
	Children []*Node
	Text     string
	// Entry is the part of the zip that the file attribute names.
	Entry *zip.File
	// Paired tells <a></a> from <a/>, as FreeCAD's reader does.
	Paired bool
	// Computed marks a property whose whole value FreeCAD derives from others.
	Computed bool
}

// Attr is an XML attribute.
type Attr struct {
	Name, Value string
	// Computed marks a value that FreeCAD derives from others.
	Computed bool
}

// Element returns a node with attributes given as name, value, name, value.
func Element(name string, attrs ...string) *Node {
	n := &Node{Name: name}
	for pair := range slices.Chunk(attrs, 2) {
		n.Set(pair[0], pair[1])
	}
	return n
}

// Attr returns an attribute's value, or "".
func (n *Node) Attr(name string) string {
	if n != nil {
		for _, a := range n.Attrs {
			if a.Name == name {
				return a.Value
			}
		}
	}
	return ""
}

// Set changes or adds an attribute.
func (n *Node) Set(name, value string) {
	for i := range n.Attrs {
		if n.Attrs[i].Name == name {
			n.Attrs[i].Value = value
			return
		}
	}
	n.Attrs = append(n.Attrs, Attr{Name: name, Value: value})
}

// Child returns the first child of that name, or nil.
func (n *Node) Child(name string) *Node {
	if n != nil {
		for _, child := range n.Children {
			if child.Name == name {
				return child
			}
		}
	}
	return nil
}

// Named returns the children of that name.
func (n *Node) Named(name string) []*Node {
	if n == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(n.Children), func(child *Node) bool { return child.Name != name })
}

// Value returns the value of a simple property, such as a number or a link.
func (n *Node) Value() string {
	if n == nil || len(n.Children) == 0 {
		return ""
	}
	return n.Children[0].Attr("value")
}

// With returns a copy of the element that has other children.
func (n *Node) With(children ...*Node) *Node {
	return &Node{Name: n.Name, Attrs: slices.Clone(n.Attrs), Children: children, Paired: true}
}

// All yields the element and everything in it, in the file's order.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { _ = n == nil || n.walk(yield) }
}

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, child := range n.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// parse reads an XML document and returns its root element.
func parse(r io.Reader) (*Node, error) {
	decoder := bounded.NewDecoder(r, maxXMLBytes)
	open := []*Node{{}}
	for items := 0; items <= maxXMLItems; {
		before := decoder.Offset()
		token, err := decoder.Token()
		current := open[len(open)-1]
		if errors.Is(err, io.EOF) {
			if len(current.Children) != 1 || current.Children[0].Name != "Document" {
				return nil, errors.New("it has no Document element")
			}
			return current.Children[0], nil
		}
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			n, err := newNode(t)
			if err != nil {
				return nil, err
			}
			items += 1 + len(n.Attrs)
			current.Children = append(current.Children, n)
			open = append(open, n)
		case xml.EndElement:
			current.Paired = decoder.Offset() > before
			open = open[:len(open)-1]
		case xml.CharData:
			if text := string(t); len(open) > 1 && strings.TrimSpace(text) != "" {
				if current.Text != "" {
					return nil, fmt.Errorf("the text of a %.40s element is in several pieces", current.Name)
				}
				current.Text = text
			}
		}
	}
	return nil, fmt.Errorf("%w: over %d elements and attributes", bounded.ErrTooLarge, maxXMLItems)
}

func newNode(e xml.StartElement) (*Node, error) {
	n := &Node{Name: unique.Make(e.Name.Local).Value(), Attrs: make([]Attr, len(e.Attr))}
	for i, a := range e.Attr {
		if a.Name.Space != "" {
			return nil, errors.New("it uses XML namespaces, which FreeCAD does not write")
		}
		n.Attrs[i] = Attr{Name: unique.Make(a.Name.Local).Value(), Value: a.Value}
	}
	return n, nil
}
