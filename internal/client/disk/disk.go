// Package disk has the two steps that let several programs share files on a
// workstation: replacing a file atomically, and locking. docs/cli.md states them
// for other clients.
package disk

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"github.com/lockstep/lockstep/internal/format/text"
)

// ErrLocked means that another process holds a lock.
var ErrLocked = errors.New("another program holds the lock")

// Lock waits for the lock file at name. Call unlock to let go of it.
func Lock(ctx context.Context, name string) (unlock func(), err error) {
	lock := flock.New(name)
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return nil, fmt.Errorf("lock %s: %w", name, err)
	}
	return func() { _ = lock.Close() }, nil
}

// TryLock is Lock, but returns ErrLocked instead of waiting.
func TryLock(name string) (unlock func(), err error) {
	lock := flock.New(name)
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock %s: %w", name, err)
	}
	if !locked {
		return nil, ErrLocked
	}
	return func() { _ = lock.Close() }, nil
}

// ReadJSON decodes the file at name into value.
func ReadJSON(root *os.Root, name string, value any) error {
	content, err := root.ReadFile(name)
	if err != nil {
		return err
	}
	decoded, err := text.Decode(content) // An editor may have saved it.
	if err == nil {
		err = json.Unmarshal([]byte(decoded), value)
	}
	if err != nil {
		return &DamagedError{Name: path.Join(root.Name(), name), Cause: err}
	}
	return nil
}

// DamagedError means that a file doesn't hold the JSON that it should.
type DamagedError struct {
	Name  string
	Cause error
}

func (e *DamagedError) Error() string { return fmt.Sprintf("%s is damaged: %v", e.Name, e.Cause) }

// WriteJSON is Write for a value.
func WriteJSON(root *os.Root, name string, value any, mode os.FileMode) error {
	content, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return Write(root, name, append(content, '\n'), mode)
}

// Write replaces the file at name. After a crash or a power cut it holds either
// the old content or the new.
func Write(root *os.Root, name string, content []byte, mode os.FileMode) error {
	temporary := path.Join(path.Dir(name), "."+rand.Text()+".tmp")
	file, err := root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = Rename(root, temporary, name)
	}
	if err != nil {
		_ = root.Remove(temporary)
	}
	return err
}

// Rename moves a file over another and makes the move durable.
func Rename(root *os.Root, from, to string) error {
	if err := root.Rename(from, to); err != nil {
		return err
	}
	if runtime.GOOS == "windows" {
		return nil // Windows can't flush a directory.
	}
	dir, err := root.Open(path.Dir(to))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
