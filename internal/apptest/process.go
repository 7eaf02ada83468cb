package apptest

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Binary returns the path of the program: LOCKSTEP_BINARY, or else one built for this run.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := binary()
	require.NoError(t, err)
	return path
}

var binary = sync.OnceValues(func() (string, error) {
	if path := os.Getenv("LOCKSTEP_BINARY"); path != "" {
		return path, nil
	}
	test, err := os.Executable()
	if err != nil {
		return "", err
	}
	// Beside the test's own binary, with which 'go test' removes it.
	path := filepath.Join(filepath.Dir(test), "lockstep-under-test"+filepath.Ext(test))
	output, err := exec.CommandContext(context.Background(), "go", "build", "-o", path, "github.com/lockstep/lockstep").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("build the program: %w\n%s", err, output)
	}
	return path, nil
})

// Process is a program that a test has started. It is killed when the test ends.
type Process struct {
	t       testing.TB
	command *exec.Cmd
	output  lockedBuffer
	ended   chan struct{}
	err     error // Set before ended is closed.
}

// Spawn starts a command. If the test fails, the end of its output is logged.
func Spawn(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, command: command, ended: make(chan struct{})}
	command.Stdout, command.Stderr, command.WaitDelay = &p.output, &p.output, time.Second
	dieWithParent(command)
	require.NoError(t, command.Start())
	go func() {
		p.err = command.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.Kill()
		if output := p.Output(); t.Failed() {
			t.Logf("%s wrote:\n%s", command.Path, output[max(0, len(output)-3000):])
		}
	})
	return p
}

// Output returns all that the process has written so far.
func (p *Process) Output() string { return p.output.String() }

// Await waits for a pattern in the output, and returns its last group.
func (p *Process) Await(pattern string) string {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	var found []string
	Eventually(p.t, "the process writes "+pattern, func() bool {
		running := p.Running()
		found = wanted.FindStringSubmatch(p.Output())
		require.True(p.t, running || found != nil, "the process has ended")
		return found != nil
	})
	return found[len(found)-1]
}

// Running reports whether the process has yet to end.
func (p *Process) Running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) {
	p.t.Helper()
	require.NoError(p.t, p.command.Process.Signal(signal))
}

// Wait returns how the process ended: nil for status 0.
func (p *Process) Wait() error {
	p.t.Helper()
	Eventually(p.t, "the process ends", func() bool { return !p.Running() })
	return p.err
}

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.command.Process.Kill() // It may have ended.
	<-p.ended
}

// Served waits until a process of 'lockstep serve' is serving, and returns that server.
func (p *Process) Served() *Server {
	p.t.Helper()
	return Remote(p.t, p.Await(`is serving (\S+)/graphql`))
}

// Serve runs 'lockstep serve' with more flags. It listens on a free port, anyone may sign up, and no rate is limited.
func Serve(t testing.TB, flags ...string) *Process {
	t.Helper()
	return Spawn(t, ServeCommand(t, flags...))
}

// ServeCommand returns the command that Serve runs.
func ServeCommand(t testing.TB, flags ...string) *exec.Cmd {
	t.Helper()
	arguments := append([]string{"serve", "--listen=127.0.0.1:0", "--self-serve", "--rate-limit=0"}, flags...)
	return exec.CommandContext(context.Background(), Binary(t), arguments...)
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
