// Package diff compares two FreeCAD files by object and property. It shows what
// people changed, and leaves out what FreeCAD computed from that.
package diff

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// File is a FreeCAD file, such as a *bytes.Reader or an *io.SectionReader.
type File interface {
	io.ReaderAt
	Size() int64
}

// Kind is what happened to an object.
type Kind string

// The kinds of change.
const (
	Added   Kind = "ADDED"
	Removed Kind = "REMOVED"
	Changed Kind = "CHANGED"
)

// Change is the difference in one object. The document's own properties, such
// as its licence, count as an object named "(document)".
type Change struct {
	Kind       Kind             `json:"kind"`
	Name       string           `json:"name"`
	Type       string           `json:"type"`
	Label      string           `json:"label"`
	Properties []PropertyChange `json:"properties"`
}

// PropertyChange is the difference in a property, or in one constraint, cell or
// expression. Before and After are both empty for a value with no short form,
// such as a shape.
type PropertyChange struct {
	Name   string `json:"name"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// String gives a line such as "Pad002: Length 10 to 13".
func (c Change) String() string {
	title := c.Name
	if c.Label != c.Name {
		title = fmt.Sprintf("%s %q", c.Name, c.Label)
	}
	if c.Kind != Changed {
		return fmt.Sprintf("%s: %s (%s)", title, strings.ToLower(string(c.Kind)), c.Type)
	}
	parts := make([]string, len(c.Properties))
	for i, property := range c.Properties {
		parts[i] = property.String()
	}
	return title + ": " + strings.Join(parts, "; ")
}

// String gives a phrase such as "Length 10 to 13".
func (p PropertyChange) String() string {
	switch {
	case p.Before == "" && p.After == "":
		return p.Name + " changed"
	case p.Before == "":
		return p.Name + " set to " + p.After
	case p.After == "":
		return p.Name + " cleared (was " + p.Before + ")"
	}
	return p.Name + " " + p.Before + " to " + p.After
}

// Compare lists the changes from one file to another: the removed objects, then
// the added and changed ones in the order of the second file.
func Compare(from, to File) ([]Change, error) {
	before, err := model.Load(from, from.Size())
	if err != nil {
		return nil, fmt.Errorf("the first file can't be read as a FreeCAD file: %w", err)
	}
	after, err := model.Load(to, to.Size())
	if err != nil {
		return nil, fmt.Errorf("the second file can't be read as a FreeCAD file: %w", err)
	}
	c := comparison{Comparer: model.NewComparer(), otherBuild: before.Version() != after.Version()}

	changes := []Change{}
	add := func(kind Kind, o *model.Object, properties ...PropertyChange) {
		if kind != Changed || len(properties) > 0 {
			changes = append(changes, Change{kind, o.Name, o.Type, o.Label(), append([]PropertyChange{}, properties...)})
		}
	}
	for _, o := range before.Objects {
		if now := after.ByName[o.Name]; now == nil || now.Type != o.Type {
			add(Removed, o)
		}
	}
	for _, o := range after.Objects {
		if was := before.ByName[o.Name]; was == nil || was.Type != o.Type {
			add(Added, o)
		} else {
			add(Changed, o, c.object(was, o)...)
		}
	}
	own := slices.DeleteFunc(model.PropertyNames(before.Properties, after.Properties), func(name string) bool {
		return model.IsBookkeeping(name) || name == "Meta"
	})
	add(Changed, &model.Object{Name: "(document)", Type: "App::Document"}, c.properties(own, before.Properties, after.Properties)...)
	return changes, nil
}

type comparison struct {
	*model.Comparer
	otherBuild bool
}

func (c comparison) object(was, now *model.Object) []PropertyChange {
	names := slices.DeleteFunc(model.PropertyNames(was.Properties, now.Properties), func(name string) bool { return name == "Visibility" })
	changes := c.properties(names, was.Properties, now.Properties)
	if was.View != nil && now.View != nil {
		changes = append(changes, c.properties(model.Appearance, was.ViewProperties, now.ViewProperties)...)
	}
	return changes
}

func (c comparison) properties(names []string, before, after model.Properties) []PropertyChange {
	var changes []PropertyChange
	for _, name := range names {
		a, b := before[name], after[name]
		if b != nil && b.Computed || c.otherBuild && model.DiffersByBuild(a, b) || c.SameInput(a, b) || c.Same(a, b) {
			continue
		}
		was, now := describe(name, a), describe(name, b)
		parts := maps.Clone(was)
		maps.Copy(parts, now)
		found := len(changes)
		for _, part := range slices.SortedFunc(maps.Keys(parts), inNaturalOrder) {
			if was[part] != now[part] {
				changes = append(changes, PropertyChange{Name: part, Before: was[part], After: now[part]})
			}
		}
		if len(changes) == found {
			changes = append(changes, PropertyChange{Name: name})
		}
	}
	return changes
}

// inNaturalOrder puts B9 before B10.
func inNaturalOrder(a, b string) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return strings.Compare(a, b)
}
