//go:build linux

package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

var install = flag.Bool("install", false, "build and install the program as a release does, which takes minutes")

func TestInstalledFromAnArchive(t *testing.T) {
	out := t.TempDir()
	mustRun(t, checkout(t), "go", "run", "./scripts/release", "-version", "v9.9.9", "-out", out, "linux/"+runtime.GOARCH)
	name := "lockstep_v9.9.9_linux_" + runtime.GOARCH
	assert.Equal(t, name+".tar.gz: OK\n", mustRun(t, out, "sha256sum", "--check", "SHA256SUMS"))
	mustRun(t, out, "tar", "-xzf", name+".tar.gz")
	for _, file := range []string{"LICENSE", "NOTICES.txt", "docs/deployment.md", "clients/freecad/package.xml"} {
		assert.FileExists(t, filepath.Join(out, name, file))
	}

	program := filepath.Join(out, name, "lockstep")
	assert.Contains(t, mustRun(t, out, program, "version"), "lockstep v9.9.9 ")
	assert.Contains(t, mustRun(t, out, "go", "version", "-m", program), "CGO_ENABLED=0")
	requireTwoUsersLockOneFile(t, program)
}

func TestInstalledFromAGitURL(t *testing.T) {
	clone, bin := t.TempDir(), t.TempDir()
	mustRun(t, clone, "git", "clone", "--quiet", "file://"+checkout(t), ".")
	t.Setenv("GOBIN", bin)
	mustRun(t, clone, "go", "install", ".")
	require.NoError(t, os.RemoveAll(clone))
	requireTwoUsersLockOneFile(t, filepath.Join(bin, "lockstep"))
}

// checkout returns the top of the repository, or skips a test that was not asked for.
func checkout(t *testing.T) string {
	if !*install {
		t.Skip("run with -install")
	}
	top, err := filepath.Abs("../..")
	require.NoError(t, err)
	return top
}

// requireTwoUsersLockOneFile follows the README's first screen in an empty folder.
func requireTwoUsersLockOneFile(t *testing.T, program string) {
	dir := t.TempDir()
	url := apptest.Spawn(t, commandIn(t, dir, program, "--demo", "--listen=127.0.0.1:0")).Served().URL
	for _, user := range []string{"alice", "bob"} {
		login := commandIn(t, dir, program, "login", url, "--email", user+"@example.com", "--home", user)
		login.Stdin = strings.NewReader("lockstep-demo\n")
		output, err := login.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	mustRun(t, dir, program, "pull", "BRK-100", "--home", "alice")
	mustRun(t, dir, program, "lock", "parts/bracket.FCStd", "Sketch002", "--home", "alice")

	refused := commandIn(t, dir, program, "lock", "parts/bracket.FCStd", "Sketch002", "--home", "bob")
	output, _ := refused.CombinedOutput()
	assert.Equal(t, 4, refused.ProcessState.ExitCode())
	assert.Contains(t, string(output), "Alice is editing Sketch002")
}

func commandIn(t *testing.T, dir, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = dir
	return command
}

func mustRun(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	output, err := commandIn(t, dir, program, args...).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}
