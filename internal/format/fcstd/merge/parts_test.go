package merge_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

func TestShapesFollowTheirObjectsInOrder(t *testing.T) {
	shapes := func(nut, bolt string) fcstdtest.File {
		return bracket.AddShape("Nut", []byte(nut)).AddShape("Bolt", []byte(bolt))
	}
	merged := mustMerge(t, shapes("nut", "bolt"), shapes("nut", "BOLT").AddShape("Pin", []byte("ours")), shapes("NUT", "bolt").AddShape("Pin", []byte("theirs")))

	var names, contents []string
	for _, e := range entries(t, merged)[1:] {
		names, contents = append(names, fmt.Sprintf("file=%q", e.Name)), append(contents, string(e.Content))
	}
	assert.Equal(t, []string{"NUT", "BOLT", "ours", "theirs"}, contents)
	assert.Equal(t, regexp.MustCompile(`file="[^"]+"`).FindAllString(document(t, merged), -1), names)
}

func TestAFilePackedAgainByAnotherToolMerges(t *testing.T) {
	base := bracket.AddShape("Nut", []byte("nut"))
	theirs := bracket.SetLength("Pad", 13).AddShape("Nut", []byte("NUT"))
	saved := theirs.Entries()
	repacked := raw(fcstdtest.Zip(
		entry("./"+saved[1].Name, "NUT"), entry(`thumbnails\Thumbnail.png`, ""), entry(`thumbnails\Thumbs.db`, ""),
		entry("__MACOSX/._Document.xml", ""), entry("desktop.ini", ""),
		entry("./Document.xml", "\ufeff"+strings.ReplaceAll(string(saved[0].Content), "\n", "\r\n")),
	))
	assertSame(t, theirs.SetLength("Pad002", 1), mustMerge(t, base, base.SetLength("Pad002", 1), repacked))
}

func TestALoadAndSaveIsNoEditOfAShape(t *testing.T) {
	nut := func(brep string) fcstdtest.File { return bracket.AddShape("Nut", []byte(brep)) }
	edited := nut("Ve\n0.8 0\n0101000\n*\n")
	assertSame(t, edited, mustMerge(t, nut("Ve\n0.70710678118654746 0\n0101000\n*\n"), nut("Ve\n0.70710678118654757 -0\n0111000\n*\n"), edited))
}

func TestViewSettings(t *testing.T) {
	// Colours are by object name.
	coloured := func(f fcstdtest.File, colours map[string]int) raw {
		var views strings.Builder
		list := f.Entries()
		var files []fcstdtest.Entry
		for name, colour := range colours {
			file := fmt.Sprint("DiffuseColor", len(files))
			files = append(files, entry(file, fmt.Sprint("faces ", colour)))
			fmt.Fprintf(&views, `<ViewProvider name=%q><Properties Count="2"><Property name="DiffuseColor"><ColorList file=%q/></Property>`+
				`<Property name="ShapeColor"><PropertyColor value="%d"/></Property></Properties></ViewProvider>`, name, file, colour<<8)
		}
		gui := entry("GuiDocument.xml", `<Document><ViewProviderData>`+views.String()+`</ViewProviderData><Camera settings="a&#10;b"/></Document>`)
		return fcstdtest.Zip(append(append(list, gui), files...)...)
	}
	base := coloured(bracket, map[string]int{"Pad": 1, "Pad002": 2})
	ourModel := bracket.AddPad("Body", "Sketch003", "Pad003", 5)
	ours := coloured(ourModel, map[string]int{"Pad": 3, "Pad002": 2, "Pad003": 4})
	theirs := coloured(bracket.AddPad("Body001", "Sketch003", "Pad003", 6), map[string]int{"Pad": 1, "Pad002": 5, "Pad003": 6})

	merged := mustMerge(t, base, ours, theirs)
	assertSame(t, coloured(ourModel.AddPad("Body001", "Sketch004", "Pad004", 6), map[string]int{"Pad": 3, "Pad002": 5, "Pad003": 4, "Pad004": 6}), merged)
	list := entries(t, merged)
	assert.Contains(t, string(list[1].Content), `<ViewProvider name="Pad004">`)
	assert.Contains(t, string(list[1].Content), `settings="a&#10;b"`)
	var faces []string
	for _, e := range list[2:] {
		faces = append(faces, string(e.Content))
	}
	assert.Equal(t, []string{"faces 3", "faces 5", "faces 4", "faces 6"}, faces)

	assert.Len(t, entries(t, mustMerge(t, base, bracket.SetLength("Pad", 1), theirs)), 5, "a save without a window keeps the other side's settings")
	assertRefused(t, base, ours, coloured(bracket, map[string]int{"Pad": 9, "Pad002": 2}), merge.BothChanged, "ShapeColor of Pad")
}

