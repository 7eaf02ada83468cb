package graph

import (
	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/input"
)

func convertAll[T, U any](all []T, convert func(T) U) []U {
	converted := make([]U, len(all))
	for i, each := range all {
		converted[i] = convert(each)
	}
	return converted
}

func valueOr[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

// nullIfZero answers null for a value that is stored as "" or 0 when absent.
func nullIfZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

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
