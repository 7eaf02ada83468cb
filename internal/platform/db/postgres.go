package db

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"

	"github.com/lockstep/lockstep/internal/platform/outage"
)

const (
	poolSize = 20
	// maxTransactions leaves connections for reads while writes wait for locks.
	maxTransactions = 14
	connectTimeout  = 5 * time.Second

	readOnlyTransaction = "25006"
	// notSupported answers a transaction begun on a standby, and a prepared
	// statement whose columns a newer node's migration has changed.
	notSupported = "0A000"
)

var errReadOnly = &pq.Error{Code: readOnlyTransaction, Message: "the database is read-only"}

// sessionSettings are set on each pooled connection.
//
// PostgreSQL overrates recursive queries, and with JIT spends seconds compiling what runs in milliseconds.
//
// The timeouts free the rows of a node that is frozen or cut off. The first two end the transaction that holds
// them. The last drops that node's others from the queue, where each would take its turn; InTx queues again.
const sessionSettings = `
	SET jit = off;
	SET idle_in_transaction_session_timeout = '15s';
	SET tcp_user_timeout = '15s';
	SET lock_timeout = '5s'`

func openPostgres(ctx context.Context, options Options) (*router, error) {
	config, err := pq.NewConfig(options.URL)
	if err != nil {
		// The cause may quote the URL, password and all.
		return nil, errors.New("database-url is not a PostgreSQL URL such as postgres://user:password@host/name")
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, err
	}
	watch, err := startWatchdog(config)
	if err != nil {
		return nil, err
	}
	connector.Dialer(&watch.pooled)
	// Without the session settings, as a migration may take any time.
	migrating := sql.OpenDB(connector)
	if err := errors.Join(migratePostgres(ctx, migrating), migrating.Close()); err != nil {
		watch.close()
		return nil, fmt.Errorf("open the database at database-url: %w", err)
	}
	pool := newPool(postgresConnector{preparingConnector{connector}, watch}, poolSize)
	return &router{dialect: dialect.Postgres, reader: pool, writer: pool, watchdog: watch, turns: make(chan struct{}, maxTransactions)}, nil
}

// AllowPause lets the context's transaction wait on something else for any
// time. Its rows then stay locked for as long as its node is frozen.
func (d *DB) AllowPause(ctx context.Context) error {
	if d.Dialect() != dialect.Postgres {
		return nil
	}
	_, err := d.ExecContext(ctx, `SET LOCAL idle_in_transaction_session_timeout = 0`)
	return err
}

type postgresConnector struct {
	connector
	watchdog *watchdog
}

func (c postgresConnector) Connect(ctx context.Context) (driver.Conn, error) {
	era := c.watchdog.era.Load()
	conn, err := c.connector.Connect(ctx)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", outage.ErrDatabaseUnreachable, err)
	}
	pooled := &postgresConn{fullConn: conn.(fullConn), watchdog: c.watchdog, era: era}
	if _, err := pooled.ExecContext(ctx, sessionSettings, nil); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return pooled, nil
}

// postgresConn leaves the pool when it is of no more use, and never lets a write run twice.
type postgresConn struct {
	fullConn
	watchdog *watchdog
	era      int64
	spoilt   bool
}

func (c *postgresConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	tx, err := c.fullConn.BeginTx(ctx, options)
	if failure, ok := errors.AsType[*pq.Error](err); ok && failure.Code == notSupported {
		c.spoilt, err = true, errReadOnly
	}
	return tx, err
}

func (c *postgresConn) QueryContext(ctx context.Context, statement string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := c.fullConn.QueryContext(ctx, statement, args)
	return rows, c.failed(statement, err)
}

func (c *postgresConn) ExecContext(ctx context.Context, statement string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.fullConn.ExecContext(ctx, statement, args)
	return result, c.failed(statement, err)
}

func (c *postgresConn) failed(statement string, err error) error {
	if err == nil {
		return nil
	}
	failure, ok := errors.AsType[*pq.Error](err)
	if ok && (failure.Code == readOnlyTransaction || failure.Code == notSupported) || errors.Is(err, outage.ErrDatabaseUnreachable) {
		c.spoilt = true
	}
	if errors.Is(err, driver.ErrBadConn) && !onlyReads(statement) {
		// pq says this even when the statement was sent, and database/sql would send it again.
		return fmt.Errorf("%w: the connection broke before the answer came", outage.ErrDatabaseUnreachable)
	}
	return err
}

func (c *postgresConn) IsValid() bool {
	return !c.spoilt && c.era == c.watchdog.era.Load() && c.fullConn.IsValid()
}

func (c *postgresConn) ResetSession(context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return nil
}
