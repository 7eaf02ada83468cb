package diff_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
)

// FuzzArchive damages the zip itself, where the other targets damage the XML in it.
func FuzzArchive(f *testing.F) {
	base := bracket.AddShape("Box", []byte("Ve\n0101101\n+2 0 *\n")).Bytes()
	f.Add(base)
	f.Fuzz(func(t *testing.T, file []byte) {
		document, err := fcstd.Read(bytes.NewReader(file), int64(len(file)))
		require.NotEqual(t, document == nil, err == nil)
		if _, err := diff.Compare(bytes.NewReader(base), bytes.NewReader(file)); err == nil {
			require.Empty(t, lines(t, file, file))
		}
	})
}

func FuzzShapes(f *testing.F) {
	f.Add([]byte("Ve\n1e-07\n0 10.000000000000002 5\n0101101\n+2 0 *\n"), []byte("Ve\n1e-07\n0 10 5\n0011101\n+2 0 *\n"))
	f.Fuzz(func(t *testing.T, a, b []byte) {
		first, second := bracket.AddShape("Box", a).Bytes(), bracket.AddShape("Box", b).Bytes()
		require.Len(t, lines(t, second, first), len(lines(t, first, second)))
		require.Empty(t, lines(t, first, first))
	})
}
