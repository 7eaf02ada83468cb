package model

import (
	"slices"
	"strings"
)

// From FreeCAD 1.0, a shape has an element map, which gives its faces and edges
// lasting names. A link to "Face6" keeps such a name beside that number. The
// names are built from object ids and from a table of strings for the whole
// document, so they mean something only in the file that they were saved in.

// IsElementMap matches the elements that hold a shape's map.
func IsElementMap(element string) bool {
	return element == "ElementMap" || element == "ElementMap2" || element == "Element"
}

// quotesName matches the attributes that repeat a link by its lasting name.
func quotesName(element, attr string) bool {
	return isShadow(attr) || element == "GeoExtension" && attr == "Ref" || element == "Geometry" && attr == "ref"
}

func isShadow(attr string) bool { return attr == "shadow" || attr == "shadowed" }

// ForgetNames leaves an object as FreeCAD 0.21 would have saved it: with no maps,
// and links by number alone. It reports whether there were maps, which only a
// recompute brings back. Names in other files stay.
func (d *Document) ForgetNames(o *Object) (hadMaps bool) {
	numbered := map[string]string{}
	for _, property := range o.Properties {
		if property.Child("ElementMap2") != nil {
			property.Children = slices.DeleteFunc(slices.Clone(property.Children), func(n *Node) bool { return IsElementMap(n.Name) })
			property.Children, hadMaps = append(property.Children, Element("ElementMap")), true
			// FreeCAD empties the whole table on loading a shape that claims it and has no map.
			property.Child("Part").remove(func(a Attr) bool { return a.Name == "HasherIndex" })
		}
		for link := range property.All() {
			if target := d.ByName[link.Attr(targetAttr(link))]; target != nil {
				d.forgetShadows(target, link, numbered)
			}
		}
	}
	// A sketch's external geometry finds its link by the same name.
	for n := range o.Properties["ExternalGeo"].All() {
		for i, a := range n.Attrs {
			if byNumber, ok := numbered[a.Value]; ok && quotesName(n.Name, a.Name) {
				n.Attrs[i].Value = byNumber
			}
		}
	}
	return hadMaps
}

// forgetShadows notes in numbered what replaces each name: "Pad.Edge3" for "Pad.;#3b:1;:H9,E".
func (d *Document) forgetShadows(target *Object, link *Node, numbered map[string]string) {
	for _, n := range slices.Concat([]*Node{link}, link.Named("Sub")) {
		shadow := n.Attr("shadow") + n.Attr("shadowed") // one or the other
		steps, _ := d.follow(target, shadow)
		if shadow == "" || slices.ContainsFunc(append(steps, target), (*Object).linksToOtherFile) {
			continue
		}
		if dot := strings.LastIndexByte(shadow, '.'); dot >= 0 {
			path, _, _ := strings.Cut(shadow, ";")
			numbered[target.Name+"."+shadow[:dot]] = target.Name + "." + path + shadow[dot+1:]
		}
		n.remove(func(a Attr) bool { return isShadow(a.Name) })
	}
}

func (n *Node) remove(unwanted func(Attr) bool) {
	if n != nil {
		n.Attrs = slices.DeleteFunc(n.Attrs, unwanted)
	}
}
