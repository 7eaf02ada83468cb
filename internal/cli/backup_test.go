package cli_test

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/cli"
	"github.com/lockstep/lockstep/internal/platform/blob/blobtest"
)

// site is an embedded installation with one user, whichever database the other tests use.
type site struct {
	*apptest.Server
	t     *testing.T
	alice *apptest.Client
}

func newSite(t *testing.T, storageURL string) site {
	config := app.DefaultConfig()
	config.Data, config.StorageURL, config.SelfServe = filepath.Join(t.TempDir(), "100% of #1"), storageURL, true
	server := apptest.StartOn(t, config, time.Now())
	return site{Server: server, t: t, alice: server.SignUp("Alice")}
}

func operate(t *testing.T, exit int, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	require.Equal(t, exit, cli.Run(t.Context(), args, nil, &out, &out), &out)
	return out.String()
}

func (s site) backUp(exit int, args ...string) string {
	s.t.Helper()
	return operate(s.t, exit, append([]string{"backup", "--data", s.Config.Data, "--storage-url=" + s.Config.StorageURL}, args...)...)
}

// restoreAndServe restores to new stores of the kind that the tests run on.
func restoreAndServe(t *testing.T, archive string) *apptest.Server {
	t.Helper()
	config := apptest.NewConfig(t)
	operate(t, 0, "restore", archive, "--data", config.Data, "--database-url="+config.DatabaseURL)
	return apptest.StartOn(t, config, time.Now())
}

// attach stores a file in a new case, and returns the attachment's ID.
func (s site) attach(content string) string {
	id := s.alice.Must(`mutation { caseCreate(input: {title: "Files"}) { case { id } userErrors { message } } }`).Get("case.id").String()
	return s.alice.Upload(`mutation($id: ID!, $f: Upload) { caseAttach(id: $id, file: $f) { attachment { id } userErrors { message } } }`,
		apptest.Vars{"id": id, "f": nil}, "variables.f", "notes.txt", []byte(content)).Must().Get("attachment.id").String()
}

func (s site) storedPath(content string) string {
	return filepath.Join(s.Config.Data, "files", s.alice.AccountID, hashOf(content)[:2], hashOf(content))
}

func requireDownload(t *testing.T, c *apptest.Client, content string) {
	t.Helper()
	require.Equal(t, content, string(c.HTTP(http.MethodGet, "/files/"+hashOf(content), nil).RequireStatus(http.StatusOK).Body))
}

func createItem(c *apptest.Client, partNumber string) {
	c.Must(`mutation($p: String!) { itemCreate(input: {partNumber: $p}) { userErrors { message } } }`, apptest.Vars{"p": partNumber})
}

func partNumbers(c *apptest.Client) []string {
	return apptest.Strings(c.Must(`{ items { nodes { partNumber } } }`).Get("nodes.#.partNumber"))
}

func headCursor(c *apptest.Client) string {
	return c.Must(`{ events { cursor } }`).Get("cursor").String()
}

const watchItems = `subscription($after: String) { accountEvents(types: ["item.*"], after: $after) { type } }`

func TestARestoreHasWhatTheBackupHadAndLaterCursorsResync(t *testing.T) {
	s, archive := newSite(t, ""), filepath.Join(t.TempDir(), "backup.zip")
	earlier := headCursor(s.alice)
	createItem(s.alice, "BEFORE")
	s.attach("evidence")
	s.alice.PutFile([]byte("not named yet"))
	summary := gjson.Parse(s.backUp(0, archive, "--json"))
	require.JSONEq(t, `[1, 2, 21]`, summary.Get("[rows.items,files,fileBytes]").Raw)
	require.Contains(t, operate(t, 0, "restore", "--check", archive), "is whole")
	createItem(s.alice, "AFTER")
	later := headCursor(s.alice)

	alice := s.alice.On(restoreAndServe(t, archive))
	require.Equal(t, []string{"BEFORE"}, partNumbers(alice))
	requireDownload(t, alice, "evidence")
	requireDownload(t, alice, "not named yet")
	resumed := alice.Subscribe(watchItems, apptest.Vars{"after": earlier})
	resumed.Expect("item.created")
	resumed.Expect("stream.live")
	// Both before and after another event has taken the cursor's number.
	for _, partNumber := range []string{"A", "B", "C", "D"} {
		stream := alice.Subscribe(watchItems, apptest.Vars{"after": later})
		stream.Expect("stream.resync_required")
		stream.Expect("stream.live")
		createItem(alice, partNumber)
		stream.Expect("item.created")
	}
}

