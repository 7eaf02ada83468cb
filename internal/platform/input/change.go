package input

import (
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

// Change is one field of an update: absent stays, and a nil Value clears.
type Change[T any] struct {
	Set   bool
	Value *T
}

// NotCleared refuses null for a field that always has a value.
func (c Change[T]) NotCleared(field string) error {
	if c.Set && c.Value == nil {
		return fault.Invalid(field, "%s cannot be cleared. Give it a value, or leave it out.", label(field))
	}
	return nil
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
