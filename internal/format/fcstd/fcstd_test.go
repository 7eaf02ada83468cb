package fcstd_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

var bracket = fcstdtest.New("bracket").
	AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddPad("Body", "Sketch001", "Pad001", 20).
	AddBody("Body001").AddPad("Body001", "Sketch002", "Pad002", 30)

func tryRead(data []byte) (*fcstd.Document, error) {
	return fcstd.Read(bytes.NewReader(data), int64(len(data)))
}

func read(t *testing.T, data []byte) *fcstd.Document {
	t.Helper()
	doc, err := tryRead(data)
	require.NoError(t, err)
	return doc
}

func zipOf(document string) []byte {
	return fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: []byte(document)})
}

func xmlOf(f fcstdtest.File) string { return string(f.Entries()[0].Content) }

func withoutDeps(document string) string {
	return regexp.MustCompile(`(?s)<ObjectDeps .*</ObjectDeps>|<ObjectDeps [^>]*/>`).ReplaceAllString(document, "")
}

// cone is the object, all that it contains, and all that depends on those.
func cone(doc *fcstd.Document, name string) []string {
	names := []string{name}
	for _, kind := range []fcstd.EdgeType{fcstd.Contains, fcstd.DependsOn} {
		for i := 0; i < len(names); i++ {
			for _, e := range doc.Edges {
				if e.Type == kind && e.Source == names[i] && !slices.Contains(names, e.Target) {
					names = append(names, e.Target)
				}
			}
		}
	}
	return names
}

func shared(doc *fcstd.Document, a, b string) []string {
	other := cone(doc, b)
	return slices.DeleteFunc(cone(doc, a), func(name string) bool { return !slices.Contains(other, name) })
}

func sample(t *testing.T, name string) []byte {
	t.Helper()
	dir := os.Getenv("LOCKSTEP_SAMPLES")
	if dir == "" {
		t.Skip("LOCKSTEP_SAMPLES is not set")
	}
	data, err := os.ReadFile(filepath.Join(dir, "freecad", name))
	require.NoError(t, err)
	return data
}

func TestConesOfARealAssembly(t *testing.T) {
	doc := read(t, sample(t, "asm_tuto2.FCStd"))
	assert.Len(t, doc.Objects, 83)
	assert.ElementsMatch(t, []string{"Body", "Pad002", "Sketch002"}, shared(doc, "Sketch001", "Sketch002"))
	assert.Empty(t, shared(doc, "Sketch001", "Sketch003"))
	assert.Equal(t, []string{"arm001"}, shared(doc, "Sketch_master", "Sketch005"))
	assert.NotEmpty(t, shared(doc, "Body001", "Sketch004"))
	assert.Empty(t, shared(doc, "Body001", "Sketch001"))
}

func TestRealFiles(t *testing.T) {
	for name, links := range map[string][]string{
		"asm_tuto1.FCStd": {"axis.FCStd", "bearing.FCStd"},
		"axis.FCStd":      nil, "bearing.FCStd": nil, "Wheel.fcstd": nil, "example5.FCStd": nil, "example6.FCStd": nil,
	} {
		doc := read(t, sample(t, name))
		assert.NotEmpty(t, doc.Objects, name)
		assert.ElementsMatch(t, links, doc.Links, name)
	}
}

func TestOnlyTheTipFeedsABody(t *testing.T) {
	backLinks := strings.ReplaceAll(xmlOf(bracket), `<Dep Name="Sketch"/></ObjectDeps>`, `<Dep Name="Sketch"/><Dep Name="Body"/><Dep Name="Sketch"/></ObjectDeps>`)
	require.NotEqual(t, xmlOf(bracket), backLinks)
	doc := read(t, zipOf(backLinks))

	var dependencies []string
	for _, e := range doc.Edges {
		if e.Type == fcstd.DependsOn {
			dependencies = append(dependencies, e.Source+">"+e.Target)
		}
	}
	assert.ElementsMatch(t, []string{"Sketch>Pad", "Pad>Pad001", "Sketch001>Pad001", "Pad001>Body", "Sketch002>Pad002", "Pad002>Body001"}, dependencies)
	assert.Contains(t, doc.Edges, fcstd.Edge{Source: "Body", Target: "Pad001", Type: fcstd.Contains})
	assert.Contains(t, cone(doc, "Body"), "XY_Plane")
}

func TestABooleanIsComputedFromItsGroup(t *testing.T) {
	doc := read(t, zipOf(strings.Replace(xmlOf(bracket), `type="PartDesign::Body" name="Body"`, `type="PartDesign::Boolean" name="Body"`, 1)))
	assert.Contains(t, doc.Edges, fcstd.Edge{Source: "Sketch", Target: "Body", Type: fcstd.DependsOn})
	assert.NotContains(t, doc.Edges, fcstd.Edge{Source: "Body", Target: "Sketch", Type: fcstd.Contains})
}

func TestOldFilesGiveTheSameEdges(t *testing.T) {
	file := bracket.SetLabel("Pad001", "Side wall").AddLink("Copy", "", "Body").
		SetExpression("Pad002", "Length", "Pad.Length + <<Side wall>>.Length + other#Sketch.Length", "Pad", "Pad001")
	old := withoutDeps(xmlOf(file))
	require.NotContains(t, old, "<Dep ")
	assert.ElementsMatch(t, read(t, file.Bytes()).Edges, read(t, zipOf(old)).Edges)
}

