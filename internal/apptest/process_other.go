//go:build !linux

package apptest

import "os/exec"

// dieWithParent does nothing: only Linux offers this.
func dieWithParent(*exec.Cmd) {}
