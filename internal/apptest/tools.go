package apptest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Sample returns a real file from LOCKSTEP_SAMPLES, or skips the test.
func Sample(t testing.TB, name string) []byte {
	t.Helper()
	folder := os.Getenv("LOCKSTEP_SAMPLES")
	if folder == "" {
		t.Skip("LOCKSTEP_SAMPLES is not set")
	}
	content, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	return content
}

// Tool returns the path of an outside program. If it is missing the test is
// skipped, or fails when LOCKSTEP_TEST_REQUIRE_TOOLS is set.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("LOCKSTEP_TEST_REQUIRE_TOOLS") == "" {
		t.Skipf("%s is not installed", name)
	}
	require.NoError(t, err)
	return path
}
