package blob_test

import (
	"bytes"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/blob/blobtest"
)

// shelf is a store under test.
type shelf struct {
	blob.Store
	t     *testing.T
	spool string
}

// eachStore runs a test with the storage URL of each kind of store.
func eachStore(t *testing.T, test func(t *testing.T, storageURL string)) {
	t.Run("folder", func(t *testing.T) { test(t, "") })
	t.Run("S3", func(t *testing.T) { test(t, blobtest.StartS3(t).URL) })
}

func openShelf(t *testing.T, storageURL string) shelf {
	folder := t.TempDir()
	store, err := blob.OpenStore(t.Context(), folder, storageURL)
	require.NoError(t, err)
	return shelf{Store: store, t: t, spool: folder}
}

func eachShelf(t *testing.T, test func(t *testing.T, s shelf)) {
	eachStore(t, func(t *testing.T, storageURL string) { test(t, openShelf(t, storageURL)) })
}

func keyOf(account string, content []byte) string { return account + "/" + apptest.Hash(content) }

func randomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}

// tryPut leaves the file's offset at its end, as an upload does.
func (s shelf) tryPut(key string, content []byte) error {
	file, err := os.CreateTemp(s.spool, "file-")
	if err != nil {
		return err
	}
	defer blob.Spooled{File: file}.Close()
	if _, err := file.Write(content); err != nil {
		return err
	}
	return s.Put(s.t.Context(), key, file, int64(len(content)))
}

func (s shelf) put(account string, content []byte) string {
	s.t.Helper()
	require.NoError(s.t, s.tryPut(keyOf(account, content), content))
	return keyOf(account, content)
}

func (s shelf) open(key string) blob.Content {
	s.t.Helper()
	content, err := s.Open(s.t.Context(), key)
	require.NoError(s.t, err)
	s.t.Cleanup(func() { _ = content.Close() })
	return content
}

func (s shelf) requireHolds(key string, want []byte) {
	s.t.Helper()
	content := s.open(key)
	got, err := io.ReadAll(content)
	require.NoError(s.t, err)
	require.NoError(s.t, content.Close())
	require.True(s.t, bytes.Equal(want, got), "%d bytes were stored, and %d others read", len(want), len(got))
}

func TestAStoreReturnsWhatWasPut(t *testing.T) {
	eachShelf(t, func(_ *testing.T, s shelf) {
		// The last is sent to S3 in parts.
		for _, size := range []int{0, 1, 70_000, 17 << 20} {
			content := randomBytes(size)
			s.requireHolds(s.put("acc_a", content), content)
		}
	})
}

func TestAStoredFileCanBeReadFromAnyOffset(t *testing.T) {
	eachShelf(t, func(t *testing.T, s shelf) {
		want := randomBytes(5000)
		key := s.put("acc_a", want)
		content := s.open(key)
		size, err := content.Seek(0, io.SeekEnd)
		require.NoError(t, err)
		require.EqualValues(t, len(want), size)
		for _, offset := range []int64{4000, 0, 4999} {
			_, err = content.Seek(offset, io.SeekStart)
			require.NoError(t, err)
			rest, err := io.ReadAll(content)
			require.NoError(t, err)
			require.Equal(t, want[offset:], rest)
		}
		middle, err := io.ReadAll(iotest.HalfReader(io.NewSectionReader(s.open(key), 1000, 2000)))
		require.NoError(t, err)
		require.Equal(t, want[1000:3000], middle)
	})
}

func TestDeletingIsExactAndCanBeRepeated(t *testing.T) {
	eachShelf(t, func(t *testing.T, s shelf) {
		content := []byte("the same in two accounts")
		ours, theirs := s.put("acc_a", content), s.put("acc_b", content)
		for _, key := range []string{ours, ours, keyOf("acc_unknown", content)} {
			require.NoError(t, s.Delete(t.Context(), key))
			_, err := s.Open(t.Context(), key)
			require.ErrorIs(t, err, fs.ErrNotExist)
		}
		s.requireHolds(theirs, content)
		s.requireHolds(s.put("acc_a", content), content)
	})
}

func TestPuttingAgainNeverShowsAReaderPartOfAFile(t *testing.T) {
	eachShelf(t, func(t *testing.T, s shelf) {
		content := randomBytes(300_000)
		key := s.put("acc_a", content)
		var writers errgroup.Group
		for range 8 {
			writers.Go(func() error { return s.tryPut(key, content) })
		}
		for range 8 {
			s.requireHolds(key, content)
		}
		require.NoError(t, writers.Wait())
		s.requireHolds(key, content)
	})
}

func TestStorageURL(t *testing.T) {
	s3, content := blobtest.StartS3(t), []byte("x")
	at := "?region=us-east-1&endpoint=" + s3.Endpoint
	for url, key := range map[string]string{
		"s3://key:secret@lockstep" + at:             keyOf("acc_a", content),
		"s3://key:12/as+issued/@lockstep/a/b/" + at: "a/b/" + keyOf("acc_a", content),
		"s3://key:escaped%2Fsecret@lockstep/c" + at: "c/" + keyOf("acc_a", content),
	} {
		openShelf(t, url).put("acc_a", content)
		require.Contains(t, s3.Keys(), key)
	}
	for url, want := range map[string]string{
		"https://key:hush@lockstep" + at: "not an S3 URL",
		"s3://key:hush@" + at:            "not an S3 URL",
		"s3://key:hush@lockstep?endpoint=" + strings.Replace(s3.Endpoint, "http", "ftp", 1): "not an S3 URL",
		"s3://key:hush@lockstep" + at + "&regoin=x":                                         `unknown parameter "regoin"`,
		"s3://key:hush@absent" + at:                                                         `bucket "absent" does not exist`,
	} {
		_, err := blob.OpenS3(t.Context(), url)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "hush")
	}
}
