package merge

import (
	"maps"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// mergeObjects settles which objects there are and what their inputs are. It
// then takes each object's computed values from the side whose edits affect it.
func (m *merger) mergeObjects() {
	for _, s := range []*side{m.base, m.ours, m.theirs} {
		s.readLinks()
	}
	m.findEdits(m.ours)
	m.findEdits(m.theirs)

	m.merged = &side{Document: &model.Document{}}
	inputs := map[string]model.Properties{}
	for _, name := range m.names() {
		if only, decided := m.soleOwner(name); decided {
			if only != nil {
				m.merged.Objects = append(m.merged.Objects, only)
			}
			continue
		}
		inputs[name] = m.mergeInputs(name)
		m.merged.Objects = append(m.merged.Objects, m.combine(m.ours, name, inputs[name]))
	}
	if len(m.conflicts) > 0 {
		return
	}
	m.merged.Reindex()
	m.merged.readLinks()
	dependencies := m.merged.graph()
	m.ours.reach = dependencies.dependents(m.causes(m.ours))
	m.theirs.reach = dependencies.dependents(m.causes(m.theirs))

	for i, o := range m.merged.Objects {
		chosen, shared := inputs[o.Name]
		switch {
		case m.ours.reach[o.Name] && m.theirs.reach[o.Name]:
			m.result.Recompute = append(m.result.Recompute, o.Name)
		case m.theirs.reach[o.Name] && shared:
			m.merged.Objects[i] = m.combine(m.theirs, o.Name, chosen)
		}
	}
	m.merged.Reindex()
}

// soleOwner decides an object that was added, deleted or replaced.
func (m *merger) soleOwner(name string) (only *model.Object, decided bool) {
	for _, s := range []*side{m.ours, m.theirs} {
		other := m.opposite(s)
		before, now, otherNow := m.base.ByName[name], s.ByName[name], other.ByName[name]
		switch {
		case before == nil && now != nil:
			return now, true
		case before == nil, now != nil && !m.replaced(s, name):
			continue
		case m.replaced(other, name) && now == nil:
			return otherNow, true
		case m.replaced(other, name):
			m.refuse(BothChanged, []string{name}, "Both sides replaced %s", name)
		case len(other.edits[name]) > 0:
			m.refuseDeleted(name)
		}
		return now, true
	}
	return nil, false
}

func (m *merger) refuseDeleted(name string) {
	m.refuse(DeletedInUse, []string{name}, "One side deleted %s and the other changed it", name)
}

// causes lists the objects where a side's edits start.
func (m *merger) causes(s *side) []string {
	var names []string
	for _, o := range s.Objects {
		isNew := m.base.ByName[o.Name] == nil || m.replaced(s, o.Name)
		if isNew || slices.ContainsFunc(s.edits[o.Name], func(property string) bool { return property != "Label2" }) {
			names = append(names, o.Name)
		}
	}
	return names
}

// combine builds an object from one side's version and the merged inputs.
func (m *merger) combine(source *side, name string, inputs model.Properties) *model.Object {
	base, ours, theirs := m.versions(name)
	o := *source.ByName[name]
	o.Properties = maps.Clone(o.Properties)
	maps.Copy(o.Properties, inputs)
	maps.DeleteFunc(o.Properties, func(_ string, property *model.Node) bool { return property == nil })
	o.Dependencies = mergeDependencies(base.Dependencies, ours.Dependencies, theirs.Dependencies)
	for _, s := range []*side{m.ours, m.theirs} {
		if slices.Contains(s.edits[name], traitsName) {
			o.Declaration, o.Data = s.ByName[name].Declaration, s.ByName[name].Data
		}
	}
	return &o
}

func mergeDependencies(base, ours, theirs *model.Node) *model.Node {
	if ours == nil {
		return theirs
	}
	inBase, inOurs, inTheirs := model.Index(base.Named("Dep"), "Name"), model.Index(ours.Named("Dep"), "Name"), model.Index(theirs.Named("Dep"), "Name")
	kept := slices.DeleteFunc(ours.Named("Dep"), func(n *model.Node) bool {
		return inBase[n.Attr("Name")] != nil && inTheirs[n.Attr("Name")] == nil
	})
	added := slices.DeleteFunc(theirs.Named("Dep"), func(n *model.Node) bool {
		return inBase[n.Attr("Name")] != nil || inOurs[n.Attr("Name")] != nil
	})
	return counted(ours, "Count", append(kept, added...))
}

// counted copies a list element with other children. FreeCAD trusts the count.
func counted(list *model.Node, attr string, children []*model.Node) *model.Node {
	n := list.With(children...)
	n.Set(attr, strconv.Itoa(len(children)))
	return n
}
