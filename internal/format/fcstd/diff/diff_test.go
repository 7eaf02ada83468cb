package diff_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

var bracket = fcstdtest.New("bracket").AddBody("Body").AddPad("Body", "Sketch", "Pad", 20).AddPad("Body", "Sketch002", "Pad002", 10)

func lines(t *testing.T, from, to []byte) []string {
	t.Helper()
	changes, err := diff.Compare(bytes.NewReader(from), bytes.NewReader(to))
	require.NoError(t, err)
	var out []string
	for _, change := range changes {
		out = append(out, change.String())
	}
	return out
}

func TestEdits(t *testing.T) {
	base := bracket.Bytes()
	assert.Empty(t, lines(t, base, base))
	assert.Equal(t, []string{"Pad002: Length 10 to 13"}, lines(t, base, bracket.SetLength("Pad002", 13).Bytes()))
	assert.Equal(t, []string{`Pad "Side\nwall": Label "Pad" to "Side\nwall"; Length 20 to 0.25`}, lines(t, base, bracket.SetLabel("Pad", "Side\nwall").SetLength("Pad", 0.25).Bytes()))
	assert.Equal(t, []string{`Pad002: Length expression set to "Pad.Length"`}, lines(t, base, bracket.SetExpression("Pad002", "Length", "Pad.Length").SetLength("Pad002", 20).Bytes()))
	assert.Equal(t, []string{
		"Pad002: removed (PartDesign::Pad)",
		"Body: Group [Sketch, Pad, Sketch002, Pad002] to [Sketch, Pad, Sketch002]; Tip Pad002 to Pad",
		"Nut: added (Part::Feature)",
	}, lines(t, base, bracket.Remove("Pad002").AddShape("Nut", nil).Bytes()))
	assert.Equal(t, []string{"Nut: Shape changed"}, lines(t, bracket.AddShape("Nut", []byte("a")).Bytes(), bracket.AddShape("Nut", []byte("b")).Bytes()))
}

func with(property, value string) []byte {
	document := strings.Replace(string(bracket.Entries()[0].Content), `<Property name="Geometry"`,
		`<Property name="`+property+`">`+value+`</Property><Property name="Geometry"`, 1)
	return fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: []byte(document)})
}

func TestValues(t *testing.T) {
	for want, c := range map[string][3]string{
		"Constraint2 5 to 6":        {"Constraints", `<ConstraintList><Constrain Type="2"/><Constrain Type="11" Value="5"/></ConstraintList>`, `<ConstraintList><Constrain Type="2"/><Constrain Type="11" Value="6"/></ConstraintList>`},
		`B2 "5 mm" to "=A1"`:        {"cells", `<Cells><Cell address="B2" content="5 mm"/></Cells>`, `<Cells><Cell address="B2" content="=A1"/></Cells>`},
		"Support [Pad.Face1] to []": {"Support", `<LinkSubList><Link obj="Pad" sub="Face1"/></LinkSubList>`, `<LinkSubList/>`},
		"Placement (0, 0, 0) to (1, 0, 0) turned 90° about (0, 0, 1)": {"Placement", `<PropertyPlacement Px="-0.0"/>`, `<PropertyPlacement Px="1" A="1.5707963267948966" Oz="1"/>`},
	} {
		assert.Equal(t, []string{"Sketch: " + want}, lines(t, with(c[0], c[1]), with(c[0], c[2])))
	}
	assert.Empty(t, lines(t, with("Placement", `<PropertyPlacement Px="0.3420201433249615"/>`), with("Placement", `<PropertyPlacement Px="0.3420201433249616"/>`)))
}

func TestAnUnreadableFileIsNamed(t *testing.T) {
	_, err := diff.Compare(bytes.NewReader(bracket.Bytes()), strings.NewReader("solid"))
	assert.ErrorContains(t, err, "the second file can't be read as a FreeCAD file")
}

func FuzzCompare(f *testing.F) {
	f.Add(bracket.SetLength("Pad", 1).Entries()[0].Content)
	base := bracket.Bytes()
	f.Fuzz(func(t *testing.T, content []byte) {
		file := fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: content})
		if _, err := diff.Compare(bytes.NewReader(base), bytes.NewReader(file)); err == nil {
			assert.Empty(t, lines(t, file, file))
		}
	})
}
