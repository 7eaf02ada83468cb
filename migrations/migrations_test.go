package migrations_test

import (
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/db/scratch"
	"github.com/lockstep/lockstep/migrations"
	"github.com/lockstep/lockstep/migrations/drift"
)

const advice = "run: go run ./migrations/generate NAME"

func TestSQLiteMigrationsMatchTheSchema(t *testing.T) {
	files, err := fs.Sub(migrations.Files, "sqlite")
	require.NoError(t, err)
	needed, err := drift.SQLite(t.Context(), files)
	require.NoError(t, err)
	require.Empty(t, needed, advice)
}

func TestPostgresMigrationsMatchTheSchema(t *testing.T) {
	if scratch.ServerURL() == "" {
		t.Skip("LOCKSTEP_TEST_DATABASE_URL is not set")
	}
	url, drop, err := scratch.Create(t.Context())
	require.NoError(t, err)
	defer func() { require.NoError(t, drop()) }()
	files, err := fs.Sub(migrations.Files, "postgres")
	require.NoError(t, err)
	needed, err := drift.Postgres(t.Context(), url, files)
	require.NoError(t, err)
	require.Empty(t, needed, advice)
}

func TestDriftIsNoticed(t *testing.T) {
	needed, err := drift.SQLite(t.Context(), migrations.Files) // No migration is at the top.
	require.NoError(t, err)
	require.NotEmpty(t, needed)
}
