// Package fcstdtest builds small FreeCAD files for tests and sample data.
//
//	base := fcstdtest.New("bracket").
//		AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).
//		AddBody("Body001").AddPad("Body001", "Sketch001", "Pad001", 20)
//	longer := base.SetLength("Pad", 13).Bytes()
//
// Every method returns a changed copy, so that edits can branch from one base.
// The files have no stored shapes; FreeCAD opens them and computes the shapes.
// Naming an object that does not exist, or adding one twice, panics.
package fcstdtest

import (
	"fmt"
	"maps"
	"slices"
)

// File is a FreeCAD document.
type File struct {
	name    string
	version string
	objects []object
}

type object struct {
	name, kind string
	id         int
	properties map[string]property
}

// New returns an empty document. Files of the same name count as versions of
// one document, and files of different names as different documents.
func New(name string) File { return File{name: name, version: "0.20R29177"} }

// SavedBy sets the FreeCAD version that the file claims, such as "0.21R33771".
func (f File) SavedBy(version string) File {
	f.version = version
	return f
}

// AddBody adds an empty Body, and its origin with three axes and three planes.
func (f File) AddBody(name string) File {
	origin := f.freeName("Origin")
	f = f.add(name, "PartDesign::Body", map[string]property{"Group": linkList(), "Origin": link(origin), "Tip": link("")})
	f = f.add(origin, "App::Origin", map[string]property{})
	var features []string
	for _, role := range originRoles {
		feature := f.freeName(role.name)
		features = append(features, feature)
		f = f.add(feature, role.kind, map[string]property{"Role": text(role.name), "Placement": rotation(role.quaternion)})
	}
	return f.set(origin, "OriginFeatures", linkList(features...))
}

var originRoles = []struct {
	name, kind string
	quaternion [4]float64
}{
	{"X_Axis", "App::Line", [4]float64{0, 0, 0, 1}},
	{"Y_Axis", "App::Line", [4]float64{0.5, 0.5, 0.5, 0.5}},
	{"Z_Axis", "App::Line", [4]float64{0.5, -0.5, 0.5, 0.5}},
	{"XY_Plane", "App::Plane", [4]float64{0, 0, 0, 1}},
	{"XZ_Plane", "App::Plane", [4]float64{0.7071067811865475, 0, 0, 0.7071067811865475}},
	{"YZ_Plane", "App::Plane", [4]float64{0.5, 0.5, 0.5, 0.5}},
}

// AddPad adds a sketch of a circle to a Body, and a pad of it that builds on
// the Body's tip and becomes the new tip.
func (f File) AddPad(body, sketch, pad string, millimetres float64) File {
	container := f.objects[f.find(body)].properties
	members := container["Group"].targets
	f = f.add(sketch, "Sketcher::SketchObject", map[string]property{"Geometry": circle(40 / float64(len(members)+2))})
	f = f.add(pad, "PartDesign::Pad", map[string]property{
		"BaseFeature": container["Tip"],
		"Length":      length(millimetres),
		"Profile":     linkSub(sketch),
	})
	return f.set(body, "Group", linkList(slices.Concat(members, []string{sketch, pad})...)).set(body, "Tip", link(pad))
}

// AddLink adds a link to an object of another file, given by a relative path.
// With an empty path, the target is in this file.
func (f File) AddLink(name, path, target string) File {
	return f.add(name, "App::Link", map[string]property{"LinkedObject": externalLink(path, target)})
}

// AddShape adds an imported solid whose shape file has the given content.
func (f File) AddShape(name string, brep []byte) File {
	return f.add(name, "Part::Feature", map[string]property{"Shape": {kind: "Part::PropertyPartShape", shape: brep}})
}

// SetLength changes a pad's length.
func (f File) SetLength(pad string, millimetres float64) File {
	return f.set(pad, "Length", length(millimetres))
}

// SetLabel changes the name that people see.
func (f File) SetLabel(name, label string) File { return f.set(name, "Label", text(label)) }

// SetExpression has one property of an object computed by an expression, which
// refers to the objects in uses.
func (f File) SetExpression(name, path, formula string, uses ...string) File {
	return f.set(name, "ExpressionEngine", expression(path, formula, uses))
}

// Remove deletes an object and takes it out of its Body. What built on it now
// builds on the feature before it.
func (f File) Remove(name string) File {
	at := f.find(name)
	before, ok := f.objects[at].properties["BaseFeature"]
	if !ok {
		before = link("")
	}
	f.objects = slices.Delete(slices.Clone(f.objects), at, at+1)
	for _, o := range f.objects {
		for key, p := range o.properties {
			switch i := slices.Index(p.targets, name); {
			case i >= 0 && key == "Group":
				f = f.set(o.name, key, linkList(slices.Delete(slices.Clone(p.targets), i, i+1)...))
			case i >= 0 && (key == "Tip" || key == "BaseFeature"):
				f = f.set(o.name, key, before)
			}
		}
	}
	return f
}

func (f File) add(name, kind string, properties map[string]property) File {
	if f.index(name) >= 0 {
		panic("fcstdtest: there is already an object named " + name)
	}
	id := 1
	if n := len(f.objects); n > 0 {
		id = f.objects[n-1].id + 1
	}
	properties["Label"] = text(name)
	properties["ExpressionEngine"] = property{kind: "App::PropertyExpressionEngine", xml: `<ExpressionEngine count="0"></ExpressionEngine>`}
	f.objects = append(slices.Clip(f.objects), object{name: name, kind: kind, id: id, properties: properties})
	return f
}

func (f File) set(name, key string, value property) File {
	f.objects = slices.Clone(f.objects)
	o := &f.objects[f.find(name)]
	o.properties = maps.Clone(o.properties)
	o.properties[key] = value
	return f
}

func (f File) index(name string) int {
	return slices.IndexFunc(f.objects, func(o object) bool { return o.name == name })
}

func (f File) find(name string) int {
	i := f.index(name)
	if i < 0 {
		panic("fcstdtest: there is no object named " + name)
	}
	return i
}

func (f File) freeName(stem string) string {
	name := stem
	for n := 1; f.index(name) >= 0; n++ {
		name = fmt.Sprintf("%s%03d", stem, n)
	}
	return name
}
