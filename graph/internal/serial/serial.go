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

// Field replaces graphql.ResolveField.
func Field[T any](
	ctx context.Context,
	operation *graphql.OperationContext,
	field graphql.CollectedField,
	describe func(context.Context, graphql.CollectedField) (*graphql.FieldContext, error),
	resolve func(context.Context) (any, error),
	directives func(context.Context, graphql.Resolver) graphql.Resolver,
	marshal func(context.Context, ast.SelectionSet, T) graphql.Marshaler,
	_, nonNull bool,
) (result graphql.Marshaler) {
	budget := budgetOf(operation)
	if budget.Spent() {
		return graphql.Null
	}
	// A field's context holds its arguments and the path of errors. Most fields
	// are plain leaves, which need one only if they fail.
	described := len(field.Selections) > 0 || len(field.Definition.Arguments) > 0
	if described {
		description, err := describe(ctx, field)
		if err != nil {
			return graphql.Null // describe has reported it.
		}
		ctx = graphql.WithFieldContext(ctx, description)
	}
	located := func() context.Context {
		if described {
			return ctx
		}
		description, _ := describe(ctx, field) // Only arguments can make it fail.
		return graphql.WithFieldContext(ctx, description)
	}
	defer func() {
		if cause := recover(); cause != nil {
			at := located()
			operation.Error(at, operation.Recover(at, cause))
			result = graphql.Null
		}
	}()
	if directives != nil {
		panic("a directive on a field would not be run")
	}

	value, err := resolve(ctx)
	budget.charge(field.Alias, value)
	switch {
	case err != nil:
		at := located()
		operation.Error(at, graphql.AddFieldLocationToError(at, err))
	case budget.Spent():
	case value != nil:
		return marshal(ctx, field.Selections, value.(T))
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
	list, budget := make(graphql.Array, length), budgetOf(graphql.GetOperationContext(ctx))
	// One context serves each element in turn, as an error copies its path at once.
	var index int
	ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &index})
	for index = range list {
		if budget.charge("", nil); budget.Spent() {
			return nil
		}
		list[index] = element(ctx, index)
	}
	return list
}
