package backup

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"

	"github.com/lockstep/lockstep/migrations"
)

// NewestFormat is the data format that this program writes: the number of its last migration.
func NewestFormat() int64 {
	names, _ := fs.Glob(migrations.Files, "sqlite/*.sql") // The pattern is sound.
	number, _ := goose.NumericComponent(names[len(names)-1])
	return number
}

func formatOf(ctx context.Context, q querier) (format int64, err error) {
	err = q.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM `+goose.DefaultTablename).Scan(&format)
	return format, err
}

// alignFormats migrates the older of two databases to the other's format, and
// no further: the rest is left to the server, as in any upgrade.
func alignFormats(ctx context.Context, snap *snapshot, postgres *sql.DB) error {
	source, err := newMigrator(goose.DialectSQLite3, snap.DB, "sqlite")
	if err != nil {
		return err
	}
	target, err := newMigrator(goose.DialectPostgres, postgres, "postgres")
	if err != nil {
		return err
	}
	var format int64
	for _, migrator := range []*goose.Provider{source, target} {
		current, known, err := migrator.GetVersions(ctx)
		if err != nil {
			return err
		}
		if current > known {
			return fmt.Errorf("a database has data format %d, and this program knows only up to %d: run a newer Lockstep", current, known)
		}
		format = max(format, current)
	}
	if _, err := source.UpTo(ctx, format); err != nil {
		return err
	}
	_, err = target.UpTo(ctx, format)
	return err
}

func newMigrator(dialect goose.Dialect, pool *sql.DB, folder string) (*goose.Provider, error) {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(dialect, pool, files, goose.WithDisableGlobalRegistry(true))
}
