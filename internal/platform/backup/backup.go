// Package backup copies a whole installation: from the embedded database to a
// backup file, from such a file to either stack, and from one stack to the other.
//
// It learns the tables from the databases themselves, so it needs no change for
// a new table, and it copies data in any older format as it is.
package backup

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/build"
)

// Installation is where a server keeps its data.
type Installation struct {
	// Folder is the data folder. It holds the database unless DatabaseURL is set.
	Folder      string
	DatabaseURL string
	Store       blob.Store
}

// Contents describes what was copied.
type Contents struct {
	CreatedAt       time.Time `json:"createdAt"`
	LockstepVersion string    `json:"lockstepVersion"`
	// DataFormat is the number of the database's last migration.
	DataFormat int64 `json:"dataFormat"`
	// Rows counts each table.
	Rows      map[string]int64 `json:"rows"`
	Files     int              `json:"files"`
	FileBytes int64            `json:"fileBytes"`
	// LostFiles are those that records name, but that were missing or damaged at the source.
	LostFiles []string `json:"lostFiles,omitempty"`
}

// Write backs up an embedded installation, which may be serving, to the file
// at path. The file appears whole or not at all.
func Write(ctx context.Context, from Installation, path string, allowLost bool) (Contents, error) {
	if err := requireEmbedded(from); err != nil {
		return Contents{}, err
	}
	work, err := os.MkdirTemp(filepath.Dir(path), ".lockstep-backup-")
	if err != nil {
		return Contents{}, fmt.Errorf("write %s: %w", path, err)
	}
	defer os.RemoveAll(work)

	// Paused before the snapshot, so that every file that it names stays until it is copied.
	resume, err := blob.PauseIn(from.Folder).Hold(ctx)
	if err != nil {
		return Contents{}, fmt.Errorf("pause the file sweep: %w", err)
	}
	defer resume()
	live := openSQLite(databasePath(from.Folder))
	defer live.Close()
	snap, err := takeSnapshot(ctx, live, work)
	if err != nil {
		return Contents{}, err
	}
	defer snap.Close()

	partial, err := os.CreateTemp(work, "backup-")
	if err != nil {
		return Contents{}, err
	}
	contents, err := writeArchive(ctx, partial, snap, from.Store, allowLost)
	if err = errors.Join(err, partial.Sync(), partial.Close()); err != nil {
		return Contents{}, err
	}
	return contents, putInPlace(partial.Name(), path)
}

func writeArchive(ctx context.Context, w io.Writer, snap *snapshot, store blob.Store, allowLost bool) (Contents, error) {
	described := manifest{ArchiveFormat: archiveFormat}
	var err error
	if described.Contents, err = snap.describe(ctx); err != nil {
		return Contents{}, err
	}
	archive := archiveWriter{Writer: zip.NewWriter(w), modified: described.CreatedAt}
	if described.DatabaseHash, err = archive.addDatabase(ctx, snap.path); err != nil {
		return Contents{}, err
	}
	// One at a time, as a zip is written in order.
	err = snap.copyFiles(ctx, &described.Contents, 1, func(ctx context.Context, f storedFile) error {
		return archive.addFile(ctx, store, f)
	})
	if err == nil {
		err = described.refuseLost(allowLost)
	}
	if err != nil {
		return Contents{}, err
	}
	return described.Contents, archive.finish(described)
}

func newContents() Contents {
	return Contents{CreatedAt: time.Now().UTC().Truncate(time.Second), LockstepVersion: build.Version(), Rows: map[string]int64{}}
}

func putInPlace(finished, path string) error {
	if err := os.Rename(finished, path); err != nil {
		return err
	}
	return blob.SyncFolder(filepath.Dir(path))
}
