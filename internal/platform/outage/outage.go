// Package outage recognises the failures of a database, disk or file store, so that a
// caller is told the cause and that a retry may succeed.
package outage

import (
	"database/sql/driver"
	"errors"
	"runtime"
	"strings"
	"syscall"

	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// The codes of an outage. They are always top-level errors.
const (
	CodeUnavailable fault.Code = "UNAVAILABLE"
	CodeStorageFull fault.Code = "STORAGE_FULL"
)

// These mark the failures whose own type does not say where they come from.
var (
	ErrDatabaseUnreachable = errors.New("the database is unreachable")
	ErrStoreUnreachable    = errors.New("the file store is unreachable")
	ErrStoreFull           = errors.New("the file store is full")
)

var (
	unreachable = fault.New(CodeUnavailable, "The server can't reach its database. Try again shortly; a change that was under way may have been made.")
	storeDown   = fault.New(CodeUnavailable, "The server can't reach its file store. Try again shortly.")
	busy        = fault.New(CodeUnavailable, "The database is held up by other work. Try again shortly.")
	readOnly    = fault.New(CodeUnavailable, "The server's database or disk accepts no writes. Try again shortly, and tell its operator if this goes on.")
	diskRefused = fault.New(CodeUnavailable, "The server's disk refused a write: it is full, over a quota or failing. Tell its operator, and then try again.")
	full        = fault.New(CodeStorageFull, "The server's disk is full. Ask its operator to make room, and then try again.")
)

// Explain returns what a caller may read about err, or nil if it is no outage.
func Explain(err error) *fault.Error {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		if explained := explainPostgres(string(failure.Code)); explained != nil {
			return explained
		}
	}
	switch {
	case errors.Is(err, ErrDatabaseUnreachable), errors.Is(err, driver.ErrBadConn):
		return unreachable
	case errors.Is(err, ErrStoreUnreachable):
		return storeDown
	case errors.Is(err, ErrStoreFull):
		return full
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return explainSQLite(failure.Code())
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return explainSystem(errno)
	}
	return nil
}

func explainPostgres(state string) *fault.Error {
	switch {
	case state == "53100":
		return full
	case state == "55P03":
		return busy
	case state == "25006":
		return readOnly
	case strings.HasPrefix(state, "57P"), state == "25P03": // The server has ended the session.
		return unreachable
	default:
		return nil
	}
}

func explainSQLite(code int) *fault.Error {
	const primary = 0xff
	switch {
	case code&primary == sqlite3.SQLITE_FULL:
		return full
	case code&primary == sqlite3.SQLITE_BUSY:
		return busy
	case code == sqlite3.SQLITE_IOERR_WRITE, code == sqlite3.SQLITE_IOERR_FSYNC, code == sqlite3.SQLITE_IOERR_SHMSIZE:
		return diskRefused
	default:
		return nil
	}
}

func explainSystem(errno syscall.Errno) *fault.Error {
	const windowsHandleDiskFull, windowsDiskFull = 39, 112
	switch {
	case errno == syscall.ENOSPC, errno == syscall.EDQUOT,
		runtime.GOOS == "windows" && (errno == windowsHandleDiskFull || errno == windowsDiskFull):
		return full
	case errno == syscall.EFBIG:
		return diskRefused
	case errno == syscall.EROFS:
		return readOnly
	default:
		return nil
	}
}
