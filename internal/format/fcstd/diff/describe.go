package diff

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// describe returns a property's value as short texts, by the name of each part.
func describe(name string, property *model.Node) map[string]string {
	parts := map[string]string{}
	if property == nil || len(property.Children) == 0 {
		return parts
	}
	switch value := property.Children[0]; value.Name {
	case "ExpressionEngine":
		for _, e := range value.Named("Expression") {
			parts[strings.TrimPrefix(e.Attr("path"), ".")+" expression"] = quote(e.Attr("expression"))
		}
	case "Cells":
		for _, cell := range value.Named("Cell") {
			parts[cell.Attr("address")] = quote(cell.Attr("content"))
			if alias := cell.Attr("alias"); alias != "" {
				parts[cell.Attr("address")+" alias"] = alias
			}
		}
	case "ConstraintList":
		parts[name] = value.Attr("count") + " in all"
		for i, constraint := range value.Named("Constrain") {
			// Numbered from one, as in FreeCAD's list of constraints.
			parts[cmp.Or(constraint.Attr("Name"), fmt.Sprint("Constraint", i+1))] = dimension(constraint)
		}
	default:
		parts[name] = summary(property, value)
	}
	return parts
}

func summary(property, value *model.Node) string {
	switch value.Name {
	case "Float":
		return number(float(value, "value"))
	case "Integer":
		choices := property.Child("CustomEnumList").Named("Enum")
		if i, err := strconv.Atoi(value.Attr("value")); err == nil && i >= 0 && i < len(choices) {
			return quote(choices[i].Attr("value"))
		}
		return value.Attr("value")
	case "Bool", "Uuid":
		return value.Attr("value")
	case "String":
		return quote(value.Attr("value"))
	case "PropertyColor":
		rgba, _ := strconv.ParseUint(value.Attr("value"), 10, 32)
		return fmt.Sprintf("#%06x", rgba>>8)
	case "PropertyVector":
		return vector(value, "valueX", "valueY", "valueZ")
	case "PropertyPlacement":
		position := vector(value, "Px", "Py", "Pz")
		if angle := float(value, "A"); angle != 0 {
			return fmt.Sprintf("%s turned %s° about %s", position, number(angle*180/math.Pi), vector(value, "Ox", "Oy", "Oz"))
		}
		return position
	case "GeometryList":
		return value.Attr("count") + " in all"
	case "Link", "LinkSub", "XLink":
		return link(value)
	case "LinkList", "LinkSubList", "XLinkSubList":
		var links []string
		for _, child := range value.Children {
			links = append(links, link(child))
		}
		return "[" + strings.Join(links, ", ") + "]"
	}
	return ""
}

func link(n *model.Node) string {
	text := cmp.Or(n.Attr("value"), n.Attr("obj"), n.Attr("name"))
	if file := n.Attr("file"); file != "" {
		text = file + "#" + text
	}
	elements := strings.Fields(n.Attr("sub"))
	for _, sub := range n.Named("Sub") {
		elements = append(elements, sub.Attr("value"))
	}
	if len(elements) > 0 {
		text += "." + strings.Join(elements, "+")
	}
	return text
}

// dimension is the value that a person gave a constraint, or "" if it has none.
func dimension(constraint *model.Node) string {
	for _, a := range constraint.Attrs {
		if a.Name == "Value" && a.Computed {
			return ""
		}
	}
	switch constraint.Attr("Type") {
	case "6", "7", "8", "11", "18": // distances, radius, diameter
		return number(float(constraint, "Value"))
	case "9":
		return number(float(constraint, "Value")*180/math.Pi) + "°"
	}
	return ""
}

func vector(n *model.Node, x, y, z string) string {
	return fmt.Sprintf("(%s, %s, %s)", coordinate(n, x), coordinate(n, y), coordinate(n, z))
}

func coordinate(n *model.Node, attr string) string {
	return number(math.Round(float(n, attr)*1e9) / 1e9)
}

func float(n *model.Node, attr string) float64 {
	value, _ := strconv.ParseFloat(n.Attr(attr), 64)
	return value
}

func number(value float64) string {
	return strconv.FormatFloat(value+0, 'g', 12, 64) // adding 0 turns -0 into 0
}

// quote shortens text, and escapes what a terminal would act on.
func quote(text string) string {
	const limit = 200
	if quoted := fmt.Sprintf("%.*q", limit, text); len([]rune(text)) > limit {
		return quoted + "…"
	}
	return strconv.Quote(text)
}
