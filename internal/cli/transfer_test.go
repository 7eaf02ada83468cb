package cli_test

import (
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/cli"
)

// BenchmarkOneGigabyte pushes and pulls a file of 1 GiB. The server and the client
// share this process, so their memory together is measured, sign-in included.
func BenchmarkOneGigabyte(b *testing.B) {
	server := apptest.Start(b)
	home := b.TempDir()
	run := func(dir string, args ...string) {
		var errOut strings.Builder
		code := cli.Run(b.Context(), append(args, "--home", home, "-C", dir), strings.NewReader(apptest.Password+"\n"), io.Discard, &errOut)
		require.Zero(b, code, errOut.String())
	}
	source := b.TempDir()
	run(source, "login", server.URL, "--email", server.SignUp("Alice").Email)
	file, err := os.Create(source + "/plant.step")
	require.NoError(b, err)
	defer file.Close()

	const size = 1 << 30
	b.SetBytes(2 * size)
	for n := byte(0); b.Loop(); n++ {
		_, err := file.WriteAt([]byte{n}, size-1)
		require.NoError(b, err)
		run(source, "push", "plant.step")
		run(b.TempDir(), "pull", "plant")
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
	require.Less(b, memory.Sys, uint64(150e6))
}
