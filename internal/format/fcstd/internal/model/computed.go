package model

import (
	"slices"
	"strconv"
	"strings"
)

// ShapeType is the type of a property that holds a shape.
const ShapeType = "Part::PropertyPartShape"

var computingPartTypes = strings.Fields(`Box Chamfer Circle Common Compound Cone Cut Cylinder Ellipse Ellipsoid
	Extrusion Face Fillet Fuse Helix Line Loft Mirroring MultiCommon MultiFuse Offset Offset2D Plane Prism Refine
	RegularPolygon Revolution RuledSurface Scale Section Sphere Spiral Sweep Thickness Torus Vertex Wedge`)

// ComputesShape reports whether FreeCAD is known to rebuild the shape of such an
// object from its other properties. Any other shape may be the only copy of
// someone's work: an import, a scripted object, a binder cut off from its source.
func ComputesShape(objectType string) bool {
	module, kind, _ := strings.Cut(objectType, "::")
	switch module {
	case "PartDesign":
		return kind != "Feature" && !strings.Contains(kind, "Python") && !strings.Contains(kind, "Binder")
	case "Part":
		return slices.Contains(computingPartTypes, kind)
	}
	return objectType == "Sketcher::SketchObject"
}

// IsMirror matches a property that FreeCAD sets from another on loading a file.
func IsMirror(property string) bool { return property == "AttacherEngine" }

// IsMeasured matches the elements whose numbers come out of geometric
// calculations, and so differ in their last digits from one save to the next.
func IsMeasured(element string) bool {
	switch element {
	case "PropertyPlacement", "PropertyVector", "PropertyRotation", "Constrain", "GeomPoint", "LineSegment", "Pole", "Knot",
		"Circle", "Ellipse", "ArcOfCircle", "ArcOfEllipse", "ArcOfHyperbola", "ArcOfParabola":
		return true
	}
	return false
}

// Expressions returns the object's Expression elements.
func (o *Object) Expressions() []*Node {
	return o.Properties["ExpressionEngine"].Child("ExpressionEngine").Named("Expression")
}

// Constraints returns a sketch's Constrain elements.
func (o *Object) Constraints() []*Node {
	return o.Properties["Constraints"].Child("ConstraintList").Named("Constrain")
}

// Cells returns a spreadsheet's Cell elements.
func (o *Object) Cells() []*Node { return o.Properties["cells"].Child("Cells").Named("Cell") }

// markComputed marks the values that a recompute overwrites. Whatever it does
// not recognise stays an input, which at worst makes a merge refuse.
func (o *Object) markComputed() {
	followsSource := strings.HasSuffix(o.Type, "ShapeBinder") && o.linksTo("Support") && !o.isSet("BindMode")
	for name, property := range o.Properties {
		property.Computed = IsMirror(name) || property.Attr("type") == ShapeType && (ComputesShape(o.Type) || followsSource)
	}
	attached := o.isSet("MapMode") && (o.linksTo("Support") || o.linksTo("AttachmentSupport"))
	// A pad or a fillet lies where the feature that it builds on lies.
	builtOn := strings.HasPrefix(o.Type, "PartDesign::") && ComputesShape(o.Type) && o.Properties["MapMode"] == nil &&
		o.Type != "PartDesign::Body" && o.Type != "PartDesign::FeatureBase" && (o.linksTo("Profile") || o.linksTo("BaseFeature"))
	if attached || builtOn {
		o.mark("Placement")
	}
	switch o.Type {
	case "PartDesign::Pad", "PartDesign::Pocket":
		if !o.isSet("UseCustomVector") {
			o.mark("Direction")
		}
	case "PartDesign::Revolution", "PartDesign::Groove":
		if o.linksTo("ReferenceAxis") {
			o.mark("Base", "Axis")
		}
	case "Sketcher::SketchObject":
		o.markSolved()
	}
	o.markBound()
}

func (o *Object) markSolved() {
	o.mark("FullyConstrained")
	for _, constraint := range o.Constraints() {
		if constraint.Attr("IsDriving") == "0" {
			constraint.mark("Value")
		}
	}
	// With freedom left, a solved position cannot be told from a dragged one.
	if o.isSet("FullyConstrained") && (len(o.Expressions()) > 0 || o.linksTo("ExternalGeometry")) {
		o.Properties["Geometry"].markMeasured()
	}
	// From 1.0 projections are stored. They follow their source unless frozen or cut off.
	for _, projected := range o.Properties["ExternalGeo"].Child("GeometryList").Named("Geometry") {
		if slices.ContainsFunc(projected.Child("GeoExtensions").Named("GeoExtension"), func(n *Node) bool {
			const plain, defining = "0", "1"
			return n.Attr("Ref") != "" && (n.Attr("Flags") == plain || n.Attr("Flags") == defining)
		}) {
			projected.markMeasured()
		}
	}
}

func (n *Node) markMeasured() {
	for inner := range n.All() {
		for i := range inner.Attrs {
			inner.Attrs[i].Computed = IsMeasured(inner.Name)
		}
	}
}

var placementParts = map[string][]string{
	"Base": {"Px", "Py", "Pz"}, "Base.x": {"Px"}, "Base.y": {"Py"}, "Base.z": {"Pz"},
	"Rotation.Angle": {"Q0", "Q1", "Q2", "Q3", "A"},
}

// markBound marks what expressions set.
func (o *Object) markBound() {
	constraints := o.Constraints()
	named := Index(constraints, "Name")
	for _, expression := range o.Expressions() {
		path := strings.TrimPrefix(expression.Attr("path"), ".")
		name, part, _ := strings.Cut(path, ".")
		targets := []string{name}
		if name == "Placement" || name == "LinkPlacement" { // a link keeps the two equal
			targets = []string{"Placement", "LinkPlacement"}
		}
		if index, ok := strings.CutPrefix(path, "Constraints["); ok {
			if i, err := strconv.Atoi(strings.TrimSuffix(index, "]")); err == nil && i >= 0 && i < len(constraints) {
				constraints[i].mark("Value")
			}
			continue
		}
		switch {
		case part == "":
			o.mark(targets...)
		case name == "Constraints":
			named[strings.Trim(part, "<>")].mark("Value")
		default:
			for _, target := range targets {
				o.Properties[target].Child("PropertyPlacement").mark(placementParts[part]...)
			}
		}
	}
}

func (o *Object) mark(properties ...string) {
	for _, name := range properties {
		if property := o.Properties[name]; property != nil {
			property.Computed = true
		}
	}
}

func (n *Node) mark(attrs ...string) {
	if n == nil {
		return
	}
	for i, a := range n.Attrs {
		if slices.Contains(attrs, a.Name) {
			n.Attrs[i].Computed = true
		}
	}
}

// isSet reports whether a switch is on, or a choice is not its first.
func (o *Object) isSet(property string) bool {
	value := o.Properties[property].Value()
	return value != "" && value != "0" && value != "false"
}

func (o *Object) linksTo(property string) bool {
	for n := range o.Properties[property].All() {
		if attr := targetAttr(n); attr != "" && n.Attr(attr) != "" {
			return true
		}
	}
	return false
}
