package promises_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/backup"
)

// A backup with some bytes overwritten is refused by name, unless they mattered to nothing.
func FuzzDamagedBackup(f *testing.F) {
	whole, err := os.ReadFile(newestFixture() + ".zip")
	require.NoError(f, err)
	want, err := backup.Check(f.Context(), newestFixture()+".zip")
	require.NoError(f, err)
	for _, fromEnd := range []int{1, 6, 10, 40, 60, 90, 3000, len(whole) / 2, len(whole)} {
		f.Add(uint(fromEnd-1), []byte{0xff, 0x7f})
	}
	f.Fuzz(func(t *testing.T, fromEnd uint, damage []byte) {
		damaged, path := slices.Clone(whole), filepath.Join(t.TempDir(), "backup.zip")
		copy(damaged[len(whole)-1-int(fromEnd%uint(len(whole))):], damage)
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		if got, err := backup.Check(t.Context(), path); err != nil {
			require.ErrorContains(t, err, path)
		} else {
			require.Equal(t, want, got)
		}
	})
}
