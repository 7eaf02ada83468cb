package serial

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// place is the context of one position in the operation: a field, a list's elements, or an
// object of one type. The rows that pass through it do so one at a time, and so can share it.
// Its arguments are then parsed, and its fields collected, once for all of them.
type place struct {
	context.Context
	budget *Budget

	// index is that of the current element. An error copies its path at once.
	index int
	// typeName and collected describe an object.
	typeName  string
	collected []graphql.CollectedField

	fields   map[*ast.Field]*place
	elements *place
	objects  []*place
}

// placeOf returns the place that a context is, or else starts a tree of them there.
func placeOf(ctx context.Context) *place {
	if at, ok := ctx.(*place); ok {
		return at
	}
	return &place{Context: ctx, budget: budgetOf(graphql.GetOperationContext(ctx))}
}

// field returns nil if the field's arguments are bad, which describe reports.
func (p *place) field(field graphql.CollectedField, describe describer) *place {
	if known := p.fields[field.Field]; known != nil {
		return known
	}
	description, err := describe(p, field)
	if err != nil {
		return nil
	}
	if p.fields == nil {
		p.fields = map[*ast.Field]*place{}
	}
	inner := &place{Context: graphql.WithFieldContext(p.Context, description), budget: p.budget}
	p.fields[field.Field] = inner
	return inner
}

func (p *place) element(index int) *place {
	if p.elements == nil {
		p.elements = &place{budget: p.budget}
		p.elements.Context = graphql.WithFieldContext(p.Context, &graphql.FieldContext{Index: &p.elements.index})
	}
	p.elements.index = index
	return p.elements
}

// Collect replaces graphql.CollectFields, and also returns the context for those fields.
// The first of the implementors is the object's own type.
func Collect(ctx context.Context, selections ast.SelectionSet, implementors []string) (context.Context, []graphql.CollectedField) {
	at := placeOf(ctx)
	for _, object := range at.objects {
		if object.typeName == implementors[0] {
			return object, object.collected
		}
	}
	object := &place{
		Context: at.Context, budget: at.budget, typeName: implementors[0],
		collected: graphql.CollectFields(graphql.GetOperationContext(ctx), selections, implementors),
	}
	at.objects = append(at.objects, object)
	return object, object.collected
}
