package folder_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/client/disk"
	"github.com/lockstep/lockstep/internal/client/folder"
)

type fixture struct {
	*folder.Folder
	t *testing.T
}

func open(t *testing.T, dir string) fixture {
	t.Helper()
	f, err := folder.Open(dir, "acc_1")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, f.Close()) })
	return fixture{f, t}
}

func recordOf(content string) folder.Record {
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
	return folder.Record{PartNumber: "part", Base: folder.Base{VersionID: "version " + content, Hash: hash}}
}

func serve(content string) folder.Fetch {
	return func(w io.Writer, offset int64) error {
		_, err := io.WriteString(w, content[offset:])
		return err
	}
}

func (f fixture) stat(name string) folder.File {
	file, err := f.Stat(f.t.Context(), name)
	require.NoError(f.t, err)
	return file
}

func (f fixture) install(name, content string) error {
	seen, err := f.Stat(f.t.Context(), name)
	if err != nil {
		return err
	}
	return f.Install(f.t.Context(), seen, recordOf(content), serve(content))
}

func (f fixture) write(name, content string) {
	require.NoError(f.t, os.MkdirAll(filepath.Dir(f.Abs(name)), 0o777))
	require.NoError(f.t, os.WriteFile(f.Abs(name), []byte(content), 0o666))
}

func (f fixture) read(name string) string {
	content, err := os.ReadFile(f.Abs(name))
	require.NoError(f.t, err)
	return string(content)
}

func TestInstallRecordsWhereAFileCameFrom(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("gearbox/axis.step", "one"))
	require.NoError(t, f.install("gearbox/axis.step", "two"))

	assert.Equal(t, "two", f.read("gearbox/axis.step"))
	assert.JSONEq(t, fmt.Sprintf(`{"partNumber": "part", "versionId": "version two", "hash": %q}`, recordOf("two").Hash),
		f.read(".lockstep/files/gearbox/axis.step.json"))
	assert.False(t, f.stat("gearbox/axis.step").Modified())

	f.write("gearbox/axis.step", "edited")
	assert.True(t, f.stat("gearbox/axis.step").Modified())
}

func TestARecordThatAWindowsEditorSavedReadsTheSame(t *testing.T) {
	const record = ".lockstep/files/a.json"
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a", "one"))
	before := f.stat("a").Record
	f.write(record, "\ufeff"+f.read(record)+"\r\n")
	require.NotNil(t, before)
	assert.Equal(t, before, f.stat("a").Record)
}

func TestASaveDuringTheDownloadWins(t *testing.T) {
	for _, existed := range []bool{true, false} {
		f := open(t, t.TempDir())
		if existed {
			require.NoError(t, f.install("a", "one"))
		}
		seen := f.stat("a")
		err := f.Install(t.Context(), seen, recordOf("two"), func(w io.Writer, offset int64) error {
			f.write("a", "mine")
			return serve("two")(w, offset)
		})
		require.ErrorIs(t, err, folder.ErrChanged)
		require.ErrorIs(t, f.Remove(t.Context(), seen), folder.ErrChanged)
		assert.Equal(t, "mine", f.read("a"))
		assert.Equal(t, seen.Record, f.stat("a").Record)
	}
}

func TestAnEditThatKeepsSizeAndTimeIsNotOverwritten(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a", "one"))
	old := time.Now().Add(-time.Hour)
	require.NoError(t, os.Chtimes(f.Abs("a"), old, old))
	seen := f.stat("a")
	f.write("a", "eno")
	require.NoError(t, os.Chtimes(f.Abs("a"), old, old))

	require.ErrorIs(t, f.Install(t.Context(), seen, recordOf("two"), serve("two")), folder.ErrChanged)
	assert.Equal(t, "eno", f.read("a"))
}

func TestACorruptDownloadIsNeverInstalled(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a", "one"))
	require.ErrorIs(t, f.Install(t.Context(), f.stat("a"), recordOf("two"), serve("twx")), folder.ErrCorrupt)
	assert.Equal(t, "one", f.read("a"))
	require.NoError(t, f.install("a", "two"))
}

