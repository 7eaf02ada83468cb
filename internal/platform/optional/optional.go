// Package optional reads and makes the pointers that stand for a value that may be absent.
package optional

// Value returns the value, or the zero value if it is absent.
func Value[T any](value *T) T {
	var zero T
	return Or(value, zero)
}

// Or returns the value, or the fallback if it is absent.
func Or[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

// Is reports whether the value is present and equals want.
func Is[T comparable](value *T, want T) bool { return value != nil && *value == want }

// NonZero returns nil for a value that is "" or 0 when absent.
func NonZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
