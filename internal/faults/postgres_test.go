//go:build unix && !race

package faults_test

import (
	"context"
	"database/sql"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// postgres is a server of the test's own.
type postgres struct {
	address string
	admin   *sql.DB

	t        *testing.T
	programs string
	folder   string
	owner    *syscall.Credential
	process  *apptest.Process
	frozen   []int
}

func startPostgres(t *testing.T) *postgres {
	p := &postgres{t: t, programs: postgresPrograms(t), address: freeAddress(t)}
	var err error
	p.folder, err = os.MkdirTemp("", "lockstep-postgres-") // Another user could not reach t.TempDir.
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(p.folder)) })
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root.
		p.owner = unprivileged(t)
		require.NoError(t, os.Chown(p.folder, int(p.owner.Uid), int(p.owner.Gid)))
	}
	output, err := p.command("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-locale").CombinedOutput()
	require.NoError(t, err, "%s", output)

	p.admin, err = sql.Open("postgres", databaseURL(p.address))
	require.NoError(t, err)
	t.Cleanup(func() { _ = p.admin.Close() })
	p.start()
	return p
}

func databaseURL(address string) string {
	return "postgres://postgres@" + address + "/postgres?sslmode=disable"
}

func postgresPrograms(t *testing.T) string {
	// Debian keeps them off the path.
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	return filepath.Dir(apptest.Tool(t, "initdb"))
}

func unprivileged(t *testing.T) *syscall.Credential {
	nobody, err := user.Lookup("nobody")
	require.NoError(t, err)
	uid, err := strconv.Atoi(nobody.Uid)
	require.NoError(t, err)
	gid, err := strconv.Atoi(nobody.Gid)
	require.NoError(t, err)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func (p *postgres) command(program string, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(context.Background(), filepath.Join(p.programs, program), append([]string{"-D", p.folder}, arguments...)...)
	command.Dir, command.SysProcAttr = p.folder, &syscall.SysProcAttr{Credential: p.owner}
	return command
}

func (p *postgres) start() {
	// A killed process loses nothing that it has written, so flushing would only cost time.
	process := apptest.Spawn(p.t, p.command("postgres", "-h", "127.0.0.1", "-p", portOf(p.address), "-k", "", "-c", "fsync=off", "-c", "shared_buffers=16MB"))
	p.process = process
	p.t.Cleanup(func() {
		if process.Running() {
			p.thaw()
			p.crash() // Unlike a kill, this takes its children and its shared memory along.
		}
	})
	process.Await("ready to accept (read.only )?connections")
}

// stop is a fast shutdown, which ends each session with an error.
func (p *postgres) stop() { p.end(syscall.SIGINT) }

// crash ends it without a checkpoint, so that it must recover from its log.
func (p *postgres) crash() { p.end(syscall.SIGQUIT) }

func (p *postgres) end(signal syscall.Signal) {
	p.process.Signal(signal)
	require.NoError(p.t, p.process.Wait())
}

// freeze stops the server and each of its children, whose sockets stay open and silent.
func (p *postgres) freeze() {
	var conn *sql.Conn
	apptest.Eventually(p.t, "there is a live connection", func() bool {
		var err error
		if conn, err = p.admin.Conn(p.t.Context()); err == nil && conn.PingContext(p.t.Context()) != nil {
			_ = conn.Close()
			return false
		}
		return err == nil
	})
	defer conn.Close()
	p.process.Freeze()
	rows, err := conn.QueryContext(p.t.Context(), `SELECT pid FROM pg_stat_activity`)
	require.NoError(p.t, err)
	defer rows.Close()
	for rows.Next() {
		var child int
		require.NoError(p.t, rows.Scan(&child))
		p.frozen = append(p.frozen, child)
	}
	require.NoError(p.t, rows.Err())
	p.signalChildren(syscall.SIGSTOP)
}

func (p *postgres) thaw() {
	p.signalChildren(syscall.SIGCONT)
	p.frozen = nil
	p.process.Signal(syscall.SIGCONT)
}

// signalChildren can hit no stranger: their stopped parent reaps none, so their IDs stay theirs.
func (p *postgres) signalChildren(signal syscall.Signal) {
	for _, child := range p.frozen {
		_ = syscall.Kill(child, signal) // It may have ended.
	}
}

func (p *postgres) exec(statement string) {
	_, err := p.admin.ExecContext(p.t.Context(), statement)
	require.NoError(p.t, err)
}

// hold locks what the statement locks, until the returned function is called.
func (p *postgres) hold(statement string) (release func()) {
	tx, err := p.admin.BeginTx(p.t.Context(), nil)
	require.NoError(p.t, err)
	_, err = tx.ExecContext(p.t.Context(), statement)
	require.NoError(p.t, err)
	return func() { require.NoError(p.t, tx.Rollback()) }
}

// awaitSessions waits until at least n sessions meet a condition on pg_stat_activity.
func (p *postgres) awaitSessions(n int, condition string) {
	apptest.Eventually(p.t, "sessions have "+condition, func() bool {
		var found int
		require.NoError(p.t, p.admin.QueryRowContext(p.t.Context(), `SELECT count(*) FROM pg_stat_activity WHERE `+condition).Scan(&found))
		return found >= n
	})
}
