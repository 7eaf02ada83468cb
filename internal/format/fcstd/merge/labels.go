package merge

import (
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// alignLabels merges labels before anything else, because expressions refer to
// objects by label: one side may write an expression with a label that the other
// has changed, or has given to another object.
func (m *merger) alignLabels() {
	for _, s := range []*side{m.base, m.ours, m.theirs} {
		s.readLinks()
	}
	labels := map[string]string{}
	fresh := newNamer()
	holders := map[string][]string{} // of the labels that come from ours
	var incoming []*model.Object
	for _, name := range m.names() {
		base, ours, theirs := m.versions(name)
		label, fromTheirs := m.mergeLabel(base, ours, theirs)
		fresh.reserve(label)
		switch {
		case base != nil && ours == nil && !m.replaced(m.theirs, name),
			base != nil && theirs == nil && !m.replaced(m.ours, name): // deleted
		case fromTheirs:
			labels[name] = label
			incoming = append(incoming, theirs)
		default:
			labels[name] = label
			holders[label] = append(holders[label], name)
		}
	}
	for _, o := range incoming {
		// A label that theirs already gave to both objects is meant to repeat.
		if slices.ContainsFunc(holders[o.Label()], func(holder string) bool {
			twin := m.theirs.ByName[holder]
			return twin == nil || twin.Label() != o.Label()
		}) {
			labels[o.Name] = fresh.after(o.Label())
		}
	}

	for _, s := range []*side{m.base, m.ours, m.theirs} {
		identities := map[string]model.Identity{}
		for _, o := range s.Objects {
			if label, ok := labels[o.Name]; ok && label != o.Label() {
				identities[o.Name] = model.Identity{Name: o.Name, Label: label}
			}
		}
		s.Rename(identities)
	}
}

func (m *merger) mergeLabel(base, ours, theirs *model.Object) (label string, fromTheirs bool) {
	switch {
	case theirs == nil:
		return ours.Label(), false
	case ours == nil:
		return theirs.Label(), true
	case base == nil || ours.Label() == theirs.Label():
		return ours.Label(), false
	}
	name := base.Name
	oursChanged, theirsChanged := ours.Label() != base.Label(), theirs.Label() != base.Label()
	switch {
	case oursChanged && theirsChanged:
		m.refuse(BothChanged, []string{name}, "Both sides changed Label of %s (to %q and to %q)", name, ours.Label(), theirs.Label())
	case oursChanged && m.replaced(m.theirs, name), theirsChanged && m.replaced(m.ours, name):
		m.refuseDeleted(name)
	case theirsChanged:
		return theirs.Label(), true
	}
	return ours.Label(), false
}
