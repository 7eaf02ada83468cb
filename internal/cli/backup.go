package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/platform/backup"
	"github.com/lockstep/lockstep/internal/platform/blob"
)

// storageFlags are for a command that works on a whole installation.
type storageFlags struct {
	Settings app.Settings `embed:""`
	JSON     bool         `help:"Print the result as a line of JSON."`
}

type lostFileFlags struct {
	AllowLostFiles bool `help:"Go on without the stored files that are missing or damaged, and list them."`
}

func openInstallation(ctx context.Context, storage app.Storage) (backup.Installation, error) {
	store, err := blob.OpenStore(ctx, storage.Data, storage.StorageURL)
	return backup.Installation{Folder: storage.Data, DatabaseURL: storage.DatabaseURL, Store: store}, err
}

func (f storageFlags) report(std *console, contents backup.Contents, headline string) {
	out := output{std, f.JSON}
	for _, lost := range contents.LostFiles {
		out.note("Left out, as it is missing or damaged: %s", lost)
	}
	var rows int64
	for _, count := range contents.Rows {
		rows += count
	}
	out.result(contents, "%s: %d rows in %d tables, and %d files (%s).",
		headline, rows, len(contents.Rows), contents.Files, byteCount(contents.FileBytes))
}

func adviseOnLostFiles(err error) error {
	if _, lost := errors.AsType[backup.LostFilesError](err); lost {
		return fmt.Errorf("%w\nIf the server keeps its files in S3, give its --storage-url. To go on without these, add --allow-lost-files", err)
	}
	return err
}

type backupCommand struct {
	storageFlags
	lostFileFlags
	Archive string `arg:"" name:"file" help:"The backup to write, such as lockstep.zip."`
	Replace bool   `help:"Replace the file if it exists, once the new backup is whole."`
}

func (c *backupCommand) Run(ctx context.Context, std *console) error {
	if c.Settings.DatabaseURL != "" {
		return usageError("backup is for the embedded database, and database-url is set; back up PostgreSQL with its own tools, such as pg_dump")
	}
	if existing, err := os.Stat(c.Archive); err == nil && !existing.Mode().IsRegular() {
		return usageError(c.Archive + " is not a file; name the file to write, such as lockstep.zip")
	} else if err == nil && !c.Replace {
		return usageError(c.Archive + " exists; choose another name, or add --replace")
	}
	from, err := openInstallation(ctx, c.Settings.Storage)
	if err != nil {
		return err
	}
	contents, err := backup.Write(ctx, from, c.Archive, c.AllowLostFiles)
	if err != nil {
		return adviseOnLostFiles(err)
	}
	c.report(std, contents, "Wrote "+c.Archive)
	return nil
}

type restoreCommand struct {
	storageFlags
	Archive string `arg:"" name:"file" help:"A file that 'lockstep backup' wrote."`
	Check   bool   `help:"Only check that the backup is whole."`
}

func (c *restoreCommand) Run(ctx context.Context, std *console) error {
	if c.Check {
		contents, err := backup.Check(ctx, c.Archive)
		if err == nil {
			c.report(std, contents, "The backup of "+when(contents.CreatedAt)+" is whole")
		}
		return err
	}
	to, err := openInstallation(ctx, c.Settings.Storage)
	if err != nil {
		return err
	}
	contents, err := backup.Restore(ctx, c.Archive, to)
	if err == nil {
		c.report(std, contents, "Restored the backup of "+when(contents.CreatedAt))
	}
	return err
}

type moveCommand struct {
	storageFlags
	lostFileFlags
	ToDatabaseURL string `required:"" env:"LOCKSTEP_TO_DATABASE_URL" placeholder:"URL" help:"A PostgreSQL database that has no account."`
	ToStorageURL  string `env:"LOCKSTEP_TO_STORAGE_URL" placeholder:"URL" help:"S3. Without it, the files stay where they are."`
}

func (c *moveCommand) Run(ctx context.Context, std *console) error {
	if c.Settings.DatabaseURL != "" {
		return usageError("move reads the embedded database, and database-url is set; name the new database only in --to-database-url")
	}
	if c.ToDatabaseURL == "" {
		return usageError("--to-database-url is empty")
	}
	from, err := openInstallation(ctx, c.Settings.Storage)
	if err != nil {
		return err
	}
	to := backup.Installation{Folder: from.Folder, DatabaseURL: c.ToDatabaseURL, Store: from.Store}
	settings := "--database-url"
	if c.ToStorageURL != "" {
		settings += " and --storage-url"
		if to.Store, err = blob.OpenS3(ctx, c.ToStorageURL); err != nil {
			return err
		}
	}
	contents, err := backup.Move(ctx, from, to, c.AllowLostFiles)
	if err != nil {
		return adviseOnLostFiles(err)
	}
	c.report(std, contents, "Moved, and read back with equal counts and hashes")
	output{std, c.JSON}.note("From now on, start the server with the new %s. The old data in %s is unchanged.", settings, from.Folder)
	return nil
}
