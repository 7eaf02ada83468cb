package db

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
)

// router is the ent driver. It sends each statement to the context's
// transaction, or else to the pool for reading or writing.
type router struct {
	dialect        string
	reader, writer *sql.DB
	watchdog       *watchdog // Nil on SQLite.
	// turns admits transactions in the order that they ask. A full pool would pick at random, and keep some waiting for long.
	turns   chan struct{}
	observe func(ctx context.Context, statement string)
	// pinned is set in the copy that serves a transaction begun by ent itself.
	pinned *sql.Tx
}

func (r *router) target(ctx context.Context, statement string) entsql.ExecQuerier {
	if r.observe != nil {
		r.observe(ctx, statement)
	}
	switch current := transactionOf(ctx); {
	case current != nil:
		return current.tx
	case r.pinned != nil:
		return r.pinned
	case onlyReads(statement):
		return r.reader
	default:
		return r.writer
	}
}

func onlyReads(statement string) bool {
	return strings.HasPrefix(statement, "SELECT") || strings.HasPrefix(statement, "WITH")
}

func (r *router) ExecContext(ctx context.Context, statement string, args ...any) (sql.Result, error) {
	if err := normalize(r.dialect, args); err != nil {
		return nil, err
	}
	return r.target(ctx, statement).ExecContext(r.statementContext(ctx), statement, args...)
}

func (r *router) QueryContext(ctx context.Context, statement string, args ...any) (*sql.Rows, error) {
	if err := normalize(r.dialect, args); err != nil {
		return nil, err
	}
	return r.target(ctx, statement).QueryContext(r.statementContext(ctx), statement, args...)
}

// statementContext spares pq a goroutine for each statement of a transaction, whose context it watches already.
func (r *router) statementContext(ctx context.Context) context.Context {
	if current := transactionOf(ctx); current != nil && r.dialect == dialect.Postgres && current.ends == ctx.Done() {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

func (r *router) Exec(ctx context.Context, statement string, args, result any) error {
	return entsql.Conn{ExecQuerier: r}.Exec(ctx, statement, args, result)
}

func (r *router) Query(ctx context.Context, statement string, args, result any) error {
	return entsql.Conn{ExecQuerier: r}.Query(ctx, statement, args, result)
}

// Tx serves the transactions that ent begins around some single calls.
func (r *router) Tx(ctx context.Context) (dialect.Tx, error) {
	if transactionOf(ctx) != nil {
		return dialect.NopTx(r), nil
	}
	tx, err := r.writer.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	pinned := *r
	pinned.pinned = tx
	return entTransaction{&pinned}, nil
}

func (r *router) Dialect() string { return r.dialect }

func (r *router) Close() error {
	if r.watchdog == nil {
		return errors.Join(r.reader.Close(), r.writer.Close())
	}
	defer r.watchdog.close()
	_ = r.writer.Close() // It fails only for a connection that is broken already.
	return nil
}

type entTransaction struct{ *router }

func (t entTransaction) Commit() error   { return t.pinned.Commit() }
func (t entTransaction) Rollback() error { return t.pinned.Rollback() }
