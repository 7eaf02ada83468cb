package logs

import "slices"

// NewLineSet encodes the positive numbers among those given.
func NewLineSet(numbers ...int) LineSet {
	var b lineSetBuilder
	for _, n := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		if n > 0 {
			b.add(n)
		}
	}
	return b.finish()
}
