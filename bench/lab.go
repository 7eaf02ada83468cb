package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/bench/internal/postgres"
	"github.com/lockstep/lockstep/bench/internal/process"
	"github.com/lockstep/lockstep/bench/internal/report"
)

// lab is what the workloads share: a folder, the stores, and the results so far.
type lab struct {
	options
	folder   string
	postgres *postgres.Cluster
	redis    *process.Process
	redisURL string
	table    report.Table
	plot     report.Plot
	cleanups []func()
}

func (l *lab) open(ctx context.Context) (err error) {
	if err := l.makeFolder(); err != nil {
		return err
	}
	if l.binary == "" {
		l.binary = l.path("lockstep")
		if err := runTool(ctx, "..", "go", "build", "-o", l.binary, "."); err != nil {
			return err
		}
	}
	if l.postgres, err = postgres.Start(ctx, l.path("postgres")); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, l.postgres.Stop)
	return l.startRedis(ctx)
}

func (l *lab) makeFolder() (err error) {
	if l.keep != "" {
		if l.folder, err = filepath.Abs(l.keep); err != nil {
			return err
		}
		return os.MkdirAll(l.folder, 0o755)
	}
	// Unlike /tmp, this is seldom in memory, where a commit would cost nothing.
	if l.folder, err = os.MkdirTemp("/var/tmp", "lockstep-bench-"); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, func() { _ = os.RemoveAll(l.folder) })
	return os.Chmod(l.folder, 0o755) // PostgreSQL may run as another user.
}

func (l *lab) startRedis(ctx context.Context) error {
	port, err := process.FreePort(ctx)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "redis-server", "--bind", "127.0.0.1", "--port", strconv.Itoa(port), "--save", "", "--dir", l.folder)
	if l.redis, err = process.Start(cmd, l.path("redis.log")); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, l.redis.Stop)
	l.redisURL = "redis://" + loopback(port)
	return l.redis.Await(ctx, process.Accepts(loopback(port)))
}

func (l *lab) close() {
	for _, cleanup := range slices.Backward(l.cleanups) {
		cleanup()
	}
}

func (l *lab) path(name string) string { return filepath.Join(l.folder, name) }

func loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// alternate gives each contender a turn in every round, and changes who goes first.
func alternate[C any](rounds int, contenders []C, turn func(C) error) error {
	for round := range rounds {
		log.Printf("  round %d of %d", round+1, rounds)
		for i := range contenders {
			if err := turn(contenders[(round+i)%len(contenders)]); err != nil {
				return err
			}
		}
	}
	return nil
}

func runTool(ctx context.Context, folder, name string, args ...string) error {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}
