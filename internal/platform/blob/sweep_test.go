package blob_test

import (
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/blob/blobtest"
)

// pastHold is longer than an upload waits for a record to name it.
const pastHold = 6*time.Hour + time.Minute

func TestTheSweepRemovesOnlyWhatNothingNames(t *testing.T) {
	eachStore(t, func(t *testing.T, storageURL string) {
		server, alice := serve(t, storageURL)
		unnamed := []byte("never named")
		alice.PutFile(unnamed)
		alice.PutFile(drawing)
		attach(alice, "a.txt", drawing).Must()
		crashed, arriving := filepath.Join(server.Config.Data, "spool", "crashed"), filepath.Join(server.Config.Data, "spool", "arriving")
		require.NoError(t, os.WriteFile(crashed, nil, 0o600))
		require.NoError(t, os.Chtimes(crashed, time.Time{}, time.Now().Add(-pastHold)))
		require.NoError(t, os.WriteFile(arriving, nil, 0o600))

		server.Advance(5 * time.Hour)
		requireServed(t, alice, unnamed)
		require.NoFileExists(t, crashed)
		require.FileExists(t, arriving)

		server.Advance(pastHold - 5*time.Hour)
		requireServed(t, alice, drawing)
		alice.HTTP(http.MethodGet, route(unnamed), nil).RequireStatus(http.StatusNotFound)
		_, err := server.App.Platform.Files.Store.Open(t.Context(), keyOf(alice.AccountID, unnamed))
		require.ErrorIs(t, err, fs.ErrNotExist)
	})
}

// holdUp stops the first request with a method just before S3 serves it, or just after, until it is released.
func holdUp(t *testing.T, s3 *blobtest.S3, method string, served bool) (reached <-chan struct{}, release func()) {
	arrived, gate := make(chan struct{}), make(chan struct{})
	release = sync.OnceFunc(func() { close(gate) })
	t.Cleanup(release)
	var first sync.Once
	s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if served {
			server.ServeHTTP(w, r)
		} else {
			defer server.ServeHTTP(w, r)
		}
		if r.Method == method {
			first.Do(func() {
				close(arrived)
				<-gate
			})
		}
	})
	return arrived, release
}

func TestASweepLeavesAFileThatIsStillArriving(t *testing.T) {
	s3 := blobtest.StartS3(t)
	server, alice := serve(t, s3.URL)
	alice.PutFile(drawing)
	server.Clock.Jump(pastHold)

	stored, release := holdUp(t, s3, http.MethodPut, true)
	var upload sync.WaitGroup
	upload.Go(func() { alice.PutFile(drawing) })
	<-stored
	server.Advance(0)
	release()
	upload.Wait()
	requireServed(t, alice, drawing)
}

func TestAnUploadWaitsForTheSweepThatIsDeletingItsFile(t *testing.T) {
	s3 := blobtest.StartS3(t)
	server, alice := serve(t, s3.URL)
	alice.PutFile(drawing)

	deleting, release := holdUp(t, s3, http.MethodDelete, false)
	var work sync.WaitGroup
	work.Go(func() { server.Advance(pastHold) })
	<-deleting
	work.Go(func() { alice.PutFile(drawing) })
	// An upload that did not wait would finish in this time, and the held deletion would then take its bytes.
	time.Sleep(300 * time.Millisecond)
	release()
	work.Wait()
	requireServed(t, alice, drawing)
}

func TestAStoreThatRefusesLosesNothingAndHoldsUpNoOtherFile(t *testing.T) {
	s3 := blobtest.StartS3(t)
	server, alice := serve(t, s3.URL)
	others := [][]byte{[]byte("1"), []byte("2"), []byte("3")}
	alice.PutFile(drawing)
	for _, content := range others {
		alice.PutFile(content)
	}
	refused := []byte("refused")
	s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if strings.HasSuffix(r.URL.Path, apptest.Hash(drawing)) || strings.HasSuffix(r.URL.Path, apptest.Hash(refused)) {
			w.WriteHeader(http.StatusForbidden)
		} else {
			server.ServeHTTP(w, r)
		}
	})
	alice.HTTP(http.MethodPut, route(refused), refused).RequireStatus(http.StatusInternalServerError).RequireError("INTERNAL")
	attach(alice, "a.txt", refused).RequireUserError("NOT_FOUND")
	// A store that is down must not look like a file that is gone.
	alice.HTTP(http.MethodGet, route(drawing), nil).RequireStatus(http.StatusInternalServerError)

	server.Clock.Jump(pastHold)
	require.ErrorContains(t, server.App.Platform.Files.Sweep(t.Context()), apptest.Hash(drawing))
	assert.Equal(t, []string{"files/" + keyOf(alice.AccountID, drawing)}, s3.Keys())
	s3.Meddle(nil)
	server.Advance(0)
	assert.Empty(t, s3.Keys())
}
