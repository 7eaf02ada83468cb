package backup

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/lib/pq"
)

// postgres is a PostgreSQL database that is to be filled.
type postgres struct{ *sql.DB }

func openPostgres(url string) (postgres, error) {
	connector, err := pq.NewConnector(url)
	if err != nil {
		// The cause may quote the URL, password and all.
		return postgres{}, errors.New("the database's URL is not a PostgreSQL URL such as postgres://user:password@host/name")
	}
	return postgres{sql.OpenDB(connector)}, nil
}

func (p postgres) requireEmpty(ctx context.Context) error { return requireNoAccount(ctx, p) }

func requireNoAccount(ctx context.Context, q querier) error {
	var migrated, used bool
	err := q.QueryRowContext(ctx, `SELECT to_regclass('accounts') IS NOT NULL`).Scan(&migrated)
	if err == nil && migrated {
		err = q.QueryRowContext(ctx, `SELECT EXISTS (SELECT FROM accounts)`).Scan(&used)
	}
	if err != nil {
		return fmt.Errorf("reach PostgreSQL: %w", err)
	}
	if used {
		return errors.New("the PostgreSQL database already has accounts, and nothing is replaced or merged: name an empty one")
	}
	return nil
}

func (p postgres) load(ctx context.Context, snap *snapshot) error {
	if err := alignFormats(ctx, snap, p.DB); err != nil {
		return err
	}
	tables, err := snap.tables(ctx)
	if err != nil {
		return err
	}
	tx, err := p.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after a commit.

	// Rows refer to each other in circles, so no order of inserts would satisfy
	// the foreign keys. They are dropped meanwhile, and adding them checks every row.
	drop, add, err := foreignKeyStatements(ctx, tx, tables)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, drop); err != nil {
		return fmt.Errorf("prepare PostgreSQL's tables: %w", err)
	}
	// Asked again, now that the tables are locked.
	if err := requireNoAccount(ctx, tx); err != nil {
		return err
	}
	for _, name := range tables {
		if err := copyTable(ctx, snap, tx, name); err != nil {
			return fmt.Errorf("copy table %s: %w", name, err)
		}
	}
	if _, err := tx.ExecContext(ctx, add); err != nil {
		return fmt.Errorf("check the copied rows' references: %w", err)
	}
	return tx.Commit()
}

func foreignKeyStatements(ctx context.Context, tx *sql.Tx, tables []string) (drop, add string, err error) {
	const keys = `
		SELECT string_agg(format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname), '; ' ORDER BY oid),
		       string_agg(format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)), '; ' ORDER BY oid)
		FROM pg_constraint WHERE contype = 'f' AND conrelid IN (SELECT to_regclass(quote_ident(name)) FROM unnest($1::text[]) name)`
	err = tx.QueryRowContext(ctx, keys, pq.StringArray(tables)).Scan(&drop, &add)
	return drop, add, err
}

// copyTable replaces a table's rows with the snapshot's, and reads them back.
func copyTable(ctx context.Context, snap *snapshot, tx *sql.Tx, name string) error {
	t, err := describeTable(ctx, snap, tx, name)
	if err != nil {
		return err
	}
	// The migrations seed some tables. An append-only one refuses even to delete nothing.
	var seeded bool
	if err := tx.QueryRowContext(ctx, `SELECT EXISTS (SELECT FROM `+quoted(name)+`)`).Scan(&seeded); err != nil {
		return err
	}
	if seeded {
		if _, err := tx.ExecContext(ctx, `DELETE FROM `+quoted(name)); err != nil {
			return err
		}
	}
	sent, err := t.send(ctx, snap, tx)
	if err != nil {
		return err
	}
	var stored tally
	if err := t.read(ctx, tx, stored.add); err != nil {
		return err
	}
	if stored != sent {
		return fmt.Errorf("%d rows with the hash %x were sent, but %d with the hash %x were read back", sent.rows, sent.sum, stored.rows, stored.sum)
	}
	return t.settle(ctx, tx)
}

func (t table) send(ctx context.Context, snap *snapshot, tx *sql.Tx) (sent tally, err error) {
	statement, err := tx.PrepareContext(ctx, `COPY `+quoted(t.name)+` (`+t.columnList()+`) FROM STDIN`)
	if err != nil {
		return tally{}, err
	}
	defer statement.Close()
	err = t.read(ctx, snap, func(r row) error {
		if _, err := statement.ExecContext(ctx, r.values...); err != nil {
			return err
		}
		return sent.add(r)
	})
	if err == nil {
		_, err = statement.ExecContext(ctx) // With no values, it ends the copy.
	}
	return sent, err
}

// settle makes new rows' numbers follow the copied ones, and gives the planner its statistics.
func (t table) settle(ctx context.Context, tx *sql.Tx) error {
	statements := []string{`ANALYZE ` + quoted(t.name)}
	for _, c := range t.columns {
		if c.isIdentity {
			statements = append(statements, fmt.Sprintf(`SELECT setval(pg_get_serial_sequence(%s, %s), max(%s)) FROM %s`,
				pq.QuoteLiteral(quoted(t.name)), pq.QuoteLiteral(c.name), quoted(c.name), quoted(t.name)))
		}
	}
	_, err := tx.ExecContext(ctx, strings.Join(statements, "; "))
	return err
}
