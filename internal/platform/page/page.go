// Package page serves Relay connections with keyset cursors.
package page

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"sync"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// The sizes of a page.
const (
	DefaultSize = 25
	MaxSize     = 100
)

// Args are a connection's arguments. Last wins over First, which has a default in the schema.
type Args struct {
	First  *int
	After  *string
	Last   *int
	Before *string
}

// Of returns the arguments in the order that the schema declares them.
func Of(first *int, after *string, last *int, before *string) Args {
	return Args{First: first, After: after, Last: last, Before: before}
}

// Size returns how many rows are asked for.
func (a Args) Size() (int, error) {
	name, size := "first", a.First
	if a.Last != nil {
		name, size = "last", a.Last
	}
	if size == nil {
		return DefaultSize, nil
	}
	if *size < 0 || *size > MaxSize {
		return 0, fault.Invalid(name, "'%s' is %d. Ask for 0 to %d, and page with the cursor.", name, *size, MaxSize)
	}
	return *size, nil
}

// String tells loaders with different arguments apart.
func (a Args) String() string {
	if a.First != nil && a == (Args{First: a.First}) {
		return " first " + strconv.Itoa(*a.First) // The usual case, which is asked once for each parent.
	}
	encoded, _ := json.Marshal(a) // Numbers and strings always encode.
	return string(encoded)
}

// Info is Relay's PageInfo.
type Info struct {
	HasNextPage     bool
	HasPreviousPage bool
	StartCursor     *string
	EndCursor       *string
}

// Edge is a row and its cursor.
type Edge[T any] struct {
	Node   T
	Cursor string
}

// Connection is one page. Cursors and the count are worked out only if asked for.
type Connection[T any] struct {
	Nodes []T

	next, previous bool
	cursor         func(index int) string
	count          func(ctx context.Context) (int, error)
}

// New returns the page for rows that were read in the direction of paging,
// with one row more than the size if there is one.
func New[T any](rows []T, args Args, size int, cursor func(T) string, count func(context.Context) (int, error)) *Connection[T] {
	more := len(rows) > size
	rows = rows[:min(size, len(rows))]
	c := &Connection[T]{
		Nodes: rows, next: more || args.Before != nil, previous: args.After != nil,
		cursor: func(index int) string { return cursor(rows[index]) }, count: countOnce(count),
	}
	if args.Last != nil {
		slices.Reverse(rows)
		c.next, c.previous = args.Before != nil, more || args.After != nil
	}
	return c
}

// countOnce keeps a page that many rows lead to, such as the account's users, from being counted for each.
func countOnce(count func(context.Context) (int, error)) func(context.Context) (int, error) {
	var once sync.Once
	var total int
	var err error
	return func(ctx context.Context) (int, error) {
		once.Do(func() { total, err = count(ctx) })
		return total, err
	}
}

// Map returns the same page with each row converted.
func Map[T, U any](c *Connection[T], convert func(T) U) *Connection[U] {
	if c == nil {
		return nil
	}
	nodes := make([]U, len(c.Nodes))
	for i, node := range c.Nodes {
		nodes[i] = convert(node)
	}
	return &Connection[U]{Nodes: nodes, next: c.next, previous: c.previous, cursor: c.cursor, count: c.count}
}

// Edges returns each row with its cursor.
func (c *Connection[T]) Edges() []*Edge[T] {
	edges := make([]*Edge[T], len(c.Nodes))
	for i, node := range c.Nodes {
		edges[i] = &Edge[T]{Node: node, Cursor: c.cursor(i)}
	}
	return edges
}

// PageInfo says where the page lies.
func (c *Connection[T]) PageInfo() *Info {
	info := &Info{HasNextPage: c.next, HasPreviousPage: c.previous}
	if len(c.Nodes) > 0 {
		info.StartCursor, info.EndCursor = new(c.cursor(0)), new(c.cursor(len(c.Nodes)-1))
	}
	return info
}

// TotalCount counts the rows of all pages.
func (c *Connection[T]) TotalCount(ctx context.Context) (int, error) { return c.count(ctx) }