func TestSpreadsheets(t *testing.T) {
	withSheet := bracket.AddShape("Sheet", nil)
	sheet := func(f fcstdtest.File, alias string, a1, a2 int) raw {
		return with(t, f, "Sheet", "cells", fmt.Sprintf(`<Cells Count="2"><Cell address="A1" content="%d" alias=%q/><Cell address="A2" content="%d"/></Cells>`, a1, alias, a2))
	}
	base := sheet(withSheet, "depth", 1, 2)
	assertSame(t, sheet(withSheet, "depth", 3, 4), mustMerge(t, base, sheet(withSheet, "depth", 3, 2), sheet(withSheet, "depth", 1, 4)))
	assertRefused(t, base, sheet(withSheet, "depth", 3, 2), sheet(withSheet, "depth", 4, 2), merge.BothChanged, "cell A1 of Sheet")
	assertRefused(t, base, sheet(withSheet, "height", 1, 2), sheet(withSheet.SetExpression("Pad", "Length", "Sheet.depth"), "depth", 1, 2), merge.DeletedInUse, "depth of Sheet")
}

func TestGroups(t *testing.T) {
	folders := bracket.AddShape("Left", nil).AddShape("Right", nil)
	group := func(f file, name string, members ...string) raw {
		var links strings.Builder
		for _, member := range members {
			fmt.Fprintf(&links, `<Link value=%q/>`, member)
		}
		return with(t, f, name, "Group", fmt.Sprintf(`<LinkList count="%d">%s</LinkList>`, len(members), links.String()))
	}
	boxed := folders.AddShape("Box", nil)
	assertSame(t, group(boxed.AddShape("Box001", []byte("2")), "Left", "Box001", "Box", "Body001"),
		mustMerge(t, group(folders, "Left", "Body", "Body001"), group(boxed, "Left", "Body", "Box", "Body001"), group(folders.AddShape("Box", []byte("2")), "Left", "Box", "Body001")))
	assertRefused(t, group(group(folders, "Left"), "Right"), group(group(folders, "Left", "Body"), "Right"), group(group(folders, "Left"), "Right", "Body"), merge.BothChanged, "moved Body")
}

func TestASketchIsOneInput(t *testing.T) {
	constrained := func(count int) raw {
		return with(t, bracket, "Sketch", "Constraints", "<ConstraintList>"+strings.Repeat(`<Constrain Type="2" First="0"/>`, count)+"</ConstraintList>")
	}
	_, _, err := tryMerge(constrained(1), constrained(2), replace(t, constrained(1), `Radius="20"`, `Radius="21"`))
	assert.EqualError(t, err, "Both sides changed Constraints of Sketch")
}

func TestANewReferenceToAFaceNeedsTheSameFaces(t *testing.T) {
	shaped := func(f fcstdtest.File, brep string) raw {
		return replace(t, with(t, f, "Pad", "Shape", `<Part file="Pad.brp"/>`, entry("Pad.brp", brep)), `name="Pad" id="10" Touched="1"`, `name="Pad" id="10"`)
	}
	base := shaped(bracket, "10\n0101000\n+3 0 -2 0 *\n")
	onFace := with(t, base, "Sketch002", "Support", `<LinkSubList count="1"><Link obj="Pad" sub="Face2"/></LinkSubList>`)
	mustMerge(t, base, onFace, shaped(bracket.SetLength("Pad", 13), "13\n0101000\n+3 1 -2 0 *\n"))
	assertRefused(t, base, onFace, shaped(bracket.SetLength("Pad", 13), "13\n0101000\n+4 0 +3 0 -2 0 *\n"), merge.UnsafeReference, "Face2, which Sketch002 uses")
}
