package apptest

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/db/scratch"
	"github.com/lockstep/lockstep/migrations"
)

// emptySchema puts every table back as the migrations left it, in one statement, so that foreign keys need no order.
const emptySchema = `DO $$ BEGIN
	CREATE TABLE IF NOT EXISTS seeded_plans AS TABLE plans;
	ALTER TABLE audit_entries DISABLE TRIGGER USER;
	EXECUTE (SELECT 'WITH ' || string_agg(format('%I AS (DELETE FROM %I)', 'x_' || tablename, tablename), ', ') || ' SELECT'
	         FROM pg_tables WHERE schemaname = current_schema() AND tablename NOT IN ('goose_db_version', 'seeded_plans'));
	ALTER TABLE audit_entries ENABLE TRIGGER USER;
	INSERT INTO plans TABLE seeded_plans;
END $$`

// borrowSchema returns the URL of an empty PostgreSQL schema that is the test's
// alone until it ends. Schemas named test_* are kept and used again, as
// migrating one takes far longer than most tests.
func borrowSchema(t testing.TB) string {
	t.Helper()
	ctx := context.Background()
	pool, err := sql.Open("postgres", scratch.ServerURL())
	require.NoError(t, err)
	pool.SetMaxOpenConns(1) // The lock belongs to the connection.
	t.Cleanup(func() { require.NoError(t, pool.Close()) })

	var name string
	for n, locked := 0, false; !locked; n++ {
		name = fmt.Sprintf("test_%s_%d", migrationsHash(t), n)
		require.NoError(t, pool.QueryRowContext(ctx, `SELECT pg_try_advisory_lock(1, hashtext($1))`, name).Scan(&locked))
	}
	_, err = pool.ExecContext(ctx, "CREATE SCHEMA IF NOT EXISTS "+name)
	require.NoError(t, err)
	url, err := scratch.URL(name)
	require.NoError(t, err)

	database, err := db.Open(ctx, db.Options{URL: url})
	require.NoError(t, err)
	defer database.Close()
	_, err = database.ExecContext(ctx, emptySchema)
	require.NoError(t, err)
	return url
}

func migrationsHash(t testing.TB) string {
	t.Helper()
	names, err := fs.Glob(migrations.Files, "postgres/*.sql")
	require.NoError(t, err)
	digest := sha256.New()
	for _, name := range names {
		content, err := migrations.Files.ReadFile(name)
		require.NoError(t, err)
		digest.Write(content)
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:6])
}
