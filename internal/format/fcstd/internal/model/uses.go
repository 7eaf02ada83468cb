package model

import (
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/expr"
)

// Use is one object's reference to an object of the same document.
type Use struct {
	Property, Target string
	// Element is a face, edge or vertex of the target, such as "Face6".
	Element string
	// Member is the property, cell or alias that an expression reads.
	Member string
}

// IsMembership reports whether the user holds the target, as a Body or group does.
func (u Use) IsMembership() bool {
	return u.Property == "Group" || u.Property == "Origin" || u.Property == "OriginFeatures"
}

// Uses returns all that an object's properties refer to.
func (d *Document) Uses(o *Object) []Use {
	var uses []Use
	for _, property := range PropertyNames(o.Properties) {
		for n := range o.Properties[property].All() {
			if target := d.ByName[n.Attr(targetAttr(n))]; target != nil {
				uses = append(uses, Use{Property: property, Target: target.Name})
				for _, path := range subPaths(n) {
					if isShadow(path.Name) {
						continue
					}
					steps, element := d.follow(target, path.Value)
					last := target
					for _, step := range steps {
						last = step
						uses = append(uses, Use{Property: property, Target: step.Name})
					}
					uses = append(uses, Use{Property: property, Target: last.Name, Element: element})
				}
			}
			for ref := range expr.References(n.Attr(formulaAttr(n))) {
				if target := d.resolve(ref); target != nil {
					uses = append(uses, Use{Property: property, Target: target.Name, Member: ref.Member})
				} else if !ref.ByLabel {
					uses = append(uses, Use{Property: property, Target: o.Name, Member: ref.Text})
				}
			}
		}
	}
	return uses
}

// targetAttr names the attribute in which a link holds a local object's name.
func targetAttr(n *Node) string {
	switch {
	case n.Name == "Link" && n.Attr("obj") != "":
		return "obj"
	case n.Name == "Link", n.Name == "LinkSub":
		return "value"
	case n.Name == "XLink" && n.Attr("file") == "":
		return "name"
	}
	return ""
}

// formulaAttr names the attribute in which an element holds an expression.
func formulaAttr(n *Node) string {
	switch {
	case n.Name == "Expression":
		return "expression"
	case n.Name == "Cell" && strings.HasPrefix(n.Attr("content"), "="):
		return "content"
	}
	return ""
}

// subPaths returns the attributes that lead on from a link's target, with values
// such as "Face6" or "Body.Pad.Face6".
func subPaths(link *Node) []*Attr {
	var paths []*Attr
	for _, n := range slices.Concat([]*Node{link}, link.Named("Sub")) {
		for i, a := range n.Attrs {
			if a.Name == "sub" || isShadow(a.Name) || a.Name == "value" && n != link {
				paths = append(paths, &n.Attrs[i])
			}
		}
	}
	return paths
}

// follow returns the objects that the leading steps of a path name, and the
// rest. It stops at a link to another file, where names mean something else.
func (d *Document) follow(from *Object, path string) (steps []*Object, rest string) {
	for !from.linksToOtherFile() {
		step, after, found := strings.Cut(path, ".")
		from = d.ByName[step]
		if label, ok := strings.CutPrefix(step, "$"); ok {
			from = d.byLabel[label]
		}
		if !found || from == nil {
			break
		}
		steps, path = append(steps, from), after
	}
	return steps, path
}

func (o *Object) linksToOtherFile() bool {
	return o.Properties["LinkedObject"].Child("XLink").Attr("file") != ""
}

// resolve finds the object that an expression names. As in FreeCAD, a word
// without << and >> is a name if it can be, and otherwise a label.
func (d *Document) resolve(ref expr.Reference) *Object {
	if ref.Bare {
		return nil
	}
	if o := d.ByName[ref.Text]; o != nil && !ref.ByLabel {
		return o
	}
	return d.byLabel[ref.Text]
}
