package merge_test

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

func TestEditsThatMerge(t *testing.T) {
	type edit = func(fcstdtest.File) fcstdtest.File
	length := func(pad string, mm float64) edit {
		return func(f fcstdtest.File) fcstdtest.File { return f.SetLength(pad, mm) }
	}
	label := func(f fcstdtest.File) fcstdtest.File { return f.SetLabel("Pad", `<Boss> & "rib"`) }
	remove := func(f fcstdtest.File) fcstdtest.File { return f.Remove("Pad001") }
	add := func(f fcstdtest.File) fcstdtest.File { return f.AddPad("Body001", "Sketch003", "Pad003", 4) }
	for name, edits := range map[string][2]edit{
		"two Bodies":               {length("Pad", 13), length("Pad002", 7)},
		"two features of one Body": {length("Pad", 13), length("Pad001", 7)},
		"the same change":          {length("Pad", 13), length("Pad", 13)},
		"two inputs of one object": {length("Pad", 13), label},
		"add and delete":           {add, remove},
		"add on top of a change":   {add, length("Pad002", 7)},
	} {
		t.Run(name, func(t *testing.T) {
			a, b := edits[0], edits[1]
			assertSame(t, b(a(bracket)), mustMerge(t, bracket, a(bracket), b(bracket)))
			assertSame(t, b(a(bracket)), mustMerge(t, bracket, b(bracket), a(bracket)))
		})
	}
	assertSame(t, add(bracket), mustMerge(t, bracket, add(bracket), add(bracket)))
}

func TestOnlyWhatDependsOnBothSidesIsRecomputed(t *testing.T) {
	_, result := mergeFiles(t, bracket, bracket.SetLength("Pad", 13), bracket.SetLength("Pad002", 7))
	assert.Empty(t, result.Recompute)

	clean := func(f fcstdtest.File) raw {
		return fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: []byte(strings.ReplaceAll(document(t, f), ` Touched="1"`, ""))})
	}
	merged, result := mergeFiles(t, clean(bracket), clean(bracket.SetLength("Pad", 13)), clean(bracket.SetLength("Pad001", 7)))
	assert.Equal(t, []string{"Body", "Pad001"}, result.Recompute)
	assert.Regexp(t, `name="Pad001" id="\d+" Touched="1"`, document(t, merged))
	assert.Equal(t, 2, strings.Count(document(t, merged), "Touched"))
}

func TestTheSameNameAddedTwice(t *testing.T) {
	theirEdit := func(f fcstdtest.File, sketch, pad string) fcstdtest.File {
		return f.AddPad("Body001", sketch, pad, 6).AddLink("Copy", "", pad).AddLink("Outside", "other.FCStd", "Pad003").
			SetExpression("Pad", "Length", fmt.Sprintf("%s.Length + <<%s>>.Length", pad, pad), pad)
	}
	ours := bracket.AddPad("Body", "Sketch003", "Pad003", 5)
	theirs := theirEdit(bracket, "Sketch003", "Pad003")

	merged, result := mergeFiles(t, bracket, ours, theirs)
	assert.Equal(t, []merge.Rename{{From: "Sketch003", To: "Sketch004"}, {From: "Pad003", To: "Pad004"}}, result.Renamed)
	want := theirEdit(ours, "Sketch004", "Pad004")
	assertSame(t, want, merged)

	ids := map[string]bool{}
	for _, id := range regexp.MustCompile(` id="\d+"`).FindAllString(document(t, merged), -1) {
		assert.False(t, ids[id], "%s repeats", id)
		ids[id] = true
	}
	graph := func(f file) []fcstd.Edge {
		doc, err := fcstd.Read(bytes.NewReader(f.Bytes()), int64(len(f.Bytes())))
		require.NoError(t, err)
		return doc.Edges
	}
	assert.ElementsMatch(t, graph(want), graph(merged))
}

