package cli

import (
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/lockstep/lockstep/internal/client"
)

// The exit codes. Scripts depend on them; docs/cli.md lists them.
const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitConflict    = 3
	exitLocked      = 4
	exitDenied      = 5
	exitNotFound    = 6
	exitUnreachable = 7
	exitInterrupted = 130
)

var exitByCode = map[string]int{
	client.CodeStale:            exitConflict,
	client.CodeHardInterference: exitLocked,
	client.CodeUnauthenticated:  exitDenied,
	client.CodeForbidden:        exitDenied,
	client.CodeNotFound:         exitNotFound,
	client.CodeUnreachable:      exitUnreachable,
	client.CodeRateLimited:      exitUnreachable,
}

// exitStatus ends a command that has already told the user why.
type exitStatus int

func (exitStatus) Error() string { return "the command failed" }

// usageError is a mistake on the command line that its parser can't see.
type usageError string

func (e usageError) Error() string { return string(e) }

// fail tells the user of an error, unless that was done, and returns its exit code.
func (o output) fail(err error) int {
	if status, told := errors.AsType[exitStatus](err); told {
		return int(status)
	}
	if errors.Is(err, context.Canceled) {
		return exitInterrupted
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		o.note("lockstep: %s", line)
	}
	if client.Code(err) == client.CodeUnauthenticated {
		o.note("Sign in with: lockstep login")
	}
	return exitCode(err)
}

func exitCode(err error) int {
	if code, ok := exitByCode[client.Code(err)]; ok {
		return code
	}
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	if errors.Is(err, fs.ErrNotExist) {
		return exitNotFound
	}
	return exitFailed
}

// each runs step for every value and goes on after a failure, unless the rest
// would fail in the same way. It exits as the first failure does.
func each[T any](o output, values []T, step func(T) error) error {
	var first error
	for _, value := range values {
		err := step(value)
		if err == nil {
			continue
		}
		code := o.fail(err)
		if first == nil {
			first = exitStatus(code)
		}
		if code == exitDenied || code == exitUnreachable || code == exitInterrupted {
			break
		}
	}
	return first
}

// untilInterrupted is the result of a command that is meant to run until Ctrl-C.
func untilInterrupted(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}
