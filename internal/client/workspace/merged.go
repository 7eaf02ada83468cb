package workspace

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

// bringMerged replaces the file that was sent by the merged one. Until then the
// record names the server's copy of what was sent. So if the file is open or has
// been saved again, it stays, and its next push merges just the later edits.
func (w *Workspace) bringMerged(ctx context.Context, sent folder.File, pushed *Pushed) (err error) {
	record := recordOf(sent, pushed.PartNumber, client.Version{ID: pushed.Version.Merge.PushedID, File: client.File{Hash: sent.Hash}})
	if err := w.Folder.Advance(ctx, sent, record); err != nil {
		return err
	}
	sent.Record = record
	if pushed.Local, err = w.install(ctx, sent, pushed.PartNumber, *pushed.Version); err != nil {
		return fmt.Errorf("it was merged and published, but the merged file must still be pulled: %w", err)
	}
	if pushed.Local != Updated {
		return nil
	}
	return w.rememberUnmerged(ctx, sent)
}

// rememberUnmerged notes how to tell the merged file from the one that it replaced.
func (w *Workspace) rememberUnmerged(ctx context.Context, replaced folder.File) error {
	file, content, err := w.Folder.Read(ctx, replaced.Path)
	if err != nil {
		return err
	}
	defer content.Close()
	marks, _ := marksOf(content)
	if len(marks) == 0 || file.Modified() {
		return nil
	}
	record := file.Record
	record.Unmerged = folder.Unmerged{Base: replaced.Record.Base, Mark: marks[len(marks)-1]}
	return w.Folder.Advance(ctx, file, record)
}

// noticeUnmerged gives a file its true base if an editor that still showed the
// unmerged document has saved it over the merged one. Taken for an edit of the
// merged file, it would remove the colleague's work.
func (w *Workspace) noticeUnmerged(ctx context.Context, file folder.File, content *os.File) (folder.File, error) {
	unmerged := file.Record.Unmerged
	if unmerged.Mark == "" || !file.Modified() {
		return file, nil
	}
	if marks, readable := marksOf(content); !readable || slices.Contains(marks, unmerged.Mark) {
		return file, nil
	}
	seen := file
	file.Record.Base, file.Record.Unmerged = unmerged.Base, folder.Unmerged{}
	return file, w.Folder.Advance(ctx, seen, file.Record)
}

func marksOf(content *os.File) (marks []string, readable bool) {
	info, err := content.Stat()
	if err == nil {
		marks, err = merge.Marks(io.NewSectionReader(content, 0, info.Size()))
	}
	return marks, err == nil
}
