package backup

import (
	"context"
	"database/sql"
	"strings"
)

// querier is a pool or a transaction, of either database.
type querier interface {
	QueryContext(ctx context.Context, statement string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, statement string, args ...any) *sql.Row
}

func eachRow(ctx context.Context, q querier, statement string, args []any, use func(*sql.Rows) error) error {
	rows, err := q.QueryContext(ctx, statement, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := use(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// texts returns the result of a query for one column of text.
func texts(ctx context.Context, q querier, statement string, args ...any) ([]string, error) {
	var all []string
	err := eachRow(ctx, q, statement, args, func(rows *sql.Rows) error {
		all = append(all, "")
		return rows.Scan(&all[len(all)-1])
	})
	return all, err
}

func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
