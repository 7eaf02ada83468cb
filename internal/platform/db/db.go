// Package db opens SQLite or PostgreSQL behind one ent client, and carries
// transactions in the context.
package db

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"time"

	"entgo.io/ent/dialect"
	"modernc.org/sqlite"

	"github.com/lockstep/lockstep/ent"
	_ "github.com/lockstep/lockstep/ent/runtime" // Installs the schema's defaults and account scoping.
)

// FileName is the embedded database's file in the data folder.
const FileName = "lockstep.db"

// Options says which database to open.
type Options struct {
	// URL names a PostgreSQL database. Without it, SQLite lives in Folder.
	URL    string
	Folder string
	// Observe, if set, sees every statement before it runs.
	Observe func(ctx context.Context, statement string)
}

// DB is the ent client. Its calls join the transaction in their context, if any.
type DB struct {
	*ent.Client
	driver *router
}

// Open connects, and brings the schema up to date.
func Open(ctx context.Context, options Options) (*DB, error) {
	open := openSQLite
	if options.URL != "" {
		open = openPostgres
	}
	driver, err := open(ctx, options)
	if err != nil {
		return nil, err
	}
	driver.observe = options.Observe
	return &DB{Client: ent.NewClient(ent.Driver(driver)), driver: driver}, nil
}

// Dialect is dialect.Postgres or dialect.SQLite.
func (d *DB) Dialect() string { return d.driver.dialect }

// Ping fails unless the database answers, and is not a read-only standby.
func (d *DB) Ping(ctx context.Context) error {
	if d.driver.watchdog != nil {
		return d.driver.watchdog.ping(ctx)
	}
	return nil // SQLite is in this process.
}

func openSQLite(ctx context.Context, options Options) (*router, error) {
	path, err := filepath.Abs(filepath.Join(options.Folder, FileName))
	if err != nil {
		return nil, err
	}
	if err := migrateSQLite(ctx, path); err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	// SQLite has one writer at a time. Queueing for one connection is fair;
	// polling for its file lock is not.
	return &router{
		dialect: dialect.SQLite,
		turns:   make(chan struct{}, 1),
		writer:  newPool(preparingConnector{sqliteConnector(path, "foreign_keys(1)")}, 1),
		reader:  newPool(preparingConnector{sqliteConnector(path, "query_only(1)")}, max(4, runtime.GOMAXPROCS(0))),
	}, nil
}

func sqliteConnector(path, pragma string) dsnConnector {
	settings := url.Values{
		"_pragma":      {"busy_timeout(30000)", "journal_mode(WAL)", "synchronous(FULL)", "fullfsync(1)", pragma},
		"_txlock":      {"immediate"},
		"_time_format": {"sqlite"},
	}
	escaped := (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
	return dsnConnector{driver: &sqlite.Driver{}, dsn: "file:" + escaped + "?" + settings.Encode()}
}

func newPool(connector connector, size int) *sql.DB {
	pool := sql.OpenDB(connector)
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	pool.SetConnMaxIdleTime(5 * time.Minute)
	return pool
}
