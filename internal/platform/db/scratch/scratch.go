// Package scratch makes throwaway PostgreSQL databases for tests and generators.
package scratch

import (
	"context"
	"database/sql"
	"net/url"
	"os"

	_ "github.com/lib/pq" // The "postgres" driver.

	"github.com/lockstep/lockstep/internal/platform/id"
)

// ServerURL is the server to use, or "" when tests run on SQLite.
func ServerURL() string { return os.Getenv("LOCKSTEP_TEST_DATABASE_URL") }

// Create makes an empty schema on that server. It returns a URL that reaches
// only that schema, and a function that drops it. A schema is far quicker to
// make and drop than a database.
func Create(ctx context.Context) (string, func() error, error) {
	name := id.New("scratch")
	address, err := URL(name)
	if err != nil {
		return "", nil, err
	}
	drop := func() error { return exec(context.WithoutCancel(ctx), "DROP SCHEMA "+name+" CASCADE") }
	return address, drop, exec(ctx, "CREATE SCHEMA "+name)
}

// URL returns a URL that reaches only one schema on that server.
func URL(schema string) (string, error) {
	address, err := url.Parse(ServerURL())
	if err != nil {
		return "", err
	}
	query := address.Query()
	query.Set("search_path", schema)
	address.RawQuery = query.Encode()
	return address.String(), nil
}

func exec(ctx context.Context, statement string) error {
	pool, err := sql.Open("postgres", ServerURL())
	if err != nil {
		return err
	}
	defer pool.Close()
	_, err = pool.ExecContext(ctx, statement)
	return err
}
