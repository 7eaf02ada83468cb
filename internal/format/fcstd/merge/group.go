package merge

import (
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

func members(o *model.Object) []string {
	var names []string
	for _, link := range o.Properties["Group"].Child("LinkList").Named("Link") {
		names = append(names, link.Attr("value"))
	}
	return names
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// commonMembers lists, in a's order, the members that b has too.
func commonMembers(a, b *model.Object) []string {
	inB := setOf(members(b))
	return slices.DeleteFunc(members(a), func(name string) bool { return !inB[name] })
}

// additions lists what a side put into a container.
func (m *merger) additions(s *side, container string) []string {
	before := setOf(members(m.base.ByName[container]))
	return slices.DeleteFunc(members(s.ByName[container]), func(name string) bool { return before[name] && !m.replaced(s, name) })
}

// bothAdded matches a Body that both sides extended. Each feature builds on the
// one before, so there is no order that keeps what both of them made.
func (m *merger) bothAdded(name string) bool {
	return m.base.ByName[name].Type == bodyType && len(m.additions(m.ours, name)) > 0 && len(m.additions(m.theirs, name)) > 0
}

// mergeGroup merges the members of a container that both sides changed.
func (m *merger) mergeGroup(base, ours, theirs *model.Object) *model.Node {
	property := ours.Properties["Group"]
	if m.bothAdded(base.Name) {
		a, b := m.additions(m.ours, base.Name), m.additions(m.theirs, base.Name)
		for i, name := range b { // as their author knows them
			if at := slices.IndexFunc(m.result.Renamed, func(r Rename) bool { return r.To == name }); at >= 0 {
				b[i] = m.result.Renamed[at].From
			}
		}
		m.refuse(BothAddedFeatures, []string{base.Name}, "Both sides added features to %s (%s on one side, %s on the other)",
			base.Name, strings.Join(a, ", "), strings.Join(b, ", "))
		return property
	}
	reordered := func(o *model.Object) bool { return !slices.Equal(commonMembers(base, o), commonMembers(o, base)) }
	if property.Child("LinkList") == nil || reordered(ours) || reordered(theirs) {
		m.refuseBoth(base.Name, "the order of the members")
		return property
	}

	// An addition follows the member of the base that it followed on its side.
	inBase, inOurs, inTheirs := setOf(members(base)), setOf(members(ours)), setOf(members(theirs))
	following := map[string][]string{}
	for _, o := range []*model.Object{ours, theirs} {
		anchor := ""
		for _, name := range members(o) {
			if inBase[name] {
				anchor = name
			} else if o == ours || !inOurs[name] {
				following[anchor] = append(following[anchor], name)
			}
		}
	}
	var links []*model.Node
	for _, anchor := range slices.Concat([]string{""}, members(base)) {
		if inOurs[anchor] && inTheirs[anchor] {
			links = append(links, model.Element("Link", "value", anchor))
		}
		for _, name := range following[anchor] {
			links = append(links, model.Element("Link", "value", name))
		}
		delete(following, anchor)
	}
	return property.With(counted(property.Child("LinkList"), "count", links))
}
