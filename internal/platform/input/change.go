package input

import "github.com/lockstep/lockstep/internal/platform/optional"

// Change is one field of an update: absent stays, and a nil Value clears.
type Change[T any] struct {
	Set   bool
	Value *T
}

// ApplyOptional returns what a field that may be null holds after the update.
func (c Change[T]) ApplyOptional(current *T) *T {
	if c.Set {
		return c.Value
	}
	return current
}

// Apply is ApplyOptional for a field that has no null. Clearing gives the zero
// value, which the check of a required field then refuses.
func (c Change[T]) Apply(current T) T { return optional.Value(c.ApplyOptional(&current)) }