func TestMergingAgainFromTheUnmergedFile(t *testing.T) {
	ours := bracket.AddPad("Body", "Sketch003", "Pad003", 5)
	first := bracket.AddPad("Body001", "Sketch003", "Pad003", 6)
	second := first.SetLength("Pad003", 8).AddPad("Body001", "Sketch004", "Pad004", 9)
	third := second.SetLength("Pad003", 6).SetLength("Pad004", 1)

	merged := mustMerge(t, bracket, ours, first)
	want := ours.AddPad("Body001", "Sketch004", "Pad004", 8).AddPad("Body001", "Sketch005", "Pad005", 9)
	assertSame(t, want, mustMerge(t, first, second, merged))
	merged = mustMerge(t, first, merged, second)
	assertSame(t, want, merged)
	assertSame(t, want.SetLength("Pad004", 6).SetLength("Pad005", 1), mustMerge(t, second, merged, third))

	// With no record of a merge, the Body tells the two Pad003 apart.
	assertRefused(t, first, ours, first.SetLength("Pad003", 8), merge.DeletedInUse, "Pad003")
}

func TestABaseThatIsTooOldIsRefused(t *testing.T) {
	pushed := bracket.SetLength("Pad", 11)
	merged := mustMerge(t, bracket, bracket.AddBody("Body002"), pushed)
	assertRefused(t, pushed, merged, replace(t, merged, `"30.0`, `"31.0`), merge.UnknownBase, "a later version")
}

func TestExpressionsFollowLabels(t *testing.T) {
	ours := bracket.SetLabel("Pad", "Boss")
	theirs := bracket.SetLabel("Pad001", "Boss").SetExpression("Pad002", "Length", "<<Pad>>.Length + Boss.Length", "Pad", "Pad001")
	want := ours.SetLabel("Pad001", "Boss001").SetExpression("Pad002", "Length", "<<Boss>>.Length + <<Boss001>>.Length")
	assertSame(t, want, mustMerge(t, bracket, ours, theirs))
}

func TestComputedValuesAreNoConflict(t *testing.T) {
	base := bracket.SetExpression("Pad002", "Length", "Pad.Length + Pad001.Length", "Pad", "Pad001")
	_, result := mergeFiles(t, base, base.SetLength("Pad", 11).SetLength("Pad002", 31), base.SetLength("Pad001", 22).SetLength("Pad002", 32))
	assert.Contains(t, result.Recompute, "Pad002")
}

func TestRealConflicts(t *testing.T) {
	longer := bracket.SetLength("Pad001", 13)
	uses := func(pad, target string) fcstdtest.File {
		return bracket.SetExpression(pad, "Length", target+".Length", target)
	}
	added := bracket.AddPad("Body", "Sketch003", "Pad003", 5)
	nut := bracket.AddShape("Nut", []byte("0"))

	assertRefused(t, bracket, longer, bracket.SetLength("Pad001", 14), merge.BothChanged, "Both sides changed Length of Pad001")
	assertRefused(t, bracket, longer, uses("Pad001", "Pad002"), merge.BothChanged, "Length of Pad001")
	assertRefused(t, bracket, bracket.SetLabel("Pad", "A"), bracket.SetLabel("Pad", "B"), merge.BothChanged, "Label of Pad")
	assertRefused(t, nut, bracket.AddShape("Nut", []byte("1")), bracket.AddShape("Nut", []byte("2")), merge.BothChanged, "Shape of Nut")
	assertRefused(t, bracket, added, bracket.AddPad("Body", "Sketch003", "Pad003", 6), merge.BothAddedFeatures, "added features to Body (Sketch003, Pad003 on")
	assertRefused(t, bracket, longer, bracket.Remove("Pad001"), merge.DeletedInUse, "deleted Pad001 and the other changed it")
	assertRefused(t, bracket, bracket.SetLabel("Pad001", "A"), bracket.Remove("Pad001"), merge.DeletedInUse, "deleted Pad001")
	assertRefused(t, bracket, uses("Pad002", "Pad001"), bracket.Remove("Pad001"), merge.DeletedInUse, "deleted Pad001, which Pad002 uses")
	assertRefused(t, bracket, bracket.AddLink("Copy", "", "Pad001"), bracket.Remove("Pad001"), merge.DeletedInUse, "which Copy uses")
	assertRefused(t, bracket, longer, bracket.Remove("Pad001").AddPad("Body", "Sketch003", "Pad001", 20), merge.DeletedInUse, "Pad001")
	assertRefused(t, bracket, uses("Pad", "Pad002"), uses("Pad002", "Pad"), merge.UnsafeReference, "circle: Pad, Pad002")

	mention := func(f fcstdtest.File) raw {
		return with(t, f, "Pad", "AttachedTo", `<String value="Parent#Pad003"/>`)
	}
	assertRefused(t, bracket, mention(added), mention(bracket.AddPad("Body001", "Sketch003", "Pad003", 5)), merge.UnsafeReference, "Pad mentions it in AttachedTo")
}

