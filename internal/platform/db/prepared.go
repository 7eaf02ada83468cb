package db

import (
	"context"
	"database/sql/driver"
	"fmt"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	statementsPerConnection = 200
	// A statement with more arguments is a bulk write, whose text seldom repeats.
	mostPreparedArguments = 64
)

type connector = driver.Connector

type dsnConnector struct {
	driver driver.Driver
	dsn    string
}

func (c dsnConnector) Connect(context.Context) (driver.Conn, error) { return c.driver.Open(c.dsn) }
func (c dsnConnector) Driver() driver.Driver                        { return c.driver }

// preparingConnector makes connections that keep their recent statements
// prepared, which saves a parse, and on PostgreSQL a round trip, each time.
type preparingConnector struct{ connector }

type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.QueryerContext
	driver.ExecerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type fullStmt interface {
	driver.Stmt
	driver.StmtQueryContext
	driver.StmtExecContext
}

type preparingConn struct {
	fullConn
	statements *simplelru.LRU[string, fullStmt]
}

func (c preparingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	statements, err := simplelru.NewLRU(statementsPerConnection, func(_ string, evicted fullStmt) {
		_ = evicted.Close() // A broken connection shows in its next statement.
	})
	if err != nil {
		return nil, err
	}
	conn, err := c.connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	full, ok := conn.(fullConn)
	if !ok {
		return nil, fmt.Errorf("database driver %T lacks context support", conn)
	}
	return &preparingConn{fullConn: full, statements: statements}, nil
}

func (c *preparingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if !worthPreparing(args) {
		return c.fullConn.QueryContext(ctx, query, args)
	}
	statement, err := c.prepared(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.QueryContext(ctx, args)
}

func (c *preparingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if !worthPreparing(args) {
		return c.fullConn.ExecContext(ctx, query, args)
	}
	statement, err := c.prepared(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.ExecContext(ctx, args)
}

func (c *preparingConn) Close() error {
	c.statements.Purge()
	return c.fullConn.Close()
}

func (c *preparingConn) prepared(ctx context.Context, query string) (fullStmt, error) {
	if statement, ok := c.statements.Get(query); ok {
		return statement, nil
	}
	statement, err := c.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	full, ok := statement.(fullStmt)
	if !ok {
		return nil, fmt.Errorf("database statement %T lacks context support", statement)
	}
	c.statements.Add(query, full)
	return full, nil
}

// Text without arguments may hold several statements, which cannot be prepared.
func worthPreparing(args []driver.NamedValue) bool {
	return len(args) > 0 && len(args) <= mostPreparedArguments
}
