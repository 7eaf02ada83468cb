package workspace

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// noticeLost forgets where a file came from if the server has never had that
// version, as after it was restored from a backup. The file may be the only
// copy, and with no base it counts as modified, so nothing replaces it.
func (w *Workspace) noticeLost(ctx context.Context, file folder.File) (folder.File, error) {
	if !file.Exists() || file.Record.VersionID == "" {
		return file, nil
	}
	if known, err := w.API.HasHadVersion(ctx, file.Record.PartNumber, file.Record.VersionID); err != nil || known {
		return file, err
	}
	seen := file
	file.Record.Base, file.Record.Unmerged = folder.Base{}, folder.Unmerged{}
	return file, w.Folder.Advance(ctx, seen, file.Record)
}

// reportKnown reports files, less those of items that a restore has lost, which would have all the others refused.
func (w *Workspace) reportKnown(ctx context.Context, files []client.LocalFile) error {
	err := w.API.Report(ctx, w.WorkstationID, files)
	if client.Code(err) != client.CodeNotFound {
		return err
	}
	var known []client.LocalFile
	for some := range slices.Chunk(files, statusBatch) {
		var parts []string
		for _, file := range some {
			parts = append(parts, file.PartNumber)
		}
		items, err := w.API.Items(ctx, parts)
		if err != nil {
			return err
		}
		for i, item := range items {
			if item != nil {
				known = append(known, some[i])
			}
		}
	}
	if len(known) == len(files) {
		return err
	}
	return w.API.Report(ctx, w.WorkstationID, known)
}
