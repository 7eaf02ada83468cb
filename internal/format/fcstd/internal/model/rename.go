package model

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/expr"
)

// Identity is what an object is known by.
type Identity struct{ Name, Label string }

// Mention is a name in a place where it may or may not refer to the object.
type Mention struct{ Object, Property, Name string }

// Rename gives objects, chosen by their present names, new names and labels all
// at once, and has every link and expression follow. It returns the places where
// an old name is left because its meaning there is unknown.
func (d *Document) Rename(to map[string]Identity) []Mention {
	if len(to) == 0 {
		return nil
	}
	r := renaming{Document: d, to: to}
	for _, o := range d.Objects {
		for _, property := range PropertyNames(o.Properties) {
			r.at = Mention{Object: r.identity(o).Name, Property: property}
			if property != "Label" && property != "Label2" && property != "Role" {
				r.rewrite(o.Properties[property])
			}
		}
		for _, dependency := range o.Dependencies.Named("Dep") {
			r.rewriteName(dependency, "Name")
		}
	}
	for n := range d.Gui.All() {
		r.rewriteLink(n)
		if n.Name == "Expand" {
			r.rewriteName(n, "name")
		}
	}
	for _, o := range d.Objects {
		if identity, ok := to[o.Name]; ok {
			o.setIdentity(identity)
		}
	}
	d.Reindex()
	return r.left
}

func (o *Object) setIdentity(identity Identity) {
	o.Name = identity.Name
	for _, n := range []*Node{o.Declaration, o.Data, o.View} {
		if n != nil {
			n.Set("name", o.Name)
		}
	}
	if o.Dependencies != nil {
		o.Dependencies.Set("Name", o.Name)
	}
	if label := o.Properties["Label"].Child("String"); label != nil {
		label.Set("value", identity.Label)
	}
}

type renaming struct {
	*Document
	to   map[string]Identity
	at   Mention
	left []Mention
}

func (r *renaming) identity(o *Object) Identity {
	if identity, ok := r.to[o.Name]; ok {
		return identity
	}
	return Identity{o.Name, o.Label()}
}

func (r *renaming) rewrite(property *Node) {
	for n := range property.All() {
		switch n.Name {
		case "Link", "LinkSub", "XLink":
			r.rewriteLink(n)
		case "Expression", "Cell":
			if attr := formulaAttr(n); attr != "" {
				n.Set(attr, r.rewriteFormula(n.Attr(attr)))
			}
		case "Geometry", "GeoExtension": // where a sketch's external geometry comes from
			for i, a := range n.Attrs {
				if name, element, ok := strings.Cut(a.Value, "."); ok && quotesName(n.Name, a.Name) && r.ByName[name] != nil {
					n.Attrs[i].Value = r.identity(r.ByName[name]).Name + "." + element
				}
			}
		case "Python":
			state, _ := base64.StdEncoding.DecodeString(n.Attr("value"))
			r.note(string(state) + " " + n.Attr("value"))
		case "Property", "Sub", "Enum", "Constrain", "DocMap":
		default:
			r.note(n.Text)
			for _, a := range n.Attrs {
				if a.Name != "file" && a.Name != "type" {
					r.note(a.Value)
				}
			}
		}
	}
}

func (r *renaming) rewriteName(n *Node, attr string) {
	if identity, ok := r.to[n.Attr(attr)]; ok {
		n.Set(attr, identity.Name)
	}
}

func (r *renaming) rewriteLink(n *Node) {
	target := r.ByName[n.Attr(targetAttr(n))]
	if target == nil {
		return
	}
	for _, path := range subPaths(n) {
		steps, _ := r.follow(target, path.Value)
		words := strings.Split(path.Value, ".")
		for i, step := range steps {
			if strings.HasPrefix(words[i], "$") {
				words[i] = "$" + r.identity(step).Label
			} else {
				words[i] = r.identity(step).Name
			}
		}
		path.Value = strings.Join(words, ".")
	}
	r.rewriteName(n, targetAttr(n))
}

func (r *renaming) rewriteFormula(formula string) string {
	var out strings.Builder
	done := 0
	for ref := range expr.References(formula) {
		target := r.resolve(ref)
		if target == nil {
			continue
		}
		r.note(formula[done:ref.Start])
		out.WriteString(formula[done:ref.Start])
		done = ref.End
		switch identity := r.identity(target); {
		case !ref.ByLabel && ref.Text == target.Name:
			out.WriteString(identity.Name)
		case identity.Label != target.Label():
			out.WriteString(expr.Quote(identity.Label))
		default:
			out.WriteString(formula[ref.Start:ref.End])
		}
	}
	r.note(formula[done:])
	return out.String() + formula[done:]
}

// note records the old names in text that is not rewritten.
func (r *renaming) note(text string) {
	const enough = 1000
	for word := range expr.Words(text) {
		if identity, ok := r.to[word]; ok && identity.Name != word && len(r.left) < enough {
			mention := Mention{Object: r.at.Object, Property: r.at.Property, Name: word}
			if !slices.Contains(r.left, mention) {
				r.left = append(r.left, mention)
			}
		}
	}
}
