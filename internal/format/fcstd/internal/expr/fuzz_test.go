package expr_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/expr"
)

func FuzzReferences(f *testing.F) {
	f.Add(`Pad.Length * 2 + <<Side \> wall>>.Height / other#Box.Width - sin(3mm)`)
	f.Fuzz(func(t *testing.T, text string) {
		// A merge rewrites references in place, so they must not overlap.
		end := 0
		for ref := range expr.References(text) {
			require.True(t, end <= ref.Start && ref.Start < ref.End && ref.End <= len(text), "%+v", ref)
			end = ref.End
		}
		quoted := slices.Collect(expr.References(expr.Quote(text) + ".Length"))
		require.Len(t, quoted, 1)
		require.Equal(t, text, quoted[0].Text)
	})
}
