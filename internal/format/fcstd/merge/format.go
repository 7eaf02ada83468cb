package merge

import (
	"regexp"
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

var (
	releasePattern = regexp.MustCompile(`^\d+\.\d+`)
	knownReleases  = []string{"0.17", "0.18", "0.19", "0.20", "0.21", "1.0", "1.1"}
	knownSections  = []string{"StringHasher", "StringHasher2", "Properties", "Objects", "ObjectData"}
)

func (s *side) release() string { return releasePattern.FindString(s.Version()) }

// checkFormats requires three versions of one document from one FreeCAD release.
func (m *merger) checkFormats() {
	for _, s := range []*side{m.ours, m.theirs} {
		if s.Properties["Uid"].Value() != m.base.Properties["Uid"].Value() {
			m.refuse(OtherDocument, nil, "%s is another document, not a later version of the common base", s.title)
		}
	}
	if len(m.conflicts) > 0 {
		return
	}
	if release := m.base.release(); m.ours.release() != release || m.theirs.release() != release {
		m.refuse(OtherVersion, nil, "The files come from different FreeCAD versions (base %s, current %s, incoming %s), "+
			"and a first save by another version rewrites objects that nobody edited", release, m.ours.release(), m.theirs.release())
		return
	}
	for _, s := range []*side{m.base, m.ours, m.theirs} {
		m.checkLayout(s)
		if s.Version() != m.base.Version() {
			m.checkBuild(s)
		}
	}
}

func (m *merger) checkLayout(s *side) {
	switch {
	case !slices.Contains(knownReleases, s.release()):
		m.refuse(UnknownFormat, nil, "Files of FreeCAD %.40q can't be merged", s.Version())
	case s.Root.Attr("SchemaVersion") != "4" || s.Root.Attr("FileVersion") != "1" ||
		s.Root.Child("Objects") == nil || s.Root.Child("ObjectData") == nil || s.Root.Child("Properties") == nil:
		m.refuse(UnknownFormat, nil, "%s has an unknown layout (schema %.10q, file version %.10q)",
			s.title, s.Root.Attr("SchemaVersion"), s.Root.Attr("FileVersion"))
	case s.Oddity != "":
		m.refuse(UnknownFormat, nil, "%s %s", s.title, s.Oddity)
	}
	expect := func(parent *model.Node, names ...string) {
		if parent == nil {
			return
		}
		for _, child := range parent.Children {
			if !slices.Contains(names, child.Name) {
				m.refuse(UnknownFormat, nil, "%s has an unknown element %.40q", s.title, child.Name)
			}
		}
	}
	expect(s.Root, knownSections...)
	expect(s.Root.Child("Objects"), "ObjectDeps", "Object")
	expect(s.Root.Child("ObjectData"), "Object")
	for _, o := range s.Objects {
		expect(o.Data, "Extensions", "Properties")
		expect(o.Data.Child("Properties"), "_Property", "Property")
		if o.Data.Child("Properties") == nil {
			m.refuse(UnknownFormat, []string{o.Name}, "%s has no properties", o.Name)
		}
	}
}

// checkBuild tells a bug-fix release, which is harmless, from a development
// build with the same number but other built-in properties.
func (m *merger) checkBuild(s *side) {
	for _, o := range s.Objects {
		before := m.base.ByName[o.Name]
		if before == nil || before.Type != o.Type {
			continue
		}
		for _, name := range model.PropertyNames(before.Properties, o.Properties) {
			if model.DiffersByBuild(before.Properties[name], o.Properties[name]) {
				m.refuse(OtherVersion, nil, "The files come from different FreeCAD builds (%.40s and %.40s) that store objects differently",
					m.base.Version(), s.Version())
				return
			}
		}
	}
}