func TestABackupKeepsItsFilesWhileTheServerDeletesAndSweeps(t *testing.T) {
	s3 := blobtest.StartS3(t)
	s, archive := newSite(t, s3.URL), filepath.Join(t.TempDir(), "backup.zip")
	attachments := []string{s.attach("one"), s.attach("two")}
	apptest.Eventually(t, "the server has read both", func() bool {
		return !strings.Contains(s.alice.Must(`{ cases { nodes { attachments { nodes { status } } } } }`).Raw, "READING")
	})
	// This upload is under way throughout, so its row has no bytes. The backup is held as it opens its first file.
	uploading, reading, gate := make(chan struct{}), make(chan struct{}), make(chan struct{})
	release := sync.OnceFunc(func() { close(gate) })
	defer release()
	var firstRead sync.Once
	finishUpload := make(chan struct{})
	s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.Method == http.MethodPut {
			close(uploading)
			<-finishUpload
		} else if r.Method != http.MethodDelete && strings.Contains(r.URL.Path, s.alice.AccountID) {
			firstRead.Do(func() { close(reading) })
			<-gate
		}
		server.ServeHTTP(w, r)
	})
	var upload, backup sync.WaitGroup
	upload.Go(func() { s.alice.PutFile([]byte("arriving")) })
	<-uploading
	backup.Go(func() { s.backUp(0, archive) })
	<-reading
	for _, id := range attachments {
		s.alice.Must(`mutation($id: ID!) { attachmentRemove(id: $id) { userErrors { message } } }`, apptest.Vars{"id": id})
	}
	s.Advance(time.Minute)
	release()
	backup.Wait()
	close(finishUpload)
	upload.Wait()

	alice := s.alice.On(restoreAndServe(t, archive))
	requireDownload(t, alice, "one")
	requireDownload(t, alice, "two")
	s.Advance(time.Minute)
	require.Len(t, s3.Keys(), 1, "the sweep goes on after the backup")
}

func TestBackupAndRestoreReplaceNothingUnasked(t *testing.T) {
	s, folder := newSite(t, ""), t.TempDir()
	archive := filepath.Join(folder, "backup.zip")
	s.backUp(0, archive)
	createItem(s.alice, "NEWER")
	require.Contains(t, operate(t, 1, "restore", archive, "--data", s.Config.Data), "a restore replaces nothing")
	require.Equal(t, []string{"NEWER"}, partNumbers(s.alice))

	t.Setenv("LOCKSTEP_REPLACE", "true")
	require.Contains(t, s.backUp(2, archive), "--replace")
	require.Contains(t, s.backUp(2, folder, "--replace"), "is not a file")
	require.Contains(t, s.backUp(2, archive, "--replace", "--database-url", "postgres:///lockstep"), "pg_dump")
	require.Contains(t, operate(t, 6, "backup", archive, "--replace", "--data", filepath.Join(folder, "typo")), "--data")
	t.Setenv("LOCKSTEP_DATA", s.Config.Data)
	require.EqualValues(t, 1, gjson.Get(operate(t, 0, "backup", archive, "--replace", "--json"), "rows.items").Int())
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, left, 1)
}

func TestABackupNamesTheFilesThatTheDiskHasLost(t *testing.T) {
	s, archive := newSite(t, ""), filepath.Join(t.TempDir(), "backup.zip")
	for _, content := range []string{"sound", "rotten", "gone"} {
		s.alice.PutFile([]byte(content))
	}
	require.NoError(t, os.WriteFile(s.storedPath("rotten"), []byte("r0tten"), 0o600))
	require.NoError(t, os.Remove(s.storedPath("gone")))
	refusal := s.backUp(1, archive)
	require.NoFileExists(t, archive)
	for _, printed := range []string{refusal, s.backUp(0, archive, "--allow-lost-files")} {
		require.Contains(t, printed, hashOf("rotten"))
		require.Contains(t, printed, hashOf("gone"))
		require.NotContains(t, printed, hashOf("sound"))
	}
	alice := s.alice.On(restoreAndServe(t, archive))
	requireDownload(t, alice, "sound")
	alice.HTTP(http.MethodGet, "/files/"+hashOf("rotten"), nil).RequireStatus(http.StatusNotFound)
}
