package page

import (
	"context"
	"strings"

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

// ReadChildren returns one page of a parent's list. One statement serves all
// the parents in the answer, so the query names none of them.
func ReadChildren[P, T batch.Row, K any, Q Query[T, Q]](ctx context.Context, parent P, query Q, list Children[T, K], args Args) (*Connection[T], error) {
	return batch.Load(ctx, list.Name+args.String(), parent, P.NodeID, func(ctx context.Context, ids []string) (map[string]*Connection[T], error) {
		query := query.Clone()
		query.WhereP(db.In(list.ParentColumn, ids))
		limited, size, err := bound(query, list.Order, args)
		if err != nil {
			return nil, err
		}
		limited.WhereP(func(s *sql.Selector) { firstOfEach(s, list.ParentColumn, list.Order.terms(s, args), size+1) })
		rows, err := limited.All(ctx)
		if err != nil {
			return nil, err
		}
		byParent := map[string][]T{}
		for _, row := range rows {
			byParent[list.ParentID(row)] = append(byParent[list.ParentID(row)], row)
		}
		counts := Counts(func(ctx context.Context, into *[]Count) error {
			return query.Clone().ScanCounts(ctx, list.ParentColumn, into)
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

// firstOfEach keeps the first rows of each parent, by ranking what s selects so far.
func firstOfEach(s *sql.Selector, parentColumn string, order []string, limit int) {
	rank := "row_number() OVER (PARTITION BY " + s.C(parentColumn) + " ORDER BY " + strings.Join(order, ", ") + ") AS place"
	table := s.TableName()
	ranked := sql.Dialect(s.Dialect()).Select().From(s.Table()).Where(s.P()).
		AppendSelectExpr(sql.Raw(`"`+table+`".*`), sql.Raw(rank))
	s.From(ranked.As(table)).SetP(sql.LTE("place", limit)).OrderBy("place")
}
