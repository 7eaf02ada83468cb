package merge

import (
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// coupled are properties that make sense only together, and so count as one
// input: constraints, for one, refer to geometry by its position in the list.
var coupled = [][]string{
	{"Geometry", "Constraints", "ExternalGeometry", "ExternalGeo", "ExternalTypes"},
	{"Support", "AttachmentSupport", "MapMode", "AttacherType", "AttacherEngine"},
	{"Placement", "LinkPlacement"},
	{"ElementCount", "ElementList", "PlacementList", "ScaleList", "VisibilityList"},
}

func inputOf(property string) []string {
	for _, properties := range coupled {
		if slices.Contains(properties, property) {
			return properties
		}
	}
	return []string{property}
}

// mergeInputs returns the properties of an object that either side changed. A
// nil value stands for a property that was removed.
func (m *merger) mergeInputs(name string) model.Properties {
	base, ours, theirs := m.versions(name)
	chosen := model.Properties{}
	for property := range base.Properties {
		if isCosmetic(property) {
			chosen[property], _ = m.pick(base.Properties[property], ours.Properties[property], theirs.Properties[property])
		}
	}
	for _, s := range []*side{m.theirs, m.ours} {
		for _, edited := range s.edits[name] {
			for _, property := range inputOf(edited) {
				chosen[property] = s.ByName[name].Properties[property]
			}
		}
	}
	for _, edited := range m.ours.edits[name] {
		input := inputOf(edited)
		both := slices.ContainsFunc(m.theirs.edits[name], func(property string) bool { return slices.Contains(input, property) })
		if !both || m.agree(ours, theirs, input) {
			continue
		}
		switch {
		case edited == "Group" && ours.Type != "PartDesign::Boolean":
			chosen[edited] = m.mergeGroup(base, ours, theirs)
		case edited == "cells":
			chosen[edited] = m.mergeCells(base, ours, theirs)
		case edited == "Tip" && m.bothAdded(name): // reported for the Group
		case edited == "Geometry" && slices.Contains(m.ours.edits[name], "Constraints"): // reported for those
		default:
			m.refuseBoth(name, edited)
		}
	}
	return chosen
}

func (m *merger) agree(ours, theirs *model.Object, input []string) bool {
	return !slices.ContainsFunc(input, func(property string) bool {
		a, b := ours.Properties[property], theirs.Properties[property]
		switch property {
		case traitsName:
			return !m.compare.Same(traits(ours), traits(theirs))
		case "Geometry":
			return !m.compare.Same(a, b)
		}
		return !m.compare.SameInput(a, b)
	})
}

func (m *merger) refuseBoth(name, property string) {
	m.refuse(BothChanged, []string{name}, "Both sides changed %s of %s", property, name)
}

// pick merges one value. When both sides changed it differently it returns
// ours and false.
func (m *merger) pick(base, ours, theirs *model.Node) (*model.Node, bool) {
	switch {
	case m.compare.Same(base, theirs):
		return ours, true
	case m.compare.Same(base, ours):
		return theirs, true
	}
	return ours, m.compare.Same(ours, theirs)
}

// mergeByKey merges lists whose items an attribute identifies, and also returns
// the keys of the items that both sides changed.
func (m *merger) mergeByKey(key string, base, ours, theirs []*model.Node) (merged []*model.Node, clashes []string) {
	inBase, inOurs, inTheirs := model.Index(base, key), model.Index(ours, key), model.Index(theirs, key)
	onlyTheirs := slices.DeleteFunc(slices.Clone(theirs), func(n *model.Node) bool { return inOurs[n.Attr(key)] != nil })
	for _, n := range slices.Concat(ours, onlyTheirs) {
		id := n.Attr(key)
		item, ok := m.pick(inBase[id], inOurs[id], inTheirs[id])
		if !ok {
			clashes = append(clashes, id)
		}
		if item != nil {
			merged = append(merged, item)
		}
	}
	return merged, clashes
}

// mergeCells merges a spreadsheet cell by cell, unless cells came, went or
// changed their alias: an inserted row changes what every address means.
func (m *merger) mergeCells(base, ours, theirs *model.Object) *model.Node {
	sameLayout := func(o *model.Object) bool {
		return slices.EqualFunc(base.Cells(), o.Cells(), func(a, b *model.Node) bool {
			return a.Attr("address") == b.Attr("address") && a.Attr("alias") == b.Attr("alias")
		})
	}
	property := ours.Properties["cells"]
	list := property.Child("Cells")
	links := list.Child("XLinks")
	if list == nil || !sameLayout(ours) || !sameLayout(theirs) || !m.compare.Same(links, theirs.Properties["cells"].Child("Cells").Child("XLinks")) {
		m.refuseBoth(ours.Name, "the cells")
		return property
	}
	cells, clashes := m.mergeByKey("address", base.Cells(), ours.Cells(), theirs.Cells())
	for _, address := range clashes {
		m.refuseBoth(ours.Name, "cell "+address)
	}
	return property.With(list.With(append(list.Named("XLinks"), cells...)...))
}
