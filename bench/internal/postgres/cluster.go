// Package postgres runs a PostgreSQL of the benchmark's own, so that its CPU
// time and its log show nothing else. It needs version 15 or later.
package postgres

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"

	_ "github.com/lib/pq" // The driver.

	"github.com/lockstep/lockstep/bench/internal/process"
)

// settings leave durability as it comes: fsync and synchronous_commit are on.
var settings = []string{
	"listen_addresses=127.0.0.1", "unix_socket_directories=", "max_connections=200",
	"shared_buffers=512MB", "max_wal_size=4GB", "random_page_cost=1.1",
	"logging_collector=on", "log_destination=jsonlog", "log_filename=server.log", "log_rotation_size=0", "log_rotation_age=0",
}

// Cluster is a running PostgreSQL.
type Cluster struct {
	*process.Process
	folder string
	port   int
	admin  *sql.DB
}

// Start runs the cluster in a folder, which it creates if need be.
func Start(ctx context.Context, folder string) (*Cluster, error) {
	port, err := process.FreePort(ctx)
	if err != nil {
		return nil, err
	}
	c := &Cluster{folder: folder, port: port}
	owner, err := owner()
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(folder); err != nil {
		if err := c.create(ctx, owner); err != nil {
			return nil, errors.Join(err, os.RemoveAll(folder))
		}
	}
	server := c.command(context.WithoutCancel(ctx), owner, "postgres", "-p", strconv.Itoa(port))
	for _, setting := range settings {
		server.Args = append(server.Args, "-c", setting)
	}
	if c.admin, err = c.Open("postgres"); err != nil {
		return nil, err
	}
	if c.Process, err = process.Start(server, folder+".log"); err != nil {
		return nil, err
	}
	return c, c.Await(ctx, c.admin.PingContext)
}

func (c *Cluster) create(ctx context.Context, owner *syscall.Credential) error {
	if err := os.Mkdir(c.folder, 0o700); err != nil {
		return err
	}
	if owner != nil {
		if err := os.Chown(c.folder, int(owner.Uid), int(owner.Gid)); err != nil {
			return err
		}
	}
	output, err := c.command(ctx, owner, "initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb, which comes with the PostgreSQL server: %w\n%s", err, output)
	}
	return nil
}

func (c *Cluster) command(ctx context.Context, owner *syscall.Credential, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, Program(name), append(args, "-D", c.folder)...)
	cmd.Dir, cmd.SysProcAttr = c.folder, &syscall.SysProcAttr{Credential: owner}
	return cmd
}

// Program finds one of PostgreSQL's programs, which Debian keeps off the PATH.
func Program(name string) string {
	if installed, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name); len(installed) > 0 {
		return installed[len(installed)-1]
	}
	return name
}

// owner is who runs the cluster: the caller, unless that is root, whom PostgreSQL refuses.
func owner() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, fmt.Errorf("PostgreSQL does not run as root: %w", err)
	}
	uid, uidErr := strconv.Atoi(account.Uid)
	gid, gidErr := strconv.Atoi(account.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
}

// URL returns how a role connects to a database.
func (c *Cluster) URL(role, database string) string {
	return fmt.Sprintf("postgres://%s@127.0.0.1:%d/%s?sslmode=disable", role, c.port, database)
}

// Open returns the superuser's connections to a database.
func (c *Cluster) Open(database string) (*sql.DB, error) {
	return sql.Open("postgres", c.URL("postgres", database))
}

// Recreate makes an empty database, in place of any of that name.
func (c *Cluster) Recreate(ctx context.Context, database string) error {
	if _, err := c.admin.ExecContext(ctx, "DROP DATABASE IF EXISTS "+database); err != nil {
		return err
	}
	_, err := c.admin.ExecContext(ctx, "CREATE DATABASE "+database)
	return err
}

// Version returns the server's version.
func (c *Cluster) Version(ctx context.Context) (version string, err error) {
	err = c.admin.QueryRowContext(ctx, "SELECT split_part(current_setting('server_version'), ' ', 1)").Scan(&version)
	return version, err
}
