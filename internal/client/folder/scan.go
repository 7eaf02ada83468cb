package folder

import (
	"context"
	"io/fs"
	"strings"
)

// Tracked returns the files that have a record, missing ones included. A file
// that can't be read is in the list as modified, so that it is left alone.
func (f *Folder) Tracked(ctx context.Context) ([]File, error) {
	hashOrUnknown := func(name string) (string, error) {
		hash, err := f.cachedHash(name)
		if err != nil {
			hash = unknownHash
		}
		return hash, nil
	}
	var files []File
	err := fs.WalkDir(f.root.FS(), recordsDir, func(record string, entry fs.DirEntry, err error) error {
		name, isRecord := strings.CutSuffix(strings.TrimPrefix(record, recordsDir+"/"), ".json")
		if err != nil || entry.IsDir() || !isRecord {
			return err
		}
		return f.locked(ctx, func() error {
			file, err := f.stat(name, hashOrUnknown)
			if file.Record.PartNumber != "" {
				files = append(files, file)
			}
			return err
		})
	})
	return files, err
}

// unknownHash has the form of a hash, and is that of no version.
var unknownHash = strings.Repeat("0", 64)

// List returns the files at or below a path, less backup and lock files, hidden
// files and other working folders.
func (f *Folder) List(below string) ([]string, error) {
	var names []string
	err := fs.WalkDir(f.root.FS(), below, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		hidden := name != below && strings.HasPrefix(entry.Name(), ".")
		switch {
		case entry.IsDir() && name != below && (hidden || f.exists(name+"/"+stateDir)):
			return fs.SkipDir
		case entry.Type().IsRegular() && !hidden && !Ignored(name):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}
