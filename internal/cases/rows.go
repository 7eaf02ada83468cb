package cases

import (
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

func pluck[T, U any](rows []T, field func(T) U) []U {
	values := make([]U, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}

func keep[T any](rows []T, wanted func(T) bool) (kept []T) {
	for _, row := range rows {
		if wanted(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

func index[T batch.Row](rows []T) map[string]T {
	byID := make(map[string]T, len(rows))
	for _, row := range rows {
		byID[row.NodeID()] = row
	}
	return byID
}

// full is the fault for a case that holds all it can of something.
func full(limit int, things, remedy string) error {
	return fault.New(fault.CodeLimitExceeded, "A case holds at most %d %s. %s", limit, things, remedy)
}

// is reports whether an optional value is set to want.
func is[T comparable](value *T, want T) bool { return value != nil && *value == want }
