package apptest

import (
	"os/exec"
	"syscall"
)

// dieWithParent leaves nothing running after a test that panics or times out.
func dieWithParent(command *exec.Cmd) {
	if command.SysProcAttr == nil {
		command.SysProcAttr = &syscall.SysProcAttr{}
	}
	command.SysProcAttr.Pdeathsig = syscall.SIGKILL
}
