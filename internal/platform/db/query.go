package db

import (
	"context"
	"strings"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// Locked is a predicate that holds the rows found until the transaction ends.
// SQLite needs nothing, as a transaction there holds the whole database.
func Locked(s *sql.Selector) {
	if s.Dialect() == dialect.Postgres {
		// Weaker than FOR UPDATE, so that rows referring to these can still be inserted.
		s.For(sql.LockNoKeyUpdate)
	}
}

// LockedForDelete is Locked, and also keeps out new rows that would refer to those found.
func LockedForDelete(s *sql.Selector) {
	if s.Dialect() == dialect.Postgres {
		s.ForUpdate()
	}
}

// LockName holds a name until the transaction ends, for an invariant that no one row stands for.
func (d *DB) LockName(ctx context.Context, name string) error {
	return d.holdName(ctx, "pg_advisory_xact_lock", name)
}

// ShareName keeps out LockName until the transaction ends, but not other sharers.
func (d *DB) ShareName(ctx context.Context, name string) error {
	return d.holdName(ctx, "pg_advisory_xact_lock_shared", name)
}

func (d *DB) holdName(ctx context.Context, function, name string) error {
	if d.Dialect() != dialect.Postgres {
		return nil
	}
	_, err := d.ExecContext(ctx, `SELECT `+function+`(hashtextextended($1, 0))`, name)
	return err
}

// In matches a text column against any number of values with one argument, so
// the statement stays prepared and no limit on arguments applies.
func In(column string, values []string) func(*sql.Selector) {
	return func(s *sql.Selector) {
		qualified := s.C(column) // Named now, as the selector may get an alias once it is a subquery.
		s.Where(sql.P(func(b *sql.Builder) {
			b.WriteString(qualified)
			if s.Dialect() == dialect.Postgres {
				b.WriteString(" = ANY(").Arg(List(values)).WriteString(")")
			} else {
				b.WriteString(" IN (SELECT value FROM json_each(").Arg(List(values)).WriteString("))")
			}
		}))
	}
}

// InList is In for raw SQL: the text that follows a column, given the
// placeholder of a List argument.
func (d *DB) InList(placeholder string) string {
	if d.Dialect() == dialect.Postgres {
		return " = ANY(" + placeholder + ")"
	}
	return " IN (SELECT value FROM json_each(" + placeholder + "))"
}

// InSet is InList for a long list that many rows are tested against, with no
// index to help: PostgreSQL hashes this form, and searches the other.
func (d *DB) InSet(placeholder string) string {
	if d.Dialect() == dialect.Postgres {
		return " IN (SELECT unnest(" + placeholder + "::text[]))"
	}
	return d.InList(placeholder)
}

// Select runs raw SQL with $1 placeholders and scans its rows into structs, by
// their sql tags, or into single values. Raw SQL is not scoped: name the account.
// Outside a transaction, a statement that starts with SELECT or WITH may only read.
func Select[T any](ctx context.Context, d *DB, statement string, args ...any) ([]T, error) {
	rows, err := d.QueryContext(ctx, strings.TrimSpace(statement), args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	if err := sql.ScanSlice(rows, &all); err != nil {
		return nil, err
	}
	return all, rows.Err()
}

// Optional turns ent's not-found error into a nil row.
func Optional[T any](row *T, err error) (*T, error) {
	return row, ent.MaskNotFound(err)
}

// NotFoundAs turns ent's not-found error into the NOT_FOUND fault for a thing.
func NotFoundAs(err error, thing string) error {
	if ent.IsNotFound(err) {
		return fault.NotFound(thing)
	}
	return err
}

// IsDuplicate reports whether err is the violation of a unique index. It ends
// the transaction on PostgreSQL, so return after it.
func IsDuplicate(err error) bool { return sqlgraph.IsUniqueConstraintError(err) }

// IsDangling reports whether err is the violation of a foreign key.
func IsDangling(err error) bool { return sqlgraph.IsForeignKeyConstraintError(err) }
