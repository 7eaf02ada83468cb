package blob

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/lockstep/lockstep/ent/blobhold"
	"github.com/lockstep/lockstep/ent/migrate"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxSweepFailures = 10

// Sweep removes the files that nothing refers to, and what a crash left in the spool.
func (f *Files) Sweep(ctx context.Context) error {
	_, err := f.DB.BlobHold.Delete().Where(blobhold.ExpiresAtLT(f.Clock.Now())).Exec(viewer.AcrossAccounts(ctx))
	if err != nil {
		return err
	}
	unused, err := db.Select[string](ctx, f.DB, unreferencedFiles())
	if err != nil {
		return err
	}
	return f.Pause.unlessHeld(func() error { return errors.Join(f.removeAll(ctx, unused), f.clearSpool()) })
}

// removeAll goes past a file that can't be removed, but gives up on a store that keeps failing.
func (f *Files) removeAll(ctx context.Context, ids []string) error {
	var failures []error
	for i := 0; i < len(ids) && len(failures) < maxSweepFailures; i++ {
		if err := f.remove(ctx, ids[i]); err != nil {
			failures = append(failures, fmt.Errorf("remove file %s: %w", ids[i], err))
		}
	}
	return errors.Join(failures...)
}

// unreferencedFiles is built from the schema's foreign keys, so no table can be forgotten.
func unreferencedFiles() string {
	query := "SELECT id FROM blobs WHERE true"
	for _, table := range migrate.Tables {
		for _, key := range table.ForeignKeys {
			if key.RefTable == migrate.BlobsTable {
				query += fmt.Sprintf(" AND NOT EXISTS (SELECT 1 FROM %q r WHERE r.%q = blobs.id)", table.Name, key.Columns[0].Name)
			}
		}
	}
	return query
}

// remove deletes the bytes while it holds the deleted row, so an upload of the
// same file either stops it with a foreign key or starts after it.
func (f *Files) remove(ctx context.Context, id string) error {
	// A store that hangs must do so before the transaction, which on SQLite holds up every write.
	if content, err := f.Store.Open(ctx, id); err == nil {
		_ = content.Close() // Nothing was read.
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := f.DB.InTx(ctx, func(ctx context.Context) error {
		// Were the row let go while this node is frozen, it would wake and delete a new upload's bytes.
		if err := f.DB.AllowPause(ctx); err != nil {
			return err
		}
		deleted, err := db.Select[string](ctx, f.DB, `DELETE FROM blobs WHERE id = $1 RETURNING id`, id)
		if err != nil || len(deleted) == 0 {
			return err
		}
		return f.Store.Delete(ctx, id)
	})
	if db.IsDangling(err) {
		return nil
	}
	return err
}

func (f *Files) clearSpool() error {
	entries, err := os.ReadDir(f.Spool)
	for _, entry := range entries {
		if info, gone := entry.Info(); gone == nil && time.Since(info.ModTime()) > holdTime {
			err = errors.Join(err, os.RemoveAll(filepath.Join(f.Spool, entry.Name())))
		}
	}
	return err
}
