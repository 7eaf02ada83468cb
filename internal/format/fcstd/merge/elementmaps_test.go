package merge_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

const oneFace, twoFaces = "0101000\n+3 0 *\n", "0101000\n+4 0 +3 0 *\n"

// savedBy1 is a file as FreeCAD 1.0 saves it. Its table and the maps of Pad and
// Pad002 all hold the text in names, and Sketch001 projects an edge of Pad.
func savedBy1(t *testing.T, f fcstdtest.File, names, brep string) raw {
	t.Helper()
	out := replace(t, f.SavedBy("1.0R39109 (Git)"), "<Properties ",
		`<StringHasher saveall="0" threshold="0" count="0" new="1"/><StringHasher2 file="Table.txt"/><Properties `, entry("Table.txt", names))
	for _, pad := range []string{"Pad", "Pad002"} {
		shape := fmt.Sprintf(`<Part HasherIndex="0" file="%s.brp"/><ElementMap new="1" count="1"/><ElementMap2 file="%[1]s.Map.txt"/>`, pad)
		out = with(t, out, pad, "Shape", shape, entry(pad+".brp", brep), entry(pad+".Map.txt", names))
	}
	out = replace(t, out, `name="Pad" id="10" Touched="1"`, `name="Pad" id="10"`)
	out = with(t, out, "Sketch001", "ExternalGeometry", fmt.Sprintf(`<LinkSubList><Link obj="Pad" sub="Edge3" shadow=";%s.Edge3"/></LinkSubList>`, names))
	return with(t, out, "Sketch001", "ExternalGeo", fmt.Sprintf(`<Geometry ref="Pad.;%s"><GeoExtension Ref="Pad.;%[1]s"/></Geometry>`, names))
}

func TestNamesOfFacesAreNoEdit(t *testing.T) {
	engine := func(f file, value string) raw {
		return with(t, f, "Sketch", "AttacherEngine", `<Integer value="`+value+`"/>`)
	}
	assertSame(t, engine(savedBy1(t, bracket, "#1", oneFace), "0"), engine(savedBy1(t, bracket, "#2", oneFace), "1"))
}

func TestWhatTheIncomingEditsReachForgetsItsNames(t *testing.T) {
	base := savedBy1(t, bracket, "#base", oneFace)
	ours := savedBy1(t, bracket.AddPad("Body001", "Sketch003", "Pad003", 5), "#ours", oneFace)
	theirs := savedBy1(t, bracket.SetLength("Pad", 13).AddPad("Body", "Sketch003", "Pad003", 6), "#theirs", oneFace)

	merged, result := mergeFiles(t, base, ours, theirs)
	assert.Equal(t, []string{"Pad"}, result.Recompute)
	assert.Equal(t, []fcstdtest.Entry{
		entry("Table.txt", "#ours"), entry("Pad.brp", oneFace), entry("Pad002.brp", oneFace), entry("Pad002.Map.txt", "#ours"),
	}, entries(t, merged)[1:])
	for _, expected := range []string{
		`name="Pad" id="10" Touched="1"`, `<Part file="Pad.brp"/>`, `<ElementMap/>`, `<Part HasherIndex="0" file="Pad002.brp"/>`,
		`<Link obj="Pad" sub="Edge3"/>`, `<Geometry ref="Pad.Edge3">`, `<GeoExtension Ref="Pad.Edge3"/>`,
	} {
		assert.Contains(t, document(t, merged), expected)
	}

	assertRefused(t, base, ours, replace(t, theirs, `HasherIndex="0"`, `HasherIndex="1"`), merge.UnknownFormat, "unknown way")
}

func TestANameInAnotherFileStays(t *testing.T) {
	linked := bracket.AddLink("Axis", "axis.FCStd", "Body")
	const joint = `<XLink file="" name="Axis" sub="Face2" shadow=";#axis.Face2"/>`
	save := func(f fcstdtest.File) raw { return with(t, savedBy1(t, f, "#1", oneFace), "Pad", "UpToFace", joint) }
	assert.Contains(t, document(t, mustMerge(t, save(linked), save(linked.SetLength("Pad002", 1)), save(linked.SetLength("Pad", 2)))), joint)
}

func TestAnOldReferenceToAShapeThatBothChangedNeedsTheSameFaces(t *testing.T) {
	resized := func(brep string) raw {
		return replace(t, savedBy1(t, bracket, "#2", brep), `Radius="20"`, `Radius="21"`)
	}
	base, longer := savedBy1(t, bracket, "#1", oneFace), savedBy1(t, bracket.SetLength("Pad", 13), "#3", oneFace)
	mustMerge(t, base, longer, resized(oneFace))
	assertRefused(t, base, longer, resized(twoFaces), merge.UnsafeReference, "Edge3, which Sketch001 uses")
}

func TestAProjectionIsComputedUnlessFrozen(t *testing.T) {
	projected := func(flags, radius string) raw {
		return with(t, bracket, "Sketch", "ExternalGeo", `<GeometryList><Geometry><GeoExtensions><GeoExtension Ref="Pad002.Edge1" Flags="`+flags+
			`"/></GeoExtensions><Circle Radius="`+radius+`"/></Geometry></GeometryList>`)
	}
	const following, frozen = "0", "2"
	mustMerge(t, projected(following, "1"), projected(following, "2"), projected(following, "3"))
	assertRefused(t, projected(frozen, "1"), projected(frozen, "2"), projected(frozen, "3"), merge.BothChanged, "ExternalGeo of Sketch")
}
