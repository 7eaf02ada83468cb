package graph

import (
	"encoding/json"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// These limits are listed in docs/limits.md.
const (
	maxTokens = 10_000
	maxDepth  = 20
	maxCost   = 250_000
	// plainListWeight is how many rows a list without paging is reckoned to have.
	plainListWeight = 10
	// diffCost is for versionDiff, which reads two whole files.
	diffCost = 25_000
)

// size is how many fields a selection may resolve, and how deep it goes.
type size struct {
	cost  float64
	depth int
}

// estimator measures each fragment once, so one that is spread exponentially often is refused quickly.
type estimator struct {
	variables map[string]any
	fragments map[string]size
}

func checkCost(operation *Operation) error {
	e := estimator{variables: operation.Variables, fragments: map[string]size{}}
	switch total := e.selection(operation.Operation.SelectionSet); {
	case total.depth > maxDepth:
		return fault.New(fault.CodeTooComplex, "The query is nested %d deep, and the limit is %d. Split it.", total.depth, maxDepth)
	case total.cost > maxCost:
		return fault.New(fault.CodeTooComplex,
			"The query could resolve %.0f fields, and the limit is %d. Ask for smaller pages, or split it.", total.cost, maxCost)
	}
	return nil
}

func (e estimator) selection(set ast.SelectionSet) size {
	var total size
	for _, selection := range set {
		var part size
		switch selection := selection.(type) {
		case *ast.Field:
			inner := e.selection(selection.SelectionSet)
			part = size{cost: 1 + e.rows(selection)*inner.cost, depth: 1 + inner.depth}
			if selection.Name == "versionDiff" {
				part.cost += diffCost
			}
		case *ast.InlineFragment:
			part = e.selection(selection.SelectionSet)
		case *ast.FragmentSpread:
			var measured bool
			if part, measured = e.fragments[selection.Name]; !measured {
				part = e.selection(selection.Definition.SelectionSet)
				e.fragments[selection.Name] = part
			}
		}
		total = size{cost: total.cost + part.cost, depth: max(total.depth, part.depth)}
	}
	return total
}

// rows is how many times a field's selection may be resolved.
func (e estimator) rows(field *ast.Field) float64 {
	definition, parent := field.Definition, field.ObjectDefinition.Name
	switch {
	case definition.Arguments.ForName("first") != nil:
		return e.pageSize(field)
	case definition.Type.Elem == nil, strings.HasPrefix(parent, "__"):
		return 1
	case strings.HasSuffix(parent, "Connection"), strings.HasSuffix(parent, "Page"):
		return 1 // Counted with the field that asked for the page.
	default:
		return plainListWeight
	}
}

func (e estimator) pageSize(field *ast.Field) float64 {
	arguments := field.ArgumentMap(e.variables)
	for _, name := range []string{"last", "first"} {
		switch asked := arguments[name].(type) {
		case int64:
			return float64(min(max(asked, 1), page.MaxSize))
		case json.Number:
			number, _ := asked.Float64() // Validation has seen it.
			return min(max(number, 1), page.MaxSize)
		}
	}
	return page.MaxSize
}

func badEnum(typeName, value string) error {
	return fault.Invalid("", "%q is not a value of %s. Write it as %s.", value, typeName, strings.ToUpper(value))
}
