package cli_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// rezipped returns a sound zip in which change has replaced each entry, or dropped it with nil.
func rezipped(t *testing.T, archive []byte, change func(name string, content []byte) []byte) []byte {
	reader, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	for _, entry := range reader.File {
		opened, err := entry.Open()
		require.NoError(t, err)
		content, err := io.ReadAll(opened)
		require.NoError(t, err)
		if content = change(entry.Name, content); content != nil {
			created, err := writer.CreateHeader(&zip.FileHeader{Name: entry.Name})
			require.NoError(t, err)
			_, err = created.Write(content)
			require.NoError(t, err)
		}
	}
	require.NoError(t, writer.Close())
	return out.Bytes()
}

func TestADamagedBackupIsRefusedWithTheCauseAndWritesNothing(t *testing.T) {
	s, archive := newSite(t, ""), filepath.Join(t.TempDir(), "backup.zip")
	s.attach("first file")
	s.attach("second file")
	s.backUp(0, archive)
	whole, err := os.ReadFile(archive)
	require.NoError(t, err)
	without := func(suffix string) []byte {
		return rezipped(t, whole, func(name string, content []byte) []byte {
			if strings.HasSuffix(name, suffix) {
				return nil
			}
			return content
		})
	}
	edited := func(from, to string) []byte {
		return rezipped(t, whole, func(_ string, content []byte) []byte { return bytes.ReplaceAll(content, []byte(from), []byte(to)) })
	}
	flipped := bytes.Clone(whole)
	flipped[1000] ^= 1

	for _, damage := range []struct {
		cause   string
		content []byte
	}{
		{"is cut short", nil},
		{"is cut short", whole[:len(whole)/2]},
		{"is cut short", whole[:len(whole)-1]},
		{"lockstep.db does not match its checksum", flipped},
		{"lockstep.db does not match its checksum", edited("Alice", "Alise")},
		{hashOf("second file") + " does not match its checksum", bytes.Replace(whole, []byte("second file"), []byte("second fire"), 1)},
		{hashOf("first file") + " is missing from it", without(hashOf("first file"))},
		{"lockstep.db is missing from it", without("lockstep.db")},
		{"is no Lockstep backup", without("manifest.json")},
		{"a newer format", edited(`"dataFormat": `, `"dataFormat": 9`)},
		{"a newer format", edited(`"archiveFormat": 1`, `"archiveFormat": 2`)},
	} {
		require.NoError(t, os.WriteFile(archive, damage.content, 0o600))
		folder := t.TempDir()
		require.Contains(t, operate(t, 1, "restore", archive, "--data", folder), damage.cause)
		require.Contains(t, operate(t, 1, "restore", archive, "--check"), damage.cause)
		left, err := os.ReadDir(folder)
		require.NoError(t, err)
		require.Empty(t, left, damage.cause)
	}
}

func TestWorkPushedAfterTheBackupSurvivesOnItsWorkstation(t *testing.T) {
	s, archive := newSite(t, ""), filepath.Join(t.TempDir(), "backup.zip")
	network := newProxy(t, s.Server)
	alice := signedIn(t, network.URL, s.alice)
	parts := []string{"listed", "pulled", "pushed", "synced"}
	for _, part := range parts {
		alice.push(part+".step", "before")
	}
	alice.ok("subscribe", "synced", "--policy", "latest")
	alice.ok("sync", ".")
	s.backUp(0, archive)
	for _, part := range append(parts, "new") {
		alice.push(part+".step", "after")
	}
	restored := restoreAndServe(t, archive)
	network.node.Store(restored)
	alice.api = s.alice.On(restored)

	alice.run("sync", ".").exits(3).says("synced.step")
	alice.run("pull", "pulled.step").exits(3)
	alice.run("push", "pushed.step").exits(3).says("--base")
	require.Equal(t, "diverged", alice.json("status").Get(`#(path="listed.step").state`).String())
	alice.ok("push", "new.step")
	for _, part := range parts {
		head := alice.api.Must(`query($p: String!) { item(partNumber: $p) { head { id } } }`, apptest.Vars{"p": part}).Get("head.id").String()
		alice.ok("push", part+".step", "--base", head)
	}
	for _, part := range append(parts, "new") {
		require.Equal(t, hashOf("after"), alice.headHash(part), part)
	}
}
