package schema

import (
	"context"
	"errors"

	"entgo.io/ent"
	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/mixin"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

var errNoScope = errors.New("the context does not reach this account's rows")

// InAccount makes each row belong to an account, and confines every query and
// mutation to the context's account in SQL. A context without one is refused.
type InAccount struct{ mixin.Schema }

// Fields of the mixin.
func (InAccount) Fields() []ent.Field {
	return []ent.Field{field.String("account_id").Immutable()}
}

// Edges of the mixin.
func (InAccount) Edges() []ent.Edge {
	return []ent.Edge{partOf("account", Account.Type)}
}

// Interceptors of the mixin.
func (InAccount) Interceptors() []ent.Interceptor { return scopeQueries("account_id") }

// Hooks of the mixin.
func (InAccount) Hooks() []ent.Hook { return scopeMutations("account_id") }

func scopeQueries(column string) []ent.Interceptor {
	return []ent.Interceptor{ent.TraverseFunc(func(ctx context.Context, query ent.Query) error {
		return confine(ctx, query, column)
	})}
}

func scopeMutations(column string) []ent.Hook {
	return []ent.Hook{func(next ent.Mutator) ent.Mutator {
		return ent.MutateFunc(func(ctx context.Context, m ent.Mutation) (ent.Value, error) {
			var err error
			if m.Op().Is(ent.OpCreate) {
				err = assign(ctx, m, column)
			} else {
				err = confine(ctx, m, column)
			}
			if err != nil {
				return nil, err
			}
			return next.Mutate(ctx, m)
		})
	}}
}

func confine(ctx context.Context, builder any, column string) error {
	scope := viewer.ScopeOf(ctx)
	if scope.AllAccounts {
		return nil
	}
	filter, ok := builder.(interface{ WhereP(...func(*sql.Selector)) })
	if !ok || scope.AccountID == "" {
		return errNoScope
	}
	filter.WhereP(belongsTo(column, scope.AccountID))
	return nil
}

// belongsTo matches an account's rows. Unless told otherwise, SQLite reckons
// that they are about ten, and scans them all rather than look up a list of IDs.
func belongsTo(column, accountID string) func(*sql.Selector) {
	return func(s *sql.Selector) {
		// Named now, as the selector may get an alias once it is a subquery.
		qualified := s.C(column)
		if s.Dialect() != dialect.SQLite {
			s.Where(sql.EQ(qualified, accountID))
			return
		}
		s.Where(sql.P(func(b *sql.Builder) {
			b.WriteString("likelihood(").WriteString(qualified).WriteString(" = ").Arg(accountID).WriteString(", 0.001)")
		}))
	}
}

func assign(ctx context.Context, m ent.Mutation, column string) error {
	scope := viewer.ScopeOf(ctx)
	if scope.AllAccounts {
		return nil
	}
	if named, ok := m.Field(column); scope.AccountID == "" || ok && named != scope.AccountID {
		return errNoScope
	}
	return m.SetField(column, scope.AccountID)
}
