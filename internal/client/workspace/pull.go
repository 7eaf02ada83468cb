package workspace

import (
	"context"

	"github.com/lockstep/lockstep/internal/client"
)

// Pull puts a version of an item at a path. A modified file stays, unless
// setAside is true: it is then copied to a new name first.
func (w *Workspace) Pull(ctx context.Context, path, partNumber string, version client.Version, setAside bool) (Result, error) {
	result := Result{Path: path, PartNumber: partNumber, Version: &version, Outcome: Unchanged}
	file, err := w.Folder.Stat(ctx, path)
	if err == nil {
		err = checkOwner(file, partNumber)
	}
	if err == nil && file.Hash != version.File.Hash && file.Record.Hash != version.File.Hash {
		file, err = w.noticeLost(ctx, file)
	}
	switch {
	case err != nil:
		return result, err
	case file.Hash == version.File.Hash:
		return result, w.Adopt(ctx, file, partNumber, version)
	case file.Modified() && !setAside && file.Record.Hash == version.File.Hash:
		return result, nil // the edits are on top of that version
	case file.Modified() && !setAside:
		result.Outcome = Modified
		return result, nil
	case w.Folder.IsOpen(path):
		result.Outcome = Open
		return result, nil
	case file.Modified():
		if result.SetAside, err = w.Folder.CopyAside(path); err != nil {
			return result, err
		}
	}
	result.Outcome, err = w.install(ctx, file, partNumber, version)
	return result, err
}
