package merge

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// assemble builds the XML of the merged document.
func (m *merger) assemble() {
	recompute := setOf(m.result.Recompute)
	var dependencies, declarations, data []*model.Node
	for _, o := range m.merged.Objects {
		if recompute[o.Name] {
			o.Declaration.Set("Touched", "1")
		}
		dependencies = append(dependencies, m.dependenciesOf(o))
		declarations = append(declarations, o.Declaration)
		data = append(data, o.Data.With(append(o.Data.Named("Extensions"), propertyList(o.Data, o.Properties))...))
	}
	objects := counted(m.ours.Root.Child("Objects"), "Count", declarations)
	if objects.Attr("Dependencies") != "" {
		objects.Children = slices.Concat(dependencies, declarations)
	}

	table := slices.Concat(m.ours.Root.Named("StringHasher"), m.ours.Root.Named("StringHasher2"))
	m.result.root = m.ours.Root.With(append(table,
		propertyList(m.ours.Root, m.mergeDocumentProperties()),
		objects,
		counted(m.ours.Root.Child("ObjectData"), "Count", data),
	)...)
	m.result.gui = m.mergeViews()
	m.result.thumbnail = m.ours.Thumbnail
}

func (m *merger) dependenciesOf(o *model.Object) *model.Node {
	list := o.Dependencies
	if list == nil {
		list = model.Element("ObjectDeps", "Name", o.Name)
	}
	return counted(list, "Count", slices.DeleteFunc(list.Named("Dep"), func(n *model.Node) bool {
		return m.merged.ByName[n.Attr("Name")] == nil
	}))
}

// propertyList returns the Properties element of owner with other properties.
func propertyList(owner *model.Node, properties model.Properties) *model.Node {
	list := owner.Child("Properties")
	transient := list.Named("_Property")
	merged := list.With(transient...)
	for _, name := range model.PropertyNames(properties) {
		if property := properties[name]; property != nil {
			merged.Children = append(merged.Children, property)
		}
	}
	merged.Set("Count", strconv.Itoa(len(merged.Children)-len(transient)))
	return merged
}

func (m *merger) mergeDocumentProperties() model.Properties {
	merged := model.Properties{}
	for _, name := range model.PropertyNames(m.ours.Properties, m.theirs.Properties) {
		property, ok := m.pick(m.base.Properties[name], m.ours.Properties[name], m.theirs.Properties[name])
		switch {
		case model.IsBookkeeping(name):
			property = m.ours.Properties[name]
		case !ok && name != "Meta":
			m.refuse(BothChanged, nil, "Both sides changed %s of the document", name)
		}
		merged[name] = property
	}

	items, clashes := m.mergeByKey("key", m.base.meta(), m.ours.meta(), m.theirs.meta())
	for _, key := range clashes {
		m.refuse(BothChanged, nil, "Both sides changed %.80q in Meta of the document", key)
	}
	items = slices.DeleteFunc(items, func(n *model.Node) bool { return n.Attr("key") == m.record.Attr("key") })
	meta := cmp.Or(merged["Meta"], model.Element("Property", "name", "Meta", "type", "App::PropertyMap"))
	merged["Meta"] = meta.With(counted(model.Element("Map"), "count", append(items, m.record)))
	return merged
}
