// Package serial stands in for the helpers that gqlgen's generated code calls
// for each field, list and object, and runs an operation on one goroutine.
//
// gqlgen starts a goroutine for each list element and resolver, so that timed
// loaders can gather keys. Our loaders need none of that, and it is most of the
// cost of a nested query. These helpers run no field middleware or directives.
package serial

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

type describer = func(context.Context, graphql.CollectedField) (*graphql.FieldContext, error)

// Field replaces graphql.ResolveField.
func Field[T any](
	ctx context.Context,
	operation *graphql.OperationContext,
	field graphql.CollectedField,
	describe describer,
	resolve func(context.Context) (any, error),
	directives func(context.Context, graphql.Resolver) graphql.Resolver,
	marshal func(context.Context, ast.SelectionSet, T) graphql.Marshaler,
	_, nonNull bool,
) (result graphql.Marshaler) {
	at := placeOf(ctx)
	budget := at.budget
	if budget.Spent() {
		return graphql.Null
	}
	// A field's context holds its arguments and the path of errors. Most fields
	// are plain leaves, which need one only if they fail.
	described := len(field.Selections) > 0 || len(field.Definition.Arguments) > 0
	if described {
		if at = at.field(field, describe); at == nil {
			return graphql.Null
		}
	}
	located := func() context.Context {
		if described {
			return at
		}
		return at.field(field, describe) // Only arguments can make it fail.
	}
	defer func() {
		if cause := recover(); cause != nil {
			operation.Error(located(), operation.Recover(located(), cause))
			result = graphql.Null
		}
	}()
	if directives != nil {
		panic("a directive on a field would not be run")
	}

	value, err := resolve(at)
	budget.charge(field.Alias, value)
	switch {
	case err != nil:
		operation.Error(located(), graphql.AddFieldLocationToError(located(), err))
	case budget.Spent():
	case value != nil:
		return marshal(at, field.Selections, value.(T))
	case nonNull:
		graphql.AddInvalidNullError(located(), "")
	}
	return graphql.Null
}

// List replaces graphql.MarshalSliceConcurrently.
func List(ctx context.Context, length int, _ int64, _ bool, element func(context.Context, int) graphql.Marshaler) graphql.Array {
	if length == 0 {
		return nil
	}
	list, at := make(graphql.Array, length), placeOf(ctx)
	for index := range list {
		if at.budget.charge("", nil); at.budget.Spent() {
			return nil
		}
		list[index] = element(at.element(index), index)
	}
	return list
}
