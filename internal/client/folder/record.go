package folder

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"

	"github.com/lockstep/lockstep/internal/client/disk"
)

// Base is the version that a local file came from.
type Base struct {
	VersionID string `json:"versionId"`
	Hash      string `json:"hash"`
}

// Record ties a local file to an item.
type Record struct {
	PartNumber string `json:"partNumber"`
	Base
	// Synced marks a file that sync brought, and so may take away again.
	Synced bool `json:"synced,omitempty"`
	// Sent is the hash of a push that has had no answer, and may have been published.
	Sent string `json:"sent,omitempty"`
	// Unmerged is set while the file comes from a merge of this folder's own push.
	Unmerged Unmerged `json:"unmerged,omitzero"`
}

// Unmerged is the pushed file that a merged one replaced, and that an editor may still show.
type Unmerged struct {
	Base
	// Mark is in the merged file and in all that is saved from it.
	Mark string `json:"mark"`
}

type storedRecord struct {
	Record
	// Incoming is set while the file is being replaced.
	Incoming *Base `json:"incoming,omitempty"`
}

// File is what is at a path, and what its record says.
type File struct {
	Path   string
	Hash   string // of the content; empty if there is no such file
	Record Record // zero if there is none
}

// Exists reports whether there is a file at the path.
func (f File) Exists() bool { return f.Hash != "" }

// Modified reports whether the file holds work that its version doesn't.
func (f File) Modified() bool { return f.Exists() && f.Hash != f.Record.Hash }

// Stat reads a file and its record. Neither need exist.
func (f *Folder) Stat(ctx context.Context, name string) (file File, err error) {
	if err := CheckPath(name); err != nil {
		return File{}, err
	}
	err = f.locked(ctx, func() error {
		file, err = f.stat(name, f.hash)
		return err
	})
	return file, err
}

// Read opens a file together with the record that was true of it at that moment.
func (f *Folder) Read(ctx context.Context, name string) (file File, content *os.File, err error) {
	if err := CheckPath(name); err != nil {
		return File{}, nil, err
	}
	err = f.locked(ctx, func() error {
		if file, err = f.stat(name, f.hash); err != nil {
			return err
		}
		content, err = f.root.Open(name)
		return err
	})
	return file, content, err
}

// Advance gives a file a new record, unless another client has changed the
// record since seen was read.
func (f *Folder) Advance(ctx context.Context, seen File, record Record) error {
	return f.locked(ctx, func() error {
		now, err := f.stat(seen.Path, f.cachedHash)
		if err != nil || now.Record.Base != seen.Record.Base {
			return err
		}
		return f.writeRecord(seen.Path, storedRecord{Record: record})
	})
}

// stat needs the lock, as it finishes a replacement that a crash cut short.
func (f *Folder) stat(name string, hashOf func(name string) (string, error)) (File, error) {
	hash, err := hashOf(name)
	if err != nil {
		return File{}, err
	}
	var stored storedRecord
	err = disk.ReadJSON(f.root, recordPath(name), &stored)
	if _, damaged := errors.AsType[*disk.DamagedError](err); damaged || errors.Is(err, fs.ErrNotExist) {
		// With no record the file counts as modified, so nothing overwrites it.
		return File{Path: name, Hash: hash}, nil
	}
	if err == nil && stored.Incoming != nil && stored.Incoming.Hash == hash {
		stored.Base = *stored.Incoming
		err = f.writeRecord(name, storedRecord{Record: stored.Record})
	}
	return File{Path: name, Hash: hash, Record: stored.Record}, err
}

func (f *Folder) writeRecord(name string, record storedRecord) error {
	if err := f.root.MkdirAll(path.Dir(recordPath(name)), 0o777); err != nil {
		return err
	}
	return disk.WriteJSON(f.root, recordPath(name), record, 0o666)
}

func recordPath(name string) string { return recordsDir + "/" + name + ".json" }
