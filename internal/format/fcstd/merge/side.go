package merge

import (
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// side is one of the three documents.
type side struct {
	*model.Document
	title string

	uses       map[string][]model.Use
	containers map[string][]string
	// edits are the inputs, by object, that differ from the base.
	edits map[string][]string
	// reach is the objects of the merged document that the edits affect.
	reach map[string]bool
}

func (s *side) readLinks() {
	s.uses, s.containers = map[string][]model.Use{}, map[string][]string{}
	for _, o := range s.Objects {
		s.uses[o.Name] = s.Uses(o)
		for _, use := range s.uses[o.Name] {
			if use.IsMembership() && o.Type != "PartDesign::Boolean" {
				s.containers[use.Target] = append(s.containers[use.Target], o.Name)
			}
		}
	}
	for _, names := range s.containers {
		slices.Sort(names)
	}
}

// holders returns an object's containers that are of one of the types.
func (s *side) holders(name string, types ...string) []string {
	return slices.DeleteFunc(slices.Clone(s.containers[name]), func(container string) bool {
		return !slices.Contains(types, s.ByName[container].Type)
	})
}

// names lists the objects of ours, then those that only theirs has.
func (m *merger) names() []string {
	var names []string
	for _, o := range m.ours.Objects {
		names = append(names, o.Name)
	}
	for _, o := range m.theirs.Objects {
		if m.ours.ByName[o.Name] == nil {
			names = append(names, o.Name)
		}
	}
	return names
}

func (m *merger) versions(name string) (base, ours, theirs *model.Object) {
	return m.base.ByName[name], m.ours.ByName[name], m.theirs.ByName[name]
}

// replaced reports whether a side deleted an object and gave its name to a new
// one. FreeCAD reuses ids as well as names, so another Body is also a sign.
func (m *merger) replaced(s *side, name string) bool {
	before, now := m.base.ByName[name], s.ByName[name]
	if before == nil || now == nil {
		return false
	}
	was, is := m.base.holders(name, bodyType), s.holders(name, bodyType)
	return before.ID != now.ID || before.Type != now.Type || len(was) > 0 && len(is) > 0 && !slices.Equal(was, is)
}

const bodyType = "PartDesign::Body"

// isCosmetic matches the properties that no shape depends on, and that an edit
// changes in passing.
func isCosmetic(property string) bool {
	return property == "Visibility" || property == "columnWidths" || property == "rowHeights"
}

// findEdits fills in a side's edits.
func (m *merger) findEdits(s *side) {
	s.edits = map[string][]string{}
	var changed []string
	for _, o := range s.Objects {
		before := m.base.ByName[o.Name]
		if before == nil || m.replaced(s, o.Name) {
			changed = append(changed, o.Name)
			continue
		}
		for _, name := range model.PropertyNames(before.Properties, o.Properties) {
			if !isCosmetic(name) && !m.compare.SameInput(before.Properties[name], o.Properties[name]) {
				s.edits[o.Name] = append(s.edits[o.Name], name)
			}
		}
		if !m.compare.Same(traits(before), traits(o)) {
			s.edits[o.Name] = append(s.edits[o.Name], traitsName)
		}
		if len(s.edits[o.Name]) > 0 {
			changed = append(changed, o.Name)
		}
	}
	// Solved geometry that moved with no cause was dragged to another solution.
	affected := s.graph().dependents(changed)
	for _, o := range s.Objects {
		before := m.base.ByName[o.Name]
		if before != nil && !affected[o.Name] && !m.compare.Same(before.Properties["Geometry"], o.Properties["Geometry"]) {
			s.edits[o.Name] = append(s.edits[o.Name], "Geometry")
		}
	}
}

// traitsName stands for what an object has outside its properties.
const traitsName = "extensions"

func traits(o *model.Object) *model.Node {
	n := model.Element(traitsName)
	n.Children = o.Data.Named("Extensions")
	n.Attrs = slices.DeleteFunc(slices.Clone(o.Declaration.Attrs), func(a model.Attr) bool { return isState(a) || a.Name == "id" })
	return n
}

// isState matches what the last recompute left on an object's declaration.
func isState(a model.Attr) bool {
	return a.Name == "Touched" || a.Name == "Invalid" || a.Name == "Error"
}
