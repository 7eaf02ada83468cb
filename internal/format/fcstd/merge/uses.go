package merge

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// checkUses looks for edits that are each sound, but not together. A reference
// that one side made must still mean what it meant to its author.
func (m *merger) checkUses() {
	for _, o := range m.merged.Objects {
		for _, s := range []*side{m.ours, m.theirs} {
			old := map[model.Use]bool{}
			if !m.replaced(s, o.Name) {
				for _, use := range m.base.uses[o.Name] {
					old[use] = true
				}
			}
			for _, use := range s.uses[o.Name] {
				if !old[use] {
					m.checkNewUse(s, o.Name, use)
				}
			}
		}
		before, ours, theirs := m.base.containers[o.Name], m.ours.containers[o.Name], m.theirs.containers[o.Name]
		shared := m.ours.ByName[o.Name] != nil && m.theirs.ByName[o.Name] != nil
		if shared && !slices.Equal(before, ours) && !slices.Equal(before, theirs) && !slices.Equal(ours, theirs) {
			m.refuse(BothChanged, []string{o.Name}, "Both sides moved %s, to different places", o.Name)
		}
	}
	m.checkCycles()
}

func (m *merger) checkNewUse(s *side, user string, use model.Use) {
	other, target := m.opposite(s), use.Target
	objects := []string{target, user}
	inherited := m.base.ByName[target] != nil && !m.replaced(s, target)
	switch {
	case inherited && (other.ByName[target] == nil || m.replaced(other, target)):
		m.refuse(DeletedInUse, objects, "One side deleted %s, which %s uses on the other", target, user)
	case inherited && !use.IsMembership() && use.Member == "" && m.changedScope(other, target) && !m.changedScope(s, target):
		m.refuse(UnsafeReference, objects, "One side moved %s to another Body or Part, and %s links to it on the other", target, user)
	case use.Member != "" && !strings.HasPrefix(meaning(m.merged.ByName[target], use.Member), meaning(s.ByName[target], use.Member)):
		m.refuse(DeletedInUse, objects, "One side removed or rearranged %s of %s, which %s uses on the other", use.Member, target, user)
	case isShapeElement(use.Element) && other.reach[target] && !m.keepsTopology(target):
		m.refuse(UnsafeReference, objects, "One side changed the shape of %s, so %s, which %s uses on the other, may no longer be the same",
			target, use.Element, user)
	}
}

func (m *merger) changedScope(s *side, name string) bool {
	return !slices.Equal(m.base.holders(name, bodyType, "App::Part"), s.holders(name, bodyType, "App::Part"))
}

var (
	shapeElement = regexp.MustCompile(`(Face|Edge|Vertex|Wire)\d+$`)
	cellAddress  = regexp.MustCompile(`^[A-Z]{1,2}\d+$`)
)

func isShapeElement(element string) bool { return shapeElement.MatchString(element) }

// keepsTopology reports whether neither side's edits renumber an object's faces.
// For a new object that is unknown, as only one side has computed it.
func (m *merger) keepsTopology(name string) bool {
	base, ours, theirs := m.versions(name)
	return m.compare.SameTopology(base, ours) && m.compare.SameTopology(base, theirs)
}

// meaning describes what an expression gets when it reads a member of an object.
// Where a member has parts, a description that extends another covers it.
func meaning(o *model.Object, member string) string {
	switch {
	case o == nil:
		return ""
	case member == "Constraints":
		var list strings.Builder
		for _, constraint := range o.Constraints() {
			list.WriteString(constraint.Attr("Type") + " " + constraint.Attr("First") + " " + constraint.Attr("Name") + "\n")
		}
		return list.String()
	case o.Properties[member] != nil:
		return o.Properties[member].Attr("type")
	case cellAddress.MatchString(member):
		return strconv.Itoa(len(o.Cells())) + " cells"
	case slices.ContainsFunc(o.Cells(), func(cell *model.Node) bool { return cell.Attr("alias") == member }):
		return "alias"
	}
	return ""
}

func (m *merger) checkCycles() {
	ours, theirs, merged := m.ours.graph().cyclic(), m.theirs.graph().cyclic(), m.merged.graph().cyclic()
	var names []string
	for _, o := range m.merged.Objects {
		if merged[o.Name] && !ours[o.Name] && !theirs[o.Name] {
			names = append(names, o.Name)
		}
	}
	if len(names) > 0 {
		m.refuse(UnsafeReference, names, "Together the changes make these depend on each other in a circle: %.200s", strings.Join(names, ", "))
	}
}
