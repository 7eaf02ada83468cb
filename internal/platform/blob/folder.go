package blob

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
)

// Folder is a Store in a local folder, on the same file system as the spool.
type Folder string

// Put implements Store.
func (f Folder) Put(_ context.Context, key string, spooled *os.File, _ int64) error {
	target := f.path(key)
	if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
		return err
	}
	// Windows cannot rename an open file.
	if err := errors.Join(spooled.Sync(), spooled.Close()); err != nil {
		return err
	}
	if err := os.Rename(spooled.Name(), target); err != nil {
		// Nor can it replace one that is being read, which has the same bytes anyway.
		if _, missing := os.Stat(target); missing != nil {
			return err
		}
	}
	// The shard, account, store and data folders may each have a new entry.
	folder := target
	for range 4 {
		folder = filepath.Dir(folder)
		if err := SyncFolder(folder); err != nil {
			return err
		}
	}
	return nil
}

// Open implements Store.
func (f Folder) Open(_ context.Context, key string) (Content, error) {
	file, err := os.Open(f.path(key))
	if err != nil {
		return nil, err
	}
	return file, nil
}

// Delete implements Store.
func (f Folder) Delete(_ context.Context, key string) error {
	if err := os.Remove(f.path(key)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (f Folder) path(key string) string {
	account, hash := path.Split(key)
	return filepath.Join(string(f), account, hash[:2], hash)
}

// SyncFolder makes a folder's entries durable.
func SyncFolder(name string) error {
	if runtime.GOOS == "windows" {
		return nil // NTFS journals its folders, and refuses to flush one.
	}
	folder, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
