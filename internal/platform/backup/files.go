package backup

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep/lockstep/internal/platform/blob"
)

const (
	// parallelFiles hides the round trips to a remote store.
	parallelFiles = 8
	maxListed     = 10
)

var (
	errMissing  = errors.New("the store does not have it")
	errMismatch = errors.New("its bytes do not match its hash")
)

// LostFilesError lists the files that records name, but that are missing or damaged.
type LostFilesError []string

func (e LostFilesError) Error() string {
	return fmt.Sprintf("stored files are missing or damaged, %d in all:\n  %s", len(e), strings.Join(e[:min(len(e), maxListed)], "\n  "))
}

func (c Contents) refuseLost(allowLost bool) error {
	if len(c.LostFiles) > 0 && !allowLost {
		return LostFilesError(c.LostFiles)
	}
	return nil
}

// storedFile is a row of the blobs table. Its ID is ACCOUNT/HASH.
type storedFile struct {
	id   string
	size int64
}

// copy fails with errMismatch unless r holds this file.
func (f storedFile) copy(ctx context.Context, w io.Writer, r io.Reader) error {
	hash, err := copyHashing(ctx, w, io.LimitReader(r, f.size+1))
	if err == nil && hash != path.Base(f.id) {
		return errMismatch
	}
	return err
}

// copyFiles calls transfer for each file, and counts it in contents as copied or as lost.
func (s *snapshot) copyFiles(ctx context.Context, contents *Contents, atOnce int, transfer func(context.Context, storedFile) error) error {
	files, err := s.files(ctx)
	if err != nil {
		return err
	}
	var mu sync.Mutex
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < len(files) && running.Err() == nil; i++ {
		f := files[i]
		group.Go(func() error {
			err := transfer(running, f)
			mu.Lock()
			defer mu.Unlock()
			switch {
			case err == nil:
				contents.Files++
				contents.FileBytes += f.size
			case errors.Is(err, errMissing), errors.Is(err, errMismatch):
				contents.LostFiles = append(contents.LostFiles, f.id)
			default:
				return err
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	slices.Sort(contents.LostFiles)
	return ctx.Err()
}

func openStored(ctx context.Context, store blob.Store, f storedFile) (blob.Content, error) {
	content, err := store.Open(ctx, f.id)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errMissing
	}
	return content, err
}

func copyStored(ctx context.Context, w io.Writer, store blob.Store, f storedFile) error {
	content, err := openStored(ctx, store, f)
	if err != nil {
		return err
	}
	defer content.Close()
	return f.copy(ctx, w, content)
}

// deliver puts what fill writes into a store, by way of the work folder, and
// reads it back. A file that is there already is kept, so a second run goes on where the first ended.
func deliver(ctx context.Context, store blob.Store, f storedFile, work string, fill func(io.Writer) error) error {
	if copyStored(ctx, io.Discard, store, f) == nil {
		return nil
	}
	file, err := os.CreateTemp(work, "file-")
	if err != nil {
		return err
	}
	defer blob.Spooled{File: file}.Close()
	if err := fill(file); err != nil {
		return err
	}
	if err := store.Put(ctx, f.id, file, f.size); err != nil {
		return fmt.Errorf("store file %s: %w", f.id, err)
	}
	if err := copyStored(ctx, io.Discard, store, f); err != nil {
		return fmt.Errorf("read file %s back from the new store: %v", f.id, err) //nolint:errorlint // It must not count as lost at the source.
	}
	return nil
}

func copyHashing(ctx context.Context, w io.Writer, r io.Reader) (hash string, err error) {
	digest := sha256.New()
	_, err = io.CopyBuffer(io.MultiWriter(w, digest), interruptible{ctx, r}, make([]byte, 256<<10))
	return hex.EncodeToString(digest.Sum(nil)), err
}

type interruptible struct {
	ctx    context.Context
	reader io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.reader.Read(p)
}
