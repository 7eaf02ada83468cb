package event

import (
	"maps"
	"slices"
)

// Families returns, sorted, the families of events that can reach anyone.
func (l *Log) Families() []string { return slices.Sorted(maps.Keys(l.guards)) }
