package merge

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// mergeViews builds GuiDocument.xml, or returns nil if neither side has one.
func (m *merger) mergeViews() *model.Node {
	frame := cmp.Or(m.ours.Gui, m.theirs.Gui)
	if frame == nil {
		return nil
	}
	var views []*model.Node
	for _, o := range m.merged.Objects {
		if view := m.mergeView(o); view != nil {
			views = append(views, view)
		}
	}
	gui := frame.With(slices.Clone(frame.Children)...)
	for i, section := range gui.Children {
		if section.Name == "ViewProviderData" {
			gui.Children[i] = counted(section, "Count", views)
		}
	}
	return gui
}

func (m *merger) mergeView(o *model.Object) *model.Node {
	base, ours, theirs := m.versions(o.Name)
	view, properties := o.View, maps.Clone(o.ViewProperties)
	if base != nil && ours != nil && theirs != nil && !m.replaced(m.ours, o.Name) && !m.replaced(m.theirs, o.Name) {
		// A save without a window drops all view settings, which is no edit.
		if ours.View == nil {
			ours = theirs
		} else if theirs.View == nil {
			theirs = ours
		}
		view, properties = ours.View, model.Properties{}
		for _, name := range model.PropertyNames(ours.ViewProperties, theirs.ViewProperties) {
			property, ok := m.pick(base.ViewProperties[name], ours.ViewProperties[name], theirs.ViewProperties[name])
			if !ok && slices.Contains(model.Appearance, name) {
				m.refuseBoth(o.Name, name)
			}
			properties[name] = property
		}
	}
	if view.Child("Properties") == nil {
		return view
	}
	// Both files hold Visibility, and FreeCAD believes this one.
	if visible := o.Properties["Visibility"].Child("Bool"); visible != nil && properties["Visibility"] != nil {
		properties["Visibility"] = properties["Visibility"].With(visible)
	}
	merged := view.With(slices.Clone(view.Children)...)
	merged.Children[slices.Index(view.Children, view.Child("Properties"))] = propertyList(view, properties)
	return merged
}
