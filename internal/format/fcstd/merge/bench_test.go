package merge_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

// BenchmarkMerge100MB merges files of 3,000 objects and 100 MB of shapes, in
// which each side lengthened a pad and added one of the same name.
func BenchmarkMerge100MB(b *testing.B) {
	base := fcstdtest.New("plant")
	random := rand.NewChaCha8([32]byte{})
	for i := range 100 {
		body := fmt.Sprint("Body", i)
		base = base.AddBody(body)
		for j := range 10 {
			base = base.AddPad(body, fmt.Sprint("Sketch", i*10+j), fmt.Sprint("Pad", i*10+j), 10)
		}
		for j := range 2 {
			shape := make([]byte, 512<<10)
			_, _ = random.Read(shape)
			base = base.AddShape(fmt.Sprint("Import", i*2+j), shape)
		}
	}
	common := base.Bytes()
	ours := base.SetLength("Pad0", 11).AddPad("Body1", "Sketch", "Pad", 5).Bytes()
	theirs := base.SetLength("Pad20", 12).AddPad("Body3", "Sketch", "Pad", 6).Bytes()
	require.Greater(b, len(common), 100<<20)

	b.SetBytes(int64(len(common)))
	b.ReportAllocs()
	for b.Loop() {
		result, err := merge.Merge(bytes.NewReader(common), bytes.NewReader(ours), bytes.NewReader(theirs))
		require.NoError(b, err)
		require.NoError(b, result.Write(sha256.New()))
	}
}
