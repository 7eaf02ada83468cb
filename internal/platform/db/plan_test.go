package db_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestSQLiteLooksIDsUpWithoutScanningTheAccount(t *testing.T) {
	var statement string
	database, err := db.Open(t.Context(), db.Options{Folder: t.TempDir(), Observe: func(_ context.Context, s string) { statement = s }})
	require.NoError(t, err)
	defer database.Close()
	ctx := viewer.InAccount(t.Context(), "acc_1")
	_, err = database.Item.Query().Where(db.In("id", []string{"itm_1"})).All(ctx)
	require.NoError(t, err)

	plan, err := db.Select[struct {
		ID, Parent, NotUsed int
		Detail              string
	}](ctx, database, "EXPLAIN QUERY PLAN "+statement, "[]", "acc_1")
	require.NoError(t, err)
	require.Regexp(t, `[( ]id=\?\)$`, plan[0].Detail)
}
