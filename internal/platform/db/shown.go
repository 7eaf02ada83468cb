package db

import (
	"context"

	"entgo.io/ent/dialect/sql"
)

type shownKey struct{}

// WithShown returns a context that knows which of a table's columns the answer needs. Nil stands for all.
func WithShown(ctx context.Context, columns func(table string) []string) context.Context {
	return context.WithValue(ctx, shownKey{}, columns)
}

// OnlyShown is a predicate that reads only the columns that the answer needs, and
// leaves the other fields zero. Use it for rows that go to the answer and nowhere else.
func OnlyShown(s *sql.Selector) {
	shown, ok := s.Context().Value(shownKey{}).(func(string) []string)
	if !ok {
		return
	}
	if columns := shown(s.TableName()); columns != nil {
		s.Select(s.Columns(columns...)...)
	}
}
