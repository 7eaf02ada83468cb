package graph

import (
	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/input"
)

// change translates an input field that gqlgen.yml marks as omittable.
func change[T any](field graphql.Omittable[*T]) input.Change[T] {
	return input.Change[T]{Set: field.IsSet(), Value: field.Value()}
}

func listChange[T any](field graphql.Omittable[[]T]) input.Change[[]T] {
	if field.Value() == nil {
		return input.Change[[]T]{Set: field.IsSet()}
	}
	return input.Change[[]T]{Set: true, Value: new(field.Value())}
}
