package page

import (
	"encoding/base64"
	"encoding/json"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// Order sorts rows by a column that is never null, and then by ID.
type Order[T batch.Row, K any] struct {
	Column     string
	Value      func(T) K
	Descending bool
	// Unique says that no two rows of one list share a value, so an index on the column alone serves.
	Unique bool
}

// Oldest is the order of creation.
func Oldest[T batch.Row]() Order[T, string] {
	return Order[T, string]{Column: "id", Value: T.NodeID, Unique: true}
}

// Newest is the reverse order of creation.
func Newest[T batch.Row]() Order[T, string] {
	return Order[T, string]{Column: "id", Value: T.NodeID, Unique: true, Descending: true}
}

type key[K any] struct {
	Value K      `json:"v"`
	ID    string `json:"i,omitempty"`
}

// EncodeCursor returns the opaque form of a position.
func EncodeCursor(position any) string {
	encoded, _ := json.Marshal(position) // Positions are strings, numbers and times.
	return base64.RawURLEncoding.EncodeToString(encoded)
}

// DecodeCursor reads the cursor in an argument back.
func DecodeCursor[K any](argument, cursor string) (K, error) {
	var position K
	encoded, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || json.Unmarshal(encoded, &position) != nil {
		return position, fault.Invalid(argument, "'%s' is not a cursor of this list. Take one from its pageInfo.", argument)
	}
	return position, nil
}

func (o Order[T, K]) cursor(row T) string {
	if o.Unique {
		return EncodeCursor(key[K]{Value: o.Value(row)})
	}
	return EncodeCursor(key[K]{Value: o.Value(row), ID: row.NodeID()})
}

// terms is the ORDER BY list in the direction of paging.
func (o Order[T, K]) terms(s *sql.Selector, args Args) []string {
	direction := " ASC"
	if o.Descending != (args.Last != nil) {
		direction = " DESC"
	}
	if o.Unique {
		return []string{s.C(o.Column) + direction}
	}
	return []string{s.C(o.Column) + direction, s.C("id") + direction}
}

// between returns the predicates for the rows between the cursors.
func (o Order[T, K]) between(args Args) ([]func(*sql.Selector), error) {
	var bounds []func(*sql.Selector)
	for _, side := range []struct {
		argument string
		cursor   *string
		greater  bool
	}{{"after", args.After, !o.Descending}, {"before", args.Before, o.Descending}} {
		if side.cursor == nil {
			continue
		}
		position, err := DecodeCursor[key[K]](side.argument, *side.cursor)
		if err != nil {
			return nil, err
		}
		compare := sql.CompositeLT
		if side.greater {
			compare = sql.CompositeGT
		}
		bounds = append(bounds, func(s *sql.Selector) {
			if o.Unique {
				s.Where(compare([]string{s.C(o.Column)}, position.Value))
			} else {
				s.Where(compare([]string{s.C(o.Column), s.C("id")}, position.Value, position.ID))
			}
		})
	}
	return bounds, nil
}
