//go:build unix

package apptest

import (
	"errors"
	"syscall"

	"github.com/stretchr/testify/require"
)

// Freeze stops a running process until SIGCONT. It waits, as on a busy machine the threads run on for a while after the signal.
func (p *Process) Freeze() {
	p.t.Helper()
	p.Signal(syscall.SIGSTOP)
	for {
		var status syscall.WaitStatus
		if _, err := syscall.Wait4(p.command.Process.Pid, &status, syscall.WUNTRACED, nil); !errors.Is(err, syscall.EINTR) {
			require.NoError(p.t, err)
			require.True(p.t, status.Stopped(), "the process has ended")
			return
		}
	}
}