func TestADownloadResumes(t *testing.T) {
	for kept, wantOffsets := range map[string][]int64{"0123": {4}, "xxxx": {4, 0}} {
		dir := t.TempDir()
		f := open(t, dir)
		offline := errors.New("offline")
		err := f.Install(t.Context(), f.stat("a"), recordOf("0123456789"), func(w io.Writer, _ int64) error {
			return errors.Join(serve(kept)(w, 0), offline)
		})
		require.ErrorIs(t, err, offline)
		require.NoFileExists(t, f.Abs("a"))

		f = open(t, dir)
		require.NoError(t, f.Tidy())
		var offsets []int64
		require.NoError(t, f.Install(t.Context(), f.stat("a"), recordOf("0123456789"), func(w io.Writer, offset int64) error {
			offsets = append(offsets, offset)
			return serve("0123456789")(w, offset)
		}))
		assert.Equal(t, wantOffsets, offsets)
		assert.Equal(t, "0123456789", f.read("a"))
	}
}

func TestACrashInTheMiddleOfAReplacement(t *testing.T) {
	one, two := recordOf("one"), recordOf("two")
	for content, want := range map[string]folder.Record{"one": one, "two": two, "edited since": one} {
		f := open(t, t.TempDir())
		f.write("a", content)
		f.write(".lockstep/files/a.json", fmt.Sprintf(
			`{"partNumber": "part", "versionId": %q, "hash": %q, "incoming": {"versionId": %q, "hash": %q}}`,
			one.VersionID, one.Hash, two.VersionID, two.Hash))
		assert.Equal(t, want, f.stat("a").Record, content)

		f.write("a", "edited later")
		assert.Equal(t, want, f.stat("a").Record, content)
	}
}

func TestADamagedRecordLeavesTheFileModified(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a", "one"))
	f.write(".lockstep/files/a.json", `{"partNum`)
	assert.True(t, f.stat("a").Modified())
}

func TestAFileThatIsOpenInAnEditorStays(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a.FCStd", "one"))
	closeDocument, err := disk.TryLock(f.Abs(".lockstep/files/a.FCStd.open"))
	require.NoError(t, err)
	require.ErrorIs(t, f.install("a.FCStd", "two"), folder.ErrOpen)
	require.ErrorIs(t, f.Remove(t.Context(), f.stat("a.FCStd")), folder.ErrOpen)
	closeDocument()
	require.NoError(t, f.install("a.FCStd", "two"))

	require.NoError(t, f.install("b.SLDPRT", "one"))
	f.write("~$b.SLDPRT", "")
	require.ErrorIs(t, f.install("b.SLDPRT", "two"), folder.ErrOpen)
}

func TestAdvanceYieldsToAnotherClient(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a", "one"))
	seen := f.stat("a")
	require.NoError(t, f.install("a", "two"))
	require.NoError(t, f.Advance(t.Context(), seen, recordOf("three")))
	assert.Equal(t, recordOf("two"), f.stat("a").Record)
}

func TestRemoveTakesEmptyFoldersOnly(t *testing.T) {
	f := open(t, t.TempDir())
	require.NoError(t, f.install("a/b/c", "one"))
	f.write("a/notes.txt", "mine")
	require.NoError(t, f.Remove(t.Context(), f.stat("a/b/c")))
	assert.NoDirExists(t, f.Abs("a/b"))
	assert.FileExists(t, f.Abs("a/notes.txt"))
	tracked, err := f.Tracked(t.Context())
	require.NoError(t, err)
	assert.Empty(t, tracked)
}

func TestAFolderBelongsToOneAccountAndFormat(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	_, err := folder.Open(dir, "acc_2")
	require.ErrorContains(t, err, "another account")

	f.write(".lockstep/folder.json", `{"format": 2, "accountId": "acc_1"}`)
	_, err = folder.Open(dir, "acc_1")
	require.ErrorContains(t, err, "newer Lockstep")
}
