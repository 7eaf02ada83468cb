package merge

import "slices"

// The lasting names of faces (FreeCAD 1.0 and later) that the two sides made
// can't share one table. So ours keep theirs, and whatever the incoming edits
// reach goes back to numbered faces until FreeCAD's next recompute names them.

// forgetIncomingNames does that, for files that have such names.
func (m *merger) forgetIncomingNames() {
	if m.ours.Root.Child("StringHasher") == nil {
		return
	}
	m.checkNamingLayout(m.ours)
	m.checkNamingLayout(m.theirs)
	marked := setOf(m.result.Recompute)
	for _, o := range m.merged.Objects {
		if !m.theirs.reach[o.Name] {
			continue
		}
		// A name would have followed its face through both changes; a number does not.
		for _, use := range m.merged.uses[o.Name] {
			if isShapeElement(use.Element) && m.ours.reach[use.Target] && m.theirs.reach[use.Target] && !m.keepsTopology(use.Target) {
				m.refuse(UnsafeReference, []string{use.Target, o.Name}, "Both sides changed the shape of %s, so %s, which %s uses, may no longer be the same",
					use.Target, use.Element, o.Name)
			}
		}
		if m.merged.ForgetNames(o) && !marked[o.Name] {
			m.result.Recompute = append(m.result.Recompute, o.Name)
		}
	}
}

// checkNamingLayout requires one table for all shapes, and the table and maps in entries of their own.
func (m *merger) checkNamingLayout(s *side) {
	for n := range s.Root.All() {
		ownTable := n.Name == "Part" && (n.Attr("SaveHasher") != "" || !slices.Contains([]string{"", "0"}, n.Attr("HasherIndex")))
		inline := (n.Name == "ElementMap2" || n.Name == "StringHasher2") && n.Entry == nil
		older := n.Name == "StringHasher" && (n.Attr("count") != "0" || n.Entry != nil) ||
			n.Name == "ElementMap" && n.Attr("new") == "" && len(n.Attrs) > 0
		if ownTable || inline || older {
			m.refuse(UnknownFormat, nil, "%s stores the names of faces in an unknown way (in a %s element)", s.title, n.Name)
			return
		}
	}
}
