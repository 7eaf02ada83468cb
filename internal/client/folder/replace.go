package folder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/lockstep/lockstep/internal/client/disk"
)

var (
	// ErrChanged means that a file is no longer what the caller saw.
	ErrChanged = errors.New("the file was changed meanwhile")
	// ErrOpen means that an editor has the file open, and would save over its replacement.
	ErrOpen = errors.New("the file is open in an editor")
)

// Install puts a version at seen.Path in one step, provided that what is there
// is still what the caller saw.
func (f *Folder) Install(ctx context.Context, seen File, record Record, fetch Fetch) error {
	name := seen.Path
	if err := CheckPath(name); err != nil {
		return err
	}
	if err := f.checkCollision(name); err != nil {
		return err
	}
	// Partial downloads are named by their hash, so they have one writer at a time.
	unlock, err := disk.Lock(ctx, f.Abs(stateDir+"/download.lock"))
	if err != nil {
		return err
	}
	defer unlock()
	downloaded, err := f.download(record.Hash, fetch)
	if err != nil {
		return err
	}

	return f.locked(ctx, func() error {
		before, err := f.verify(seen)
		if err != nil {
			return err
		}
		if before != nil {
			if err := f.root.Chmod(downloaded, before.Mode().Perm()); err != nil {
				return err
			}
		}
		if err := f.root.MkdirAll(path.Dir(name), 0o777); err != nil {
			return err
		}
		underWay := storedRecord{Record: record, Incoming: &record.Base}
		underWay.Base = seen.Record.Base
		if err := f.writeRecord(name, underWay); err != nil {
			return err
		}
		if f.touchedSince(name, before) {
			return ErrChanged
		}
		if err := disk.Rename(f.root, downloaded, name); err != nil {
			return err
		}
		delete(f.hashes.entries, name)
		return f.writeRecord(name, storedRecord{Record: record})
	})
}

// Remove deletes a file and its record, provided that it is still what the
// caller saw, and then the folders that this leaves empty.
func (f *Folder) Remove(ctx context.Context, seen File) error {
	return f.locked(ctx, func() error {
		before, err := f.verify(seen)
		if err != nil {
			return err
		}
		if f.touchedSince(seen.Path, before) {
			return ErrChanged
		}
		for _, name := range []string{seen.Path, recordPath(seen.Path)} {
			if err := f.root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		f.removeEmpty(path.Dir(seen.Path))
		return nil
	})
}

func (f *Folder) removeEmpty(dir string) {
	if info, err := f.root.Lstat(dir); dir != "." && err == nil && info.IsDir() && f.root.Remove(dir) == nil {
		f.removeEmpty(path.Dir(dir))
	}
}

// CopyAside saves a copy of a file beside it, and returns the copy's path.
func (f *Folder) CopyAside(name string) (string, error) {
	source, err := f.root.Open(name)
	if err != nil {
		return "", err
	}
	defer source.Close()
	extension := path.Ext(name)
	for n := 1; ; n++ {
		aside := fmt.Sprintf("%s.mine-%d%s", strings.TrimSuffix(name, extension), n, extension)
		target, err := f.root.OpenFile(aside, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return "", err
		}
		_, err = io.Copy(target, source)
		return aside, errors.Join(err, target.Sync(), target.Close())
	}
}

// verify reads the file in full, and returns how it looked before that (nil if
// there is none), so that the caller can look again just before it acts.
func (f *Folder) verify(seen File) (fs.FileInfo, error) {
	if f.IsOpen(seen.Path) {
		return nil, ErrOpen
	}
	before, _ := f.root.Lstat(seen.Path)
	now, err := f.stat(seen.Path, f.hash)
	if err == nil && (now.Hash != seen.Hash || now.Record.Base != seen.Record.Base) {
		err = ErrChanged
	}
	return before, err
}

// touchedSince catches a save by a program that doesn't take the folder's lock.
func (f *Folder) touchedSince(name string, before fs.FileInfo) bool {
	now, _ := f.root.Lstat(name)
	if now == nil || before == nil {
		return now != before
	}
	return !os.SameFile(now, before) || entryFor(now, "") != entryFor(before, "")
}

// IsOpen reports whether an editor has the file open, going by the lock that
// Lockstep's add-on holds and by the lock files of SolidWorks and LibreOffice.
func (f *Folder) IsOpen(name string) bool {
	dir, base := path.Split(name)
	if f.exists(dir+"~$"+base) || f.exists(dir+".~lock."+base+"#") {
		return true
	}
	lock := recordsDir + "/" + name + ".open"
	if !f.exists(lock) {
		return false
	}
	unlock, err := disk.TryLock(f.Abs(lock))
	if err != nil {
		return true
	}
	unlock()
	return false
}