func TestWhatIsNotUnderstoodIsRefused(t *testing.T) {
	ours, theirs := bracket.SetLength("Pad", 13), bracket.SetLength("Pad002", 7)
	assertRefused(t, bracket, ours, fcstdtest.New("other").AddBody("Body"), merge.OtherDocument, "another document")
	assertRefused(t, bracket, ours, theirs.SavedBy("0.21R33771"), merge.OtherVersion, "0.21")
	assertRefused(t, bracket.SavedBy("0.19R1"), ours, theirs, merge.OtherVersion, "base 0.19")
	assertRefused(t, bracket.SavedBy("7.0"), ours.SavedBy("7.0"), theirs.SavedBy("7.0"), merge.UnknownFormat, `FreeCAD "7.0"`)
	assertRefused(t, bracket, ours, raw("ISO-10303-21;"), merge.UnknownFormat, "not a valid zip")
	assertRefused(t, bracket, ours, replace(t, theirs, `SchemaVersion="4"`, `SchemaVersion="5"`), merge.UnknownFormat, "unknown layout")
	assertRefused(t, bracket, ours, replace(t, theirs, "<ObjectData", "<Future/><ObjectData"), merge.UnknownFormat, `element "Future"`)
	assertRefused(t, bracket, ours, replace(t, theirs, "", "", fcstdtest.Entry{Name: "texture.png"}), merge.UnknownFormat, "texture.png")
	assertRefused(t, bracket, ours, with(t, theirs, "Pad", "Shape", `<Part file="gone.brp"/>`), merge.UnknownFormat, "gone.brp")

	built := replace(t, theirs.SavedBy("0.20R1"), `<Property name="Length"`, `<Property name="Taper"><Float value="0"/></Property><Property name="Length"`)
	assertRefused(t, bracket, ours, built, merge.OtherVersion, "different FreeCAD builds")
	assertSame(t, ours.SetLength("Pad002", 7), mustMerge(t, bracket, ours, theirs.SavedBy("0.20R29410")))
}

func FuzzMerge(f *testing.F) {
	ours := bracket.AddPad("Body", "Sketch003", "Pad003", 5).SetLabel("Pad002", "Boss").Bytes()
	f.Add(bracket.AddPad("Body001", "Sketch003", "Pad003", 6).SetExpression("Pad", "Length", "<<Pad003>>.Length").Entries()[0].Content)
	f.Add(bracket.Remove("Pad").Entries()[0].Content)
	base := bracket.Bytes()
	f.Fuzz(func(t *testing.T, content []byte) {
		fuzzed := fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: content})
		for _, files := range [][3][]byte{{base, ours, fuzzed}, {base, fuzzed, ours}, {fuzzed, base, ours}} {
			if merged, _, err := tryMerge(files[0], files[1], files[2]); err == nil {
				_, err = fcstd.Read(bytes.NewReader(merged), int64(len(merged)))
				require.NoError(t, err)
			}
		}
	})
}
