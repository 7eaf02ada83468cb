// Package drift finds what the migrations lack of the ent schema.
package drift

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"

	atlas "ariga.io/atlas/sql/migrate"
	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/schema"
	"entgo.io/ent/schema/field"
	_ "github.com/lib/pq" // The "postgres" driver.
	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite" // The "sqlite" driver.

	"github.com/lockstep/lockstep/ent/migrate"
)

// SQLite returns the statements that the migrations in files still need.
func SQLite(ctx context.Context, files fs.FS) ([]string, error) {
	return statements(ctx, "sqlite", "file::memory:?_pragma=foreign_keys(1)", dialect.SQLite, files)
}

// Postgres returns the statements that the migrations in files still need. It
// applies the migrations to the empty database at url.
func Postgres(ctx context.Context, url string, files fs.FS) ([]string, error) {
	return statements(ctx, "postgres", url, dialect.Postgres, files)
}

func statements(ctx context.Context, driverName, url, dialectName string, files fs.FS) ([]string, error) {
	pool, err := sql.Open(driverName, url)
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	if dialectName == dialect.SQLite {
		pool.SetMaxOpenConns(1) // Each connection would have its own memory.
	}
	provider, err := goose.NewProvider(goose.Dialect(dialectName), pool, files)
	if err == nil {
		_, err = provider.Up(ctx)
	}
	if err != nil && !errors.Is(err, goose.ErrNoMigrations) {
		return nil, err
	}

	var needed []string
	capture := func(schema.Applier) schema.Applier {
		return schema.ApplyFunc(func(_ context.Context, _ dialect.ExecQuerier, plan *atlas.Plan) error {
			for _, change := range plan.Changes {
				needed = append(needed, change.Cmd)
			}
			return nil
		})
	}
	differ, err := schema.NewMigrate(entsql.OpenDB(dialectName, pool),
		schema.WithDropColumn(true), schema.WithDropIndex(true), schema.WithApplyHook(capture))
	if err != nil {
		return nil, err
	}
	tables, err := wantedTables(dialectName)
	if err != nil {
		return nil, err
	}
	err = differ.Create(ctx, tables...)
	return needed, err
}

// wantedTables gives PostgreSQL's text the byte order that SQLite's has, so
// that both sort alike whatever the server's locale.
func wantedTables(dialectName string) ([]*schema.Table, error) {
	tables, err := schema.CopyTables(migrate.Tables)
	if err != nil || dialectName != dialect.Postgres {
		return tables, err
	}
	for _, table := range tables {
		for _, column := range table.Columns {
			if column.Type == field.TypeString || column.Type == field.TypeEnum {
				column.Collation = "C"
			}
		}
	}
	return tables, nil
}
