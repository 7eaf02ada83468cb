package backup

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"

	"modernc.org/sqlite"
	sqlitelib "modernc.org/sqlite/lib"
)

// Move copies an embedded installation, which must be stopped, to PostgreSQL
// and another store, and reads all of it back. It leaves the source as it is.
func Move(ctx context.Context, from, to Installation, allowLost bool) (Contents, error) {
	if err := requireEmbedded(from); err != nil {
		return Contents{}, err
	}
	live := openSQLite(databasePath(from.Folder))
	defer live.Close()
	if err := holdAlone(ctx, live); err != nil {
		return Contents{}, err
	}
	target, err := openPostgres(to.DatabaseURL)
	if err != nil {
		return Contents{}, err
	}
	defer target.Close()
	if err := target.requireEmpty(ctx); err != nil {
		return Contents{}, err
	}
	work, err := newWorkFolder(to.Folder)
	if err != nil {
		return Contents{}, err
	}
	defer os.RemoveAll(work)
	snap, err := takeSnapshot(ctx, live, work)
	if err != nil {
		return Contents{}, err
	}
	defer snap.Close()

	contents, err := snap.describe(ctx)
	if err == nil {
		err = snap.copyFiles(ctx, &contents, parallelFiles, func(ctx context.Context, f storedFile) error {
			return deliver(ctx, to.Store, f, work, func(w io.Writer) error { return copyStored(ctx, w, from.Store, f) })
		})
	}
	if err == nil {
		err = contents.refuseLost(allowLost)
	}
	if err != nil {
		return Contents{}, err
	}
	return contents, target.load(ctx, snap)
}

// holdAlone keeps every other process from a database until it is closed. It
// fails while a server has the database open, as that one's later writes would be left behind.
func holdAlone(ctx context.Context, live *sql.DB) error {
	_, err := live.ExecContext(ctx, `PRAGMA busy_timeout = 0; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT`)
	if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code()&0xff == sqlitelib.SQLITE_BUSY {
		return errors.New("the embedded database is in use: stop the server first, or what it stores meanwhile would be left behind")
	} else if err != nil {
		return fmt.Errorf("open the embedded database: %w", err)
	}
	return nil
}
