// Package workspace moves files between a working folder and the server: push,
// pull, status and sync. No step of it overwrites or deletes a modified file.
package workspace

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// Workspace is a working folder on a workstation.
type Workspace struct {
	API           *client.Client
	Folder        *folder.Folder
	WorkstationID string
}

// Outcome is what happened to a file.
type Outcome string

// The outcomes. With the last four, the file was left as it is.
const (
	Downloaded Outcome = "downloaded"
	Updated    Outcome = "updated"
	Removed    Outcome = "removed"
	Unchanged  Outcome = "unchanged"

	Modified Outcome = "modified" // it has work that the server doesn't
	Locked   Outcome = "locked"   // this workstation holds a lock on it
	Open     Outcome = "open"     // an editor has it open
	Failed   Outcome = "failed"   // Result.Problem says why
)

// Held reports whether the file should have changed, and was left for the user's sake.
func (o Outcome) Held() bool { return o == Modified || o == Locked || o == Open }

// Result is what pull or sync did about one file.
type Result struct {
	Path       string          `json:"path"`
	PartNumber string          `json:"partNumber"`
	Outcome    Outcome         `json:"outcome"`
	Version    *client.Version `json:"version,omitempty"`
	SetAside   string          `json:"setAside,omitempty"`
	Problem    string          `json:"problem,omitempty"`
}

// ItemAt returns the item that a file belongs to, or nil.
func (w *Workspace) ItemAt(ctx context.Context, file folder.File) (*client.Item, error) {
	if file.Record.PartNumber != "" {
		return w.API.Item(ctx, file.Record.PartNumber)
	}
	return w.API.ItemByPath(ctx, file.Path)
}

// BaseOf returns the ID of the version that a file came from, or "" if that is
// unknown. A head with the same bytes stands for it: the recorded checkpoint may
// have become a revision, or a push may have been cut off before its record.
func BaseOf(file folder.File, item *client.Item) string {
	if head := item.Head; head != nil && (head.File.Hash == file.Record.Hash || head.File.Hash == file.Hash) {
		return head.ID
	}
	return file.Record.VersionID
}

// Adopt records that a file came from a version.
func (w *Workspace) Adopt(ctx context.Context, file folder.File, partNumber string, version client.Version) error {
	if record := recordOf(file, partNumber, version); record != file.Record {
		return w.Folder.Advance(ctx, file, record)
	}
	return nil
}

func recordOf(file folder.File, partNumber string, version client.Version) folder.Record {
	record := folder.Record{
		PartNumber: partNumber,
		Base:       folder.Base{VersionID: version.ID, Hash: version.File.Hash},
		Synced:     file.Record.Synced,
	}
	if record.Hash == file.Record.Hash {
		record.Unmerged = file.Record.Unmerged
	}
	return record
}

// install replaces a file by a version, if the file is still as it was seen.
func (w *Workspace) install(ctx context.Context, seen folder.File, partNumber string, version client.Version) (Outcome, error) {
	err := w.Folder.Install(ctx, seen, recordOf(seen, partNumber, version), func(out io.Writer, offset int64) error {
		return w.API.Download(ctx, seen.Path, version.File, out, offset)
	})
	if seen.Exists() {
		return outcomeOf(Updated, err)
	}
	return outcomeOf(Downloaded, err)
}

func outcomeOf(success Outcome, err error) (Outcome, error) {
	switch {
	case errors.Is(err, folder.ErrOpen):
		return Open, nil
	case errors.Is(err, folder.ErrChanged):
		return Modified, nil
	case err != nil:
		return Failed, err
	}
	return success, nil
}

// checkOwner refuses a path that holds the file of another item.
func checkOwner(file folder.File, partNumber string) error {
	if other := file.Record.PartNumber; file.Exists() && other != "" && other != partNumber {
		return fmt.Errorf("%s is the file of another item, %s: move it away first", file.Path, other)
	}
	return nil
}
