package triage

import (
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
)

// changed returns a field's value after an update.
func changed[T any](change input.Change[T], current *T) *T {
	if change.Set {
		return change.Value
	}
	return current
}

func valueOr[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

func checkRange(argument string, value, limit int) error {
	if value < 1 || value > limit {
		return fault.Invalid(argument, "'%s' is %d. Choose from 1 to %d.", strings.TrimPrefix(argument, "input."), value, limit)
	}
	return nil
}