func TestLinks(t *testing.T) {
	doc := read(t, bracket.AddLink("A", `..\parts\axis.FCStd`, "Body").AddLink("B", "../parts/axis.FCStd", "Pad").AddLink("C", "nut & bolt.FCStd", "Body").Bytes())
	assert.Equal(t, []string{"../parts/axis.FCStd", "nut & bolt.FCStd"}, doc.Links)
	assert.NotContains(t, cone(doc, "Body"), "A", "the Body that A links to is in another file")
}

func TestPropertiesHash(t *testing.T) {
	changed := func(a, b []byte) (names []string) {
		before := read(t, a).Objects
		for _, o := range read(t, b).Objects {
			if !slices.Contains(before, o) {
				names = append(names, o.Name)
			}
		}
		return names
	}
	assert.Equal(t, []string{"Pad"}, changed(bracket.Bytes(), bracket.SetLength("Pad", 11).Bytes()))

	nut := bracket.AddShape("Nut", []byte("nut")).Bytes()
	assert.Equal(t, []string{"Bolt"}, changed(nut, bracket.AddShape("Bolt", []byte("bolt")).AddShape("Nut", []byte("nut")).Bytes()), "Nut's file has a new name")
	assert.Equal(t, []string{"Nut"}, changed(nut, bracket.AddShape("Nut", []byte("NUT")).Bytes()))
	assert.Empty(t, changed(bracket.AddShape("Nut", []byte("0.70710678118654746 0\n0101000")).Bytes(), bracket.AddShape("Nut", []byte("0.70710678118654757 -0\n0111000")).Bytes()))

	linked := xmlOf(bracket.AddLink("A", "axis.FCStd", "Body"))
	resaved := "\ufeff" + strings.NewReplacer(`stamp=""`, `stamp="2026"`, `name="Length"`, `name="Length" status="1"`, "\n", "\r\n  ").Replace(linked)
	assert.Empty(t, changed(zipOf(linked), zipOf(resaved)))
}

func TestBadFilesNameTheCause(t *testing.T) {
	whole := bracket.Bytes()
	withPassword := bytes.Clone(whole)
	withPassword[bytes.LastIndex(whole, []byte("PK\x01\x02"))+8] |= 1 // the flag in the zip's directory
	var manyObjects strings.Builder
	for i := range 40 {
		fmt.Fprintf(&manyObjects, `<Object name="%d%s"/>`, i, strings.Repeat("a", 1<<20))
	}
	manyEntries := make([]fcstdtest.Entry, 200)
	for i := range manyEntries {
		manyEntries[i].Name = fmt.Sprint(i, strings.Repeat("a", 50_000))
	}
	for _, c := range []struct {
		data  []byte
		cause string
	}{
		{nil, "not a complete zip"},
		{[]byte("ISO-10303-21;"), "not a complete zip"},
		{whole[:len(whole)/2], "not a complete zip"},
		{fcstdtest.Zip(fcstdtest.Entry{Name: "word/document.xml"}), "no Document.xml"},
		{fcstdtest.Zip(fcstdtest.Entry{Name: "axis/Document.xml"}), `inside the folder "axis"`},
		{withPassword, "has a password"},
		{zipOf(""), "no Document element"},
		{zipOf("<html/>"), `root element is "html"`},
		{zipOf("<Document><Objects>"), "unexpected EOF"},
		{zipOf(`<Document><Objects><Object name="A"/><Object name="A"/></Objects></Document>`), `two objects are named "A"`},
		{zipOf("<Document>" + strings.Repeat(" ", 9<<20)), "one value is over 8 MiB"},
		{zipOf("<Document " + strings.Repeat(`a="" `, 60_000)), "attributes"},
		{zipOf(strings.Repeat("<Document>", 1000)), "nested"},
		{zipOf("<Document><Objects>" + manyObjects.String()), "objects and links take over"},
		{fcstdtest.Zip(manyEntries...), "list of entries"},
	} {
		_, err := tryRead(c.data)
		require.ErrorContains(t, err, c.cause)
	}
}

func TestIsPath(t *testing.T) {
	for name, want := range map[string]bool{"a.FCStd": true, "x/Wheel.fcstd": true, "A.FCSTD": true, "a.FCStd1": false, "a.FCBak": false, "FCStd": false} {
		assert.Equal(t, want, fcstd.IsPath(name), name)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(xmlOf(bracket))
	f.Add(withoutDeps(xmlOf(bracket.SetExpression("Pad", "Length", "<<Pad002>>.Length"))))
	f.Fuzz(func(t *testing.T, document string) {
		doc, err := tryRead(zipOf(document))
		if err != nil {
			return
		}
		for _, e := range doc.Edges {
			for _, end := range []string{e.Source, e.Target} {
				require.True(t, slices.ContainsFunc(doc.Objects, func(o fcstd.Object) bool { return o.Name == end }))
			}
		}
	})
}
