package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/bench/internal/process"
	"github.com/lockstep/lockstep/bench/internal/report"
)

const nodeFolder = "peers/node"

// program says how to start a contender.
type program struct {
	name string
	// command is run with the address to listen on as its last argument.
	command []string
	env     []string
}

// server is a running contender.
type server struct {
	*process.Process
	program
	address string
}

func (l *lab) lockstep(database string) program {
	return program{name: report.Subject, command: []string{
		l.binary, "serve", "--data", l.path("files"), "--database-url", l.postgres.URL("postgres", database), "--redis-url", l.redisURL,
		"--self-serve", "--rate-limit", "0", "--listen",
	}}
}

// nodePeer runs a script on the Node.js that the peers' package pins.
func nodePeer(ctx context.Context, name, script string, env ...string) (program, error) {
	node := filepath.Join(nodeFolder, "node_modules/.bin/node")
	_, err := os.Stat(node)
	if err != nil {
		err = runTool(ctx, nodeFolder, "npm", "ci")
	}
	return program{name: name, command: []string{node, filepath.Join(nodeFolder, script)}, env: append(env, "NODE_ENV=production")}, err
}

// start runs a program on a free port, and waits until it is ready.
func (l *lab) start(ctx context.Context, p program) (*server, error) {
	port, err := process.FreePort(ctx)
	if err != nil {
		return nil, err
	}
	s := &server{program: p, address: loopback(port)}
	return s, l.launch(ctx, s)
}

func (l *lab) launch(ctx context.Context, s *server) error {
	cmd := exec.CommandContext(ctx, s.command[0], slices.Concat(s.command[1:], []string{s.address})...)
	// The caller's own settings must not point the server at real data.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "LOCKSTEP_") }), s.env...)
	started, err := process.Start(cmd, l.path(s.name+".log"))
	if err != nil {
		return err
	}
	s.Process = started
	return s.Await(ctx, func(ctx context.Context) error {
		_, err := s.send(ctx, http.MethodGet, "/readyz", "", nil)
		return err
	})
}

// stop ends whichever process serves now, which after a restart is not the first.
func (s *server) stop() { s.Stop() }

func (s *server) String() string { return fmt.Sprintf("%s at %s", s.name, s.address) }
