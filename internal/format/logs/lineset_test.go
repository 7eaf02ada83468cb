package logs_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/logs"
)

func TestLineSetHoldsWhatItWasGiven(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		numbers := rapid.SliceOf(rapid.OneOf(rapid.IntRange(1, 40), rapid.IntRange(1, logs.MaxLines))).Draw(t, "numbers")
		after, limit := rapid.IntRange(-1, 50).Draw(t, "after"), rapid.IntRange(0, 20).Draw(t, "limit")
		set, want := logs.NewLineSet(numbers...), slices.Compact(slices.Sorted(slices.Values(numbers)))
		require.Equal(t, want, slices.Collect(set.All()))
		require.Len(t, want, set.Len())

		start, _ := slices.BinarySearch(want, after+1)
		require.Equal(t, append([]int{}, want[start:min(start+limit, len(want))]...), set.After(after, limit))
		require.Empty(t, set.After(math.MaxInt, limit))
	})
}

// Sets are stored, so their encoding cannot change.
func TestLineSetEncoding(t *testing.T) {
	assert.Equal(t, logs.LineSet{2, 5, 2, 0x86, 0x03}, logs.NewLineSet(1, 3, 4, 5, 200))
}

func FuzzLineSet(f *testing.F) {
	f.Add([]byte(logs.NewLineSet(1, 3, 4, 5, 200)))
	f.Fuzz(func(t *testing.T, data []byte) {
		page := logs.LineSet(data).After(0, 100)
		require.Len(t, page, min(100, logs.LineSet(data).Len()))
		require.IsIncreasing(t, append([]int{0}, page...))
	})
}
