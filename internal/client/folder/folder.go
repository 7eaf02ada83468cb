// Package folder keeps a working folder: the user's files, and a record of the
// version that each came from. It knows no server. docs/cli.md gives the format.
//
// Paths are relative to the folder, with forward slashes. Files are reached
// through an os.Root, so neither a path nor a symbolic link leads outside.
package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lockstep/lockstep/internal/client/disk"
)

const (
	stateDir   = ".lockstep"
	markerFile = stateDir + "/folder.json"
	recordsDir = stateDir + "/files"
	tmpDir     = stateDir + "/tmp"

	format = 1
)

type marker struct {
	Format    int    `json:"format"`
	AccountID string `json:"accountId"`
}

// Folder is an open working folder. Any number of processes may have it open,
// but one Folder is for one goroutine.
type Folder struct {
	root   *os.Root
	names  map[string]map[string]string // by directory, then by folded name
	hashes *hashCache
}

// Find returns the working folder that the absolute path dir is in.
func Find(dir string) (root string, found bool) {
	for {
		if info, err := os.Stat(filepath.Join(dir, stateDir)); err == nil && info.IsDir() {
			return dir, true
		}
		if dir == filepath.Dir(dir) {
			return "", false
		}
		dir = filepath.Dir(dir)
	}
}

// Open opens dir as a working folder of an account, and makes it one if need be.
func Open(dir, accountID string) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	if err := claim(root, accountID); err != nil {
		return nil, errors.Join(err, root.Close())
	}
	return &Folder{root: root, names: map[string]map[string]string{}, hashes: loadHashCache(root)}, nil
}

func claim(root *os.Root, accountID string) error {
	if err := errors.Join(root.MkdirAll(recordsDir, 0o777), root.MkdirAll(tmpDir, 0o777)); err != nil {
		return err
	}
	var found marker
	err := disk.ReadJSON(root, markerFile, &found)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return disk.WriteJSON(root, markerFile, marker{format, accountID}, 0o666)
	case err != nil:
		return err
	case found.Format > format:
		return fmt.Errorf("%s was set up by a newer Lockstep: upgrade this one", root.Name())
	case found.AccountID != accountID:
		return fmt.Errorf("%s belongs to another account: sign in to that one, or delete its %s folder to start afresh",
			root.Name(), stateDir)
	}
	return nil
}

// Close saves what was learnt about the files' hashes.
func (f *Folder) Close() error {
	return errors.Join(f.hashes.save(f.root), f.root.Close())
}

// Abs returns a path as the operating system knows it.
func (f *Folder) Abs(name string) string {
	return filepath.Join(f.root.Name(), filepath.FromSlash(name))
}

// locked runs change while no other client changes a record or replaces a file.
func (f *Folder) locked(ctx context.Context, change func() error) error {
	unlock, err := disk.Lock(ctx, f.Abs(stateDir+"/lock"))
	if err != nil {
		return err
	}
	defer unlock()
	return change()
}
