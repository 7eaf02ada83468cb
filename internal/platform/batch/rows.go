package batch

import "context"

// Row is an entity with an ID.
type Row interface{ NodeID() string }

// Rows returns the rows for keys, in any order, under the viewer's permissions.
type Rows[R any] func(ctx context.Context, keys []string) ([]R, error)

// One returns the row whose ID the parent holds, or nil. The name is that of
// the rows, such as "users", and is shared by all who fetch them the same way.
func One[P any, R Row](ctx context.Context, name string, parent P, id func(P) string, rows Rows[R]) (R, error) {
	return Load(ctx, name, parent, id, func(ctx context.Context, ids []string) (map[string]R, error) {
		found, err := rows(ctx, ids)
		Note(ctx, found...)
		byID := make(map[string]R, len(found))
		for _, row := range found {
			byID[row.NodeID()] = row
		}
		return byID, err
	})
}

// Many returns the rows that belong to the parent, in the order fetched.
func Many[P Row, R any](ctx context.Context, name string, parent P, parentID func(R) string, rows Rows[R]) ([]R, error) {
	return Load(ctx, name, parent, P.NodeID, func(ctx context.Context, ids []string) (map[string][]R, error) {
		found, err := rows(ctx, ids)
		Note(ctx, found...)
		byParent := map[string][]R{}
		for _, row := range found {
			byParent[parentID(row)] = append(byParent[parentID(row)], row)
		}
		return byParent, err
	})
}

// Key makes a Load key from an optional ID.
func Key(id *string) string {
	if id == nil {
		return ""
	}
	return *id
}
