package page

import (
	"context"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// Query is any ent query for rows of type T.
type Query[T, Q any] interface {
	Clone() Q
	WhereP(...func(*sql.Selector))
	All(context.Context) ([]T, error)
	Count(context.Context) (int, error)
	ScanCounts(ctx context.Context, column string, into any) error
}

// Read returns one page of a query.
func Read[T batch.Row, K any, Q Query[T, Q]](ctx context.Context, query Q, order Order[T, K], args Args) (*Connection[T], error) {
	limited, size, err := bound(query, order, args)
	if err != nil {
		return nil, err
	}
	limited.WhereP(func(s *sql.Selector) { s.OrderBy(order.terms(s, args)...).Limit(size + 1) })
	rows, err := limited.All(ctx)
	if err != nil {
		return nil, err
	}
	c := New(rows, args, size, order.cursor, func(ctx context.Context) (int, error) { return query.Clone().Count(ctx) })
	batch.Note(ctx, c.Nodes...)
	return c, nil
}

// Children describes a list that each of many parents has.
type Children[T batch.Row, K any] struct {
	// Name tells the list from all others, and includes any filter's arguments.
	Name string
	// ParentColumn is the column that ParentID reads.
	ParentColumn string
	ParentID     func(T) string
	Order        Order[T, K]
}

type noInfoKey struct{}

// WithoutInfo returns a context for an answer that has no PageInfo, so ReadChildren need not look past each page's end.
func WithoutInfo(ctx context.Context) context.Context {
	return context.WithValue(ctx, noInfoKey{}, true)
}

// ReadChildren returns one page of a parent's list. One statement serves all
// the parents in the answer, so the query names none of them.
func ReadChildren[P, T batch.Row, K any, Q Query[T, Q]](ctx context.Context, parent P, query Q, list Children[T, K], args Args) (*Connection[T], error) {
	return batch.Load(ctx, list.Name+args.String(), parent, P.NodeID, func(ctx context.Context, ids []string) (map[string]*Connection[T], error) {
		limited, size, err := bound(query, list.Order, args)
		if err != nil {
			return nil, err
		}
		limit := size + 1
		if ctx.Value(noInfoKey{}) != nil {
			limit = size
		}
		limited.WhereP(func(s *sql.Selector) { firstOfEach(s, list.ParentColumn, ids, list.Order.terms(s, args), limit) })
		rows, err := limited.All(ctx)
		if err != nil {
			return nil, err
		}
		byParent := map[string][]T{}
		for _, row := range rows {
			byParent[list.ParentID(row)] = append(byParent[list.ParentID(row)], row)
		}
		counts := Counts(func(ctx context.Context, into *[]Count) error {
			all := query.Clone()
			all.WhereP(db.In(list.ParentColumn, ids))
			return all.ScanCounts(ctx, list.ParentColumn, into)
		})
		pages := make(map[string]*Connection[T], len(ids))
		for _, id := range ids {
			pages[id] = New(byParent[id], args, size, list.Order.cursor, counts(id))
			batch.Note(ctx, pages[id].Nodes...)
		}
		return pages, nil
	})
}

func bound[T batch.Row, K any, Q Query[T, Q]](query Q, order Order[T, K], args Args) (Q, int, error) {
	size, err := args.Size()
	if err != nil {
		return query, 0, err
	}
	bounds, err := order.between(args)
	limited := query.Clone()
	limited.WhereP(bounds...)
	return limited, size, err
}

// firstOfEach narrows what s selects to the first rows of each parent. It looks
// up each parent by itself, so the cost does not grow with the length of their lists.
func firstOfEach(s *sql.Selector, parentColumn string, parentIDs, order []string, limit int) {
	ofParent := sql.Dialect(s.Dialect()).Select().From(s.Table()).Where(sql.ExprP(s.C(parentColumn) + " = parent.value"))
	if filter := s.P(); filter != nil {
		ofParent.Where(filter)
	}
	ofParent.OrderBy(order...).Limit(limit)

	table := s.TableName()
	if s.Dialect() == dialect.Postgres {
		// The WITH query takes the table's name, so the rest of s needs no change.
		s.SetP(nil).Prefix(sql.ExprFunc(func(b *sql.Builder) {
			b.WriteString("WITH ").Ident(table).WriteString(" AS (SELECT child.* FROM unnest(").Arg(db.List(parentIDs))
			b.WriteString("::text[]) AS parent(value), LATERAL (").Join(ofParent).WriteString(") AS child)")
		}))
	} else {
		// SQLite has no lateral join, but a condition may hold a correlated subquery.
		s.SetP(sql.P(func(b *sql.Builder) {
			b.WriteString("rowid IN (SELECT child.rowid FROM json_each(").Arg(db.List(parentIDs)).WriteString(") AS parent CROSS JOIN ")
			b.Ident(table).WriteString(" AS child ON child.rowid IN (").Join(ofParent.Select("rowid")).WriteString("))")
		}))
	}
	s.OrderBy(order...)
}
