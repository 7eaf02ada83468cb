package folder_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/client/folder"
)

var refusedPaths = []string{
	"", ".", "..", "../a", "a/../../b", "/a", "a//b", "a/", `..\a`, "C:a", "a:stream", "a\x00", "a\nb", "\xff",
	"what?", "a.", "a /b", "CON", "parts/nul.step", "com1.tar.gz", "LPT²", "aux .txt", "LOCKST~1/lock",
	".lockstep/lock", ".LockStep/files/a.json", "a/.lockstep/lock", ".lock\u200cstep/lock", ".git/config",
	"a.FCStd1", "a.20260302-090000.FCBak", "~$a.SLDPRT", strings.Repeat("é", 126),
}

func TestPathsThatAreRefused(t *testing.T) {
	f := open(t, t.TempDir())
	for _, name := range refusedPaths {
		var refusal *folder.NameError
		err := f.Install(t.Context(), folder.File{Path: name}, recordOf("x"), serve("x"))
		assert.ErrorAs(t, err, &refusal, "%q", name)
	}
}

func TestPathsThatPeopleUse(t *testing.T) {
	f := open(t, t.TempDir())
	for _, name := range []string{
		"axis", "Gehäuse/Deckel (neu) #2.FCStd", "軸受.step", "console.step", "com10", "a..b", "rev~2 final.step",
		"bracket.prt.1", strings.Repeat("a", 250),
	} {
		require.NoError(t, f.install(name, "x"), name)
		assert.Equal(t, "x", f.read(name))
	}
}

func TestNamesThatWouldCollideElsewhere(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("here the file system itself takes these names for one")
	}
	for first, second := range map[string]string{
		"Axis.step": "axis.STEP", "Parts/a": "parts/b", "caf\u00e9": "cafe\u0301", "Lid": "lid/a",
	} {
		dir := t.TempDir()
		f := open(t, dir)
		require.NoError(t, f.install(first, "x"))
		require.ErrorContains(t, f.install(second, "y"), "would collide")
		require.ErrorContains(t, open(t, dir).install(second, "y"), "would collide")

		require.NoError(t, f.Remove(t.Context(), f.stat(first)))
		require.NoError(t, f.install(second, "y"))
	}
}

func TestALinkDoesNotLeadOutside(t *testing.T) {
	outside := t.TempDir()
	f := open(t, t.TempDir())
	if err := os.Symlink(outside, f.Abs("dir")); err != nil {
		t.Skip("no symbolic links:", err)
	}
	require.NoError(t, os.Symlink(filepath.Join(outside, "file"), f.Abs("file")))

	for _, name := range []string{"dir/a", "file"} {
		require.Error(t, f.Install(t.Context(), folder.File{Path: name}, recordOf("x"), serve("x")))
	}
	entries, err := os.ReadDir(outside)
	require.NoError(t, err)
	assert.Empty(t, entries)
}

func TestListLeavesOutBackupsAndLockFiles(t *testing.T) {
	f := open(t, t.TempDir())
	for _, name := range []string{
		"a.FCStd", "sub/b.SLDPRT", "a.FCStd1", "a.20260302-090000.FCBak", "a.FCStd.0b1c7a52-6f0e-4d0a-9c53-1d2e3f405162",
		"sub/~$b.SLDPRT", "sub/Backup (1) of b.SLDPRT", ".~lock.c.ods#", "Thumbs.db", ".git/config", "d.dwl2",
		"other/.lockstep/folder.json", "other/e.step",
	} {
		f.write(name, "")
	}
	names, err := f.List(".")
	require.NoError(t, err)
	assert.Equal(t, []string{"a.FCStd", "sub/b.SLDPRT"}, names)
}

func FuzzCheckPath(f *testing.F) {
	for _, name := range append(refusedPaths, "a/b.step") {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if folder.CheckPath(name) == nil {
			assert.True(t, filepath.IsLocal(name))
			assert.NotContains(t, "/"+strings.ToLower(name)+"/", "/.lockstep/")
		}
	})
}
