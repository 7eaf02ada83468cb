package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Check reads a whole backup, and compares the database and each file with its hash.
func Check(ctx context.Context, path string) (Contents, error) {
	work, err := os.MkdirTemp("", "lockstep-check-")
	if err != nil {
		return Contents{}, err
	}
	defer os.RemoveAll(work)
	a, err := openArchive(path)
	if err != nil {
		return Contents{}, err
	}
	defer a.Close()
	snap, err := a.verify(ctx, work)
	if err != nil {
		return Contents{}, err
	}
	return a.Contents, snap.Close()
}

// Restore fills an installation that has no data from a backup. It checks the
// whole backup first, and the database comes last, so a failure leaves no data to serve.
func Restore(ctx context.Context, path string, to Installation) (Contents, error) {
	a, err := openArchive(path)
	if err != nil {
		return Contents{}, err
	}
	defer a.Close()
	var target destination = embedded(to.Folder)
	if to.DatabaseURL != "" {
		server, err := openPostgres(to.DatabaseURL)
		if err != nil {
			return Contents{}, err
		}
		defer server.Close()
		target = server
	}
	if err := target.requireEmpty(ctx); err != nil {
		return Contents{}, err
	}
	work, err := newWorkFolder(to.Folder)
	if err != nil {
		return Contents{}, err
	}
	defer os.RemoveAll(work)
	snap, err := a.verify(ctx, work)
	if err != nil {
		return Contents{}, err
	}
	defer snap.Close()

	if err := a.eachFile(ctx, snap, func(ctx context.Context, f storedFile) error {
		return deliver(ctx, to.Store, f, work, func(w io.Writer) error { return a.copyFile(ctx, w, f) })
	}); err != nil {
		return Contents{}, err
	}
	return a.Contents, target.load(ctx, snap)
}

// verify returns the backup's database, extracted into the work folder, if it and every file are whole.
func (a *archive) verify(ctx context.Context, work string) (*snapshot, error) {
	snap, err := a.extractDatabase(ctx, work)
	if err != nil {
		return nil, err
	}
	if err := a.eachFile(ctx, snap, func(ctx context.Context, f storedFile) error { return a.copyFile(ctx, io.Discard, f) }); err != nil {
		return nil, errors.Join(err, snap.Close())
	}
	return snap, nil
}

// eachFile leaves out the files that were lost before the backup was made.
func (a *archive) eachFile(ctx context.Context, snap *snapshot, use func(context.Context, storedFile) error) error {
	return snap.copyFiles(ctx, &Contents{}, parallelFiles, func(ctx context.Context, f storedFile) error {
		if _, lost := slices.BinarySearch(a.LostFiles, f.id); lost {
			return nil
		}
		return use(ctx, f)
	})
}

// newWorkFolder makes one inside the data folder, so that files can be renamed from it into place.
func newWorkFolder(dataFolder string) (string, error) {
	if err := os.MkdirAll(dataFolder, 0o700); err != nil {
		return "", err
	}
	return os.MkdirTemp(dataFolder, ".lockstep-copy-")
}

// destination is a database that a snapshot can become.
type destination interface {
	requireEmpty(ctx context.Context) error
	// load takes all of the snapshot or none. The snapshot is of no use afterwards.
	load(ctx context.Context, snap *snapshot) error
}

// embedded is the database in a data folder.
type embedded string

func (e embedded) requireEmpty(context.Context) error {
	// SQLite would apply a log that was left behind to the new database.
	for _, path := range []string{databasePath(string(e)), databasePath(string(e)) + "-wal"} {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, and a restore replaces nothing: stop the server and move that folder aside, or choose another with --data", path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (e embedded) load(ctx context.Context, snap *snapshot) error {
	// Asked again, as a server may have started meanwhile.
	if err := errors.Join(snap.Close(), e.requireEmpty(ctx)); err != nil {
		return err
	}
	return putInPlace(snap.path, databasePath(string(e)))
}
