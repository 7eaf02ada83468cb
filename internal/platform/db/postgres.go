package db

import (
	"context"
	"database/sql/driver"
	"errors"
)

// withoutJIT makes connections on which PostgreSQL compiles no query. It
// overrates recursive ones, and then spends seconds compiling what runs in milliseconds.
type withoutJIT struct{ connector }

func (c withoutJIT) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := conn.(driver.ExecerContext).ExecContext(ctx, "SET jit = off", nil); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}
