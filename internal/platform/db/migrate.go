package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"

	"github.com/lockstep/lockstep/migrations"
)

func migratePostgres(ctx context.Context, pool *sql.DB) error {
	// Locked here and not by goose, which creates its own table before it locks.
	tx, err := pool.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It only releases the lock.
	if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock(hashtext('lockstep migrations ' || current_schema()))`); err != nil {
		return err
	}
	return migrate(ctx, pool, goose.DialectPostgres, "postgres")
}

func migrateSQLite(ctx context.Context, path string) error {
	fileLock := flock.New(path + ".lock")
	if err := fileLock.Lock(); err != nil {
		return err
	}
	defer fileLock.Close()
	// SQLite alters a table by rebuilding it, and with foreign keys on, dropping
	// the old one would delete every row that refers to it.
	pool := sql.OpenDB(sqliteConnector(path, "foreign_keys(0)"))
	return errors.Join(migrate(ctx, pool, goose.DialectSQLite3, "sqlite"), pool.Close())
}

func migrate(ctx context.Context, pool *sql.DB, dialect goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, pool, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	current, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > known {
		return fmt.Errorf("the database has schema version %d, and this program knows only up to %d: run a newer Lockstep", current, known)
	}
	_, err = provider.Up(ctx)
	return err
}
