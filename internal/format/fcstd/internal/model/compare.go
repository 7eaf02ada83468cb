package model

import (
	"archive/zip"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Comparer compares properties as a person would: ignoring the names of zip
// entries, status bits, and noise in the last digits.
type Comparer struct {
	// budget is how many more bytes of shapes may be unpacked. Once it is
	// spent, shapes with different checksums count as different.
	budget int64
	shapes map[[2]*zip.File]bool
}

// NewComparer returns a Comparer for one merge or comparison.
func NewComparer() *Comparer {
	return &Comparer{budget: 512 << 20, shapes: map[[2]*zip.File]bool{}}
}

// SameInput reports whether two properties, either of which may be nil, agree
// in which of their values are computed, and in all the others.
func (c *Comparer) SameInput(a, b *Node) bool { return c.equal(a, b, true) }

// Same reports whether two properties agree in every value, computed or not.
func (c *Comparer) Same(a, b *Node) bool { return c.equal(a, b, false) }

func (c *Comparer) equal(a, b *Node, inputsOnly bool) bool {
	if a == nil || b == nil {
		return a == b
	}
	if inputsOnly && (a.Computed || b.Computed) {
		return a.Computed == b.Computed
	}
	if a.Name != b.Name || a.Text != b.Text {
		return false
	}
	sameAttr := func(x, y Attr) bool {
		if inputsOnly && (x.Computed || y.Computed) {
			return x.Name == y.Name && x.Computed == y.Computed
		}
		return x.Name == y.Name && sameValue(a.Name, x.Value, y.Value)
	}
	sameChild := func(x, y *Node) bool { return c.equal(x, y, inputsOnly) }
	return slices.EqualFunc(meaningfulAttrs(a), meaningfulAttrs(b), sameAttr) &&
		slices.EqualFunc(meaningfulChildren(a), meaningfulChildren(b), sameChild) &&
		c.sameEntry(a.Entry, b.Entry)
}

func meaningfulAttrs(n *Node) []Attr {
	return without(n.Attrs, func(a Attr) bool {
		return IsIncidental(n.Name, a.Name) || a.Name == "file" && (n.Entry != nil || n.Name == "Part")
	})
}

// IsIncidental matches the attributes that saving or recomputing changes with no edit.
func IsIncidental(element, attr string) bool {
	switch {
	case element == "Property":
		return attr == "status"
	case element == "Part":
		return attr == "HasherIndex" || attr == "ElementMap"
	case element == "XLink" && attr == "stamp": // when the linked file was last saved
		return true
	}
	return quotesName(element, attr)
}

func meaningfulChildren(n *Node) []*Node {
	return without(n.Children, func(child *Node) bool { return IsElementMap(child.Name) })
}

// without copies the list only when there is something to leave out.
func without[T any](list []T, unwanted func(T) bool) []T {
	if !slices.ContainsFunc(list, unwanted) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), unwanted)
}

func sameValue(element, a, b string) bool {
	switch {
	case a == b:
		return true
	case element == "Float":
		return near(a, b, 0)
	}
	return IsMeasured(element) && near(a, b, noise)
}

// noise is a hundredth of the distance at which FreeCAD takes two points as one.
const noise = 1e-9

func near(a, b string, tolerance float64) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return errA == nil && errB == nil && !math.IsInf(x, 0) && math.Abs(x-y) <= tolerance+1e-13*math.Abs(x)
}

func (c *Comparer) sameEntry(a, b *zip.File) bool {
	if a == nil || b == nil {
		return a == b
	}
	if a.CRC32 == b.CRC32 && a.UncompressedSize64 == b.UncompressedSize64 {
		return true
	}
	if !strings.HasSuffix(a.Name, ".brp") {
		return false
	}
	pair := [2]*zip.File{a, b}
	if _, known := c.shapes[pair]; !known {
		c.shapes[pair] = c.sameShape(a, b)
	}
	return c.shapes[pair]
}

// DiffersByBuild reports whether a built-in property is on one side only. No
// edit does that: people can add and remove only properties of their own.
func DiffersByBuild(a, b *Node) bool {
	if a == nil {
		a, b = b, a
	}
	return a != nil && b == nil && !slices.ContainsFunc(a.Attrs, func(attr Attr) bool { return attr.Name == "group" })
}

// Appearance lists the view settings that only a person changes. FreeCAD
// adjusts others by itself, such as the size of an origin's planes.
var Appearance = []string{"ShapeColor", "ShapeAppearance", "LineColor", "PointColor", "Transparency", "LineWidth", "DisplayMode"}

// IsBookkeeping matches the properties of a document that saving it changes.
func IsBookkeeping(property string) bool {
	return property == "Label" || property == "LastModifiedBy" || property == "LastModifiedDate" ||
		property == "TipName" || property == "FileName" || property == "TransientDir"
}
