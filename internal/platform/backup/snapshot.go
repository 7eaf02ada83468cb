package backup

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"

	"github.com/lockstep/lockstep/internal/platform/db"
)

var fileIDPattern = regexp.MustCompile(`^[\w-]+/[0-9a-f]{64}$`)

// snapshot is a private copy of an embedded database, in which every file's row is meant to have its bytes.
type snapshot struct {
	*sql.DB
	path string
}

func databasePath(folder string) string { return filepath.Join(folder, db.FileName) }

func requireEmbedded(from Installation) error {
	if _, err := os.Stat(databasePath(from.Folder)); err != nil {
		return fmt.Errorf("%w; name the server's data folder with --data or --config", err)
	}
	return nil
}

// sqliteFile connects to a database as it is: unlike db.Open, it migrates nothing.
type sqliteFile string

func (f sqliteFile) Connect(context.Context) (driver.Conn, error) { return f.Driver().Open(string(f)) }
func (sqliteFile) Driver() driver.Driver                          { return &sqlite.Driver{} }

func openSQLite(path string) *sql.DB {
	escaped := (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
	pool := sql.OpenDB(sqliteFile("file:" + escaped + "?mode=rw&_pragma=busy_timeout(30000)"))
	pool.SetMaxOpenConns(1)
	return pool
}

func openSnapshot(path string) *snapshot { return &snapshot{DB: openSQLite(path), path: path} }

// takeSnapshot copies a database into a folder as of one moment. Writers don't wait for it.
func takeSnapshot(ctx context.Context, live *sql.DB, folder string) (*snapshot, error) {
	if _, err := live.ExecContext(ctx, `VACUUM INTO $1`, databasePath(folder)); err != nil {
		return nil, fmt.Errorf("copy the database: %w", err)
	}
	s := openSnapshot(databasePath(folder))
	if err := s.dropUnsettledFiles(ctx); err != nil {
		_ = s.Close() // The copy is thrown away.
		return nil, fmt.Errorf("read the database: %w", err)
	}
	return s, nil
}

// dropUnsettledFiles forgets the files that may rightly have no bytes: those still on their way in, and those left to the sweep.
func (s *snapshot) dropUnsettledFiles(ctx context.Context) error {
	referrers, err := texts(ctx, s, `
		SELECT format(' AND id NOT IN (SELECT "%w" FROM "%w" WHERE "%w" IS NOT NULL)', k."from", t.name, k."from")
		FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND k."table" = 'blobs'`)
	if err != nil {
		return err
	}
	statement := `DELETE FROM blob_holds WHERE NOT complete; DELETE FROM blobs WHERE true`
	for _, condition := range referrers {
		statement += condition
	}
	_, err = s.ExecContext(ctx, statement)
	return err
}

func (s *snapshot) tables(ctx context.Context) ([]string, error) {
	return texts(ctx, s, `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*' AND name <> $1 ORDER BY name`,
		goose.DefaultTablename)
}

// describe returns the contents, with no file counted yet.
func (s *snapshot) describe(ctx context.Context) (Contents, error) {
	contents := newContents()
	tables, err := s.tables(ctx)
	if err != nil {
		return Contents{}, err
	}
	for _, table := range tables {
		var count int64
		if err := s.QueryRowContext(ctx, `SELECT count(*) FROM `+quoted(table)).Scan(&count); err != nil {
			return Contents{}, err
		}
		contents.Rows[table] = count
	}
	contents.DataFormat, err = formatOf(ctx, s)
	return contents, err
}

func (s *snapshot) files(ctx context.Context) ([]storedFile, error) {
	var files []storedFile
	err := eachRow(ctx, s, `SELECT id, size FROM blobs ORDER BY id`, nil, func(rows *sql.Rows) error {
		var f storedFile
		if err := rows.Scan(&f.id, &f.size); err != nil {
			return err
		}
		if !fileIDPattern.MatchString(f.id) {
			return fmt.Errorf("the database is damaged: %.100q is not a file's ID", f.id)
		}
		files = append(files, f)
		return nil
	})
	return files, err
}
