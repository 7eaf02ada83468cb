// Package list holds what the domains need of slices beyond the standard library.
package list

import (
	"cmp"
	"slices"
)

// Map returns each element converted. It is never nil.
func Map[T, U any](all []T, convert func(T) U) []U {
	converted := make([]U, len(all))
	for i, each := range all {
		converted[i] = convert(each)
	}
	return converted
}

// Filter returns the wanted elements. It leaves all as it is, since loaders share their slices.
func Filter[T any](all []T, wanted func(T) bool) []T {
	var kept []T
	for _, each := range all {
		if wanted(each) {
			kept = append(kept, each)
		}
	}
	return kept
}

// Distinct returns the values in order, each once.
func Distinct[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// ByID indexes rows by their IDs.
func ByID[R interface{ NodeID() string }](rows []R) map[string]R {
	byID := make(map[string]R, len(rows))
	for _, row := range rows {
		byID[row.NodeID()] = row
	}
	return byID
}

// First takes the result of a lookup, and returns its first row or nil.
func First[T any](rows []*T, err error) (*T, error) {
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	return rows[0], nil
}
