package blob

import (
	"context"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Pause is a lock file that keeps the sweep from removing any bytes, in every
// process that uses it. The system releases it when its holder dies.
type Pause string

// PauseIn returns a data folder's pause.
func PauseIn(dataFolder string) Pause { return Pause(filepath.Join(dataFolder, "sweep.lock")) }

// Hold waits for the running sweeps to end. Later ones remove nothing until resume is called.
func (p Pause) Hold(ctx context.Context) (resume func(), err error) {
	lock := flock.New(string(p))
	if _, err := lock.TryLockContext(ctx, 50*time.Millisecond); err != nil {
		return nil, err
	}
	return func() { _ = lock.Close() }, nil
}

func (p Pause) unlessHeld(sweep func() error) error {
	if p == "" {
		return sweep()
	}
	lock := flock.New(string(p))
	defer lock.Close()
	if free, err := lock.TryRLock(); !free {
		return err
	}
	return sweep()
}
