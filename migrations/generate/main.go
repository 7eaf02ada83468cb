// Command generate writes the next migration for both databases, from the
// difference between the ent schema and the migrations so far.
//
//	LOCKSTEP_TEST_DATABASE_URL=postgres://… go run ./migrations/generate NAME
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/db/scratch"
	"github.com/lockstep/lockstep/migrations/drift"
)

func main() {
	if len(os.Args) != 2 || scratch.ServerURL() == "" {
		log.Fatal("usage: LOCKSTEP_TEST_DATABASE_URL=postgres://… go run ./migrations/generate NAME")
	}
	if err := generate(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func generate(ctx context.Context, name string) (err error) {
	url, drop, err := scratch.Create(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, drop()) }()
	forPostgres, err := drift.Postgres(ctx, url, os.DirFS("migrations/postgres"))
	if err != nil {
		return err
	}
	forSQLite, err := drift.SQLite(ctx, os.DirFS("migrations/sqlite"))
	if err != nil {
		return err
	}
	if len(forPostgres)+len(forSQLite) == 0 {
		return errors.New("the migrations already match the schema")
	}
	existing, err := filepath.Glob("migrations/postgres/*.sql")
	if err != nil {
		return err
	}
	file := fmt.Sprintf("%04d_%s.sql", len(existing)+1, name)
	return errors.Join(write("migrations/postgres/"+file, forPostgres), write("migrations/sqlite/"+file, forSQLite))
}

func write(path string, statements []string) error {
	var text strings.Builder
	text.WriteString("-- Generated from the ent schema by migrations/generate.\n-- +goose Up\n")
	for _, statement := range statements {
		text.WriteString(statement + ";\n")
	}
	return os.WriteFile(path, []byte(text.String()), 0o644)
}
