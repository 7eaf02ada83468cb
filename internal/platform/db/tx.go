package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"

	"github.com/lib/pq"
)

const (
	deadlockDetected = "40P01"
	lockTimedOut     = "55P03"
	maxAttempts      = 3
)

type transactionKey struct{}

type transaction struct {
	tx          *sql.Tx
	ends        <-chan struct{} // The Done of the context that it began in.
	afterCommit []func()
}

func transactionOf(ctx context.Context) *transaction {
	current, _ := ctx.Value(transactionKey{}).(*transaction)
	return current
}

// InTx runs work in a transaction, which commits unless work fails. Inside
// another transaction it joins that one. Use only the context that work is
// given, from one goroutine, and call no outside service: SQLite has one writer,
// and work runs again if PostgreSQL ends it to break a deadlock or a long wait for a lock.
func (d *DB) InTx(ctx context.Context, work func(ctx context.Context) error) error {
	if transactionOf(ctx) != nil {
		return work(ctx)
	}
	for attempt := 1; ; {
		err := d.attempt(ctx, work)
		switch failure, ok := errors.AsType[*pq.Error](err); {
		case ok && failure.Code == lockTimedOut:
		case ok && failure.Code == deadlockDetected && attempt < maxAttempts:
			attempt++
		default:
			return err
		}
	}
}

func (d *DB) attempt(ctx context.Context, work func(ctx context.Context) error) error {
	select {
	case d.driver.turns <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	endTurn := sync.OnceFunc(func() { <-d.driver.turns })
	defer endTurn()
	tx, err := d.driver.writer.BeginTx(ctx, nil)
	if err != nil {
		return fmt.Errorf("begin transaction: %w", err)
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after a commit.
	current := &transaction{tx: tx, ends: ctx.Done()}
	if err := work(context.WithValue(ctx, transactionKey{}, current)); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	endTurn() // What follows may begin another.
	for _, do := range current.afterCommit {
		do()
	}
	return nil
}

// Tx is InTx for work that returns a value.
func Tx[T any](ctx context.Context, d *DB, work func(ctx context.Context) (T, error)) (T, error) {
	var result, none T
	err := d.InTx(ctx, func(ctx context.Context) (err error) {
		result, err = work(ctx)
		return err
	})
	if err != nil {
		return none, err
	}
	return result, nil
}

// AfterCommit calls do once the context's transaction has committed, or at once if there is none.
func AfterCommit(ctx context.Context, do func()) {
	if current := transactionOf(ctx); current != nil {
		current.afterCommit = append(current.afterCommit, do)
		return
	}
	do()
}
