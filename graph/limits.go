package graph

import (
	"encoding/json"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// These limits are listed in docs/limits.md.
const (
	maxCost = 250_000
	// plainListWeight is how many rows a list without paging is reckoned to have.
	plainListWeight = 10
	// bytesPerCost prices arguments, which are read anew for each alias and row.
	bytesPerCost = 128
)

type fieldName struct{ parent, name string }

// heavyFields work through a whole file or tree.
var heavyFields = map[fieldName]float64{
	{"Query", "versionDiff"}:     25_000,
	{"Query", "attachmentLines"}: 2_000,
	{"Tree", "export"}:           2_000,
	{"Run", "export"}:            2_000,
}

// introspectionRows are weights that leave the standard query a fifth of the limit. Its other lists count once.
var introspectionRows = map[fieldName]float64{
	{"Query", "__type"}:   20,
	{"__Schema", "types"}: 100,
	{"__Type", "fields"}:  5,
}

// estimator reckons how many fields a selection may resolve. It measures each fragment and variable once.
type estimator struct {
	variables     map[string]any
	fragmentCosts map[string]float64
	variableBytes map[string]int
}

func checkCost(operation *Operation) error {
	e := estimator{variables: operation.Variables, fragmentCosts: map[string]float64{}, variableBytes: map[string]int{}}
	root := operation.Operation
	if cost := e.selection(root.SelectionSet); cost > maxCost {
		return fault.New(fault.CodeTooComplex,
			"The query costs %.0f, and the limit is %d. Ask for smaller pages or fewer fields, or split it.", cost, maxCost)
	}
	// Validation overlooks aliases and @skip.
	if root.Operation == ast.Subscription && len(graphql.CollectFields(operation, root.SelectionSet, nil)) != 1 {
		return fault.Invalid("", "A subscription selects exactly one stream. Send one for each.")
	}
	return nil
}

func (e estimator) selection(set ast.SelectionSet) (cost float64) {
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			cost += e.field(selection)
		case *ast.InlineFragment:
			cost += e.selection(selection.SelectionSet)
		case *ast.FragmentSpread:
			if _, measured := e.fragmentCosts[selection.Name]; !measured {
				e.fragmentCosts[selection.Name] = e.selection(selection.Definition.SelectionSet)
			}
			cost += e.fragmentCosts[selection.Name]
		}
	}
	return cost
}

func (e estimator) field(field *ast.Field) float64 {
	name := fieldName{field.ObjectDefinition.Name, field.Name}
	cost := 1 + heavyFields[name]
	for _, argument := range field.Arguments {
		cost += float64(e.argumentBytes(argument.Value) / bytesPerCost)
	}
	if len(field.SelectionSet) > 0 {
		cost += e.rows(field, name) * e.selection(field.SelectionSet)
	}
	return cost
}

// rows is how many times a field's selection may be resolved.
func (e estimator) rows(field *ast.Field, name fieldName) float64 {
	switch definition := field.Definition; {
	case definition.Arguments.ForName("first") != nil:
		return e.pageSize(field)
	case strings.HasPrefix(name.parent, "__"), strings.HasPrefix(name.name, "__"):
		return max(introspectionRows[name], 1)
	case name == fieldName{"Query", "nodes"}:
		ids, _ := field.ArgumentMap(e.variables)["ids"].([]any) // Else it is a single ID.
		return float64(min(max(len(ids), 1), page.MaxSize))
	case definition.Type.Elem == nil:
		return 1
	case strings.HasSuffix(name.parent, "Connection"), strings.HasSuffix(name.parent, "Page"):
		return 1 // Counted with the field that asked for the page.
	default:
		return plainListWeight
	}
}

func (e estimator) pageSize(field *ast.Field) float64 {
	arguments := field.ArgumentMap(e.variables)
	for _, name := range []string{"last", "first"} {
		switch asked := arguments[name].(type) {
		case nil:
		case int64:
			return float64(min(max(asked, 1), page.MaxSize))
		case json.Number:
			number, _ := asked.Float64() // Validation has seen it.
			return min(max(number, 1), page.MaxSize)
		default:
			return page.MaxSize
		}
	}
	return page.MaxSize
}

func (e estimator) argumentBytes(value *ast.Value) int {
	if value.Kind == ast.Variable {
		if _, measured := e.variableBytes[value.Raw]; !measured {
			e.variableBytes[value.Raw] = jsonBytes(e.variables[value.Raw])
		}
		return e.variableBytes[value.Raw]
	}
	bytes := 8 + len(value.Raw)
	for _, child := range value.Children {
		bytes += e.argumentBytes(child.Value)
	}
	return bytes
}

func jsonBytes(value any) int {
	bytes := 8
	switch value := value.(type) {
	case string:
		bytes += len(value)
	case json.Number:
		bytes += len(value)
	case []string:
		for _, element := range value {
			bytes += jsonBytes(element)
		}
	case []any:
		for _, element := range value {
			bytes += jsonBytes(element)
		}
	case map[string]any:
		for _, element := range value {
			bytes += jsonBytes(element)
		}
	}
	return bytes
}

func badEnum(typeName, value string) error {
	return fault.Invalid("", "%q is not a value of %s. Write it as %s.", value, typeName, strings.ToUpper(value))
}
