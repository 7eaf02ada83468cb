package workspace

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// storeAttempts is how often a push is tried when the connection fails.
const storeAttempts = 3

// Push is a local file to send, as a checkpoint or, if Revision is set, as that.
type Push struct {
	Path string
	// Item has the part number to use if the file has none yet, and the tags for a new item.
	Item client.NewItem
	// Base, a version's ID or number, overrides where the record says that the file came from.
	Base string

	Checkpoint client.Checkpoint
	Revision   *client.Revision
}

// Pushed is what became of a Push.
type Pushed struct {
	Path       string `json:"path"`
	PartNumber string `json:"partNumber"`
	Created    bool   `json:"created,omitempty"`
	// Unchanged means that the file holds nothing new, so it was not sent.
	Unchanged bool `json:"unchanged,omitempty"`
	client.Stored
	// Local is what became of the local file after a merge.
	Local Outcome `json:"local,omitempty"`
	// Refusal is set if the file conflicts with someone's work. It is STALE with
	// no Version if nothing was sent, as the file's base is unknown.
	Refusal *client.Error `json:"refusal,omitempty"`
	// Head is the item's head, where that is not the version pushed.
	Head *client.Version `json:"head,omitempty"`
}

// Push sends a file, and creates its item if there is none.
func (w *Workspace) Push(ctx context.Context, push Push) (Pushed, error) {
	pushed := Pushed{Path: push.Path}
	file, content, err := w.Folder.Read(ctx, push.Path)
	if err != nil {
		return pushed, err
	}
	defer content.Close()
	if file, err = w.noticeUnmerged(ctx, file, content); err != nil {
		return pushed, err
	}

	item, created, err := w.itemFor(ctx, file, push.Item)
	if err != nil {
		return pushed, err
	}
	pushed.PartNumber, pushed.Created = item.PartNumber, created
	if err := w.givePath(ctx, item, file); err != nil {
		return pushed, err
	}
	if item.Head != nil && item.Head.File.Hash == file.Hash {
		if err := w.Adopt(ctx, file, item.PartNumber, *item.Head); err != nil {
			return pushed, err
		}
		file.Record = recordOf(file, item.PartNumber, *item.Head)
	}
	if item.Head == nil || item.Head.File.Hash != file.Record.Hash {
		if file, err = w.noticeLost(ctx, file); err != nil {
			return pushed, err
		}
	}
	if !file.Modified() && push.Base == "" && push.Revision == nil && push.Checkpoint.Context == "MANUAL" && item.Head != nil {
		pushed.Unchanged = true
		if item.Head.File.Hash != file.Hash {
			pushed.Head = item.Head
		}
		return pushed, nil
	}

	base, err := w.baseFor(ctx, file, item, push.Base)
	if err != nil {
		return pushed, err
	}
	if base == "" && item.Head != nil {
		// With no base the server would take the file, whatever work the head holds.
		pushed.Head = item.Head
		pushed.Refusal = &client.Error{Code: client.CodeStale, Message: fmt.Sprintf(
			"%s already has versions, and there is no record of which one this file came from.", item.PartNumber)}
		return pushed, nil
	}

	change := client.Change{
		PartNumber: item.PartNumber, FileHash: file.Hash, WorkstationID: w.WorkstationID,
		BaseVersionID: base, ExactBase: true, IdempotencyKey: rand.Text(),
	}
	push.Checkpoint.SessionID = cmp.Or(push.Checkpoint.SessionID, w.lockClosedBy(push.Checkpoint.Context, item))
	sending := file.Record
	sending.PartNumber, sending.Sent = item.PartNumber, file.Hash
	if err := w.Folder.Advance(ctx, file, sending); err != nil {
		return pushed, err
	}
	pushed.Stored, err = w.store(ctx, push, change, content)
	if refusal, ok := errors.AsType[*client.Error](err); ok && pushed.Version != nil {
		pushed.Refusal = refusal
	} else if err != nil {
		return pushed, err
	}
	return pushed, w.settle(ctx, file, &pushed)
}

func (w *Workspace) baseFor(ctx context.Context, file folder.File, item *client.Item, named string) (string, error) {
	if named == "" {
		return BaseOf(file, item), nil
	}
	version, err := w.API.FindVersion(ctx, item.PartNumber, named)
	return version.ID, err
}

// store uploads and pushes. The idempotency key makes it safe to try again.
func (w *Workspace) store(ctx context.Context, push Push, change client.Change, content io.ReadSeeker) (client.Stored, error) {
	once := func() (client.Stored, error) {
		if err := w.API.Upload(ctx, push.Path, change.FileHash, content); err != nil {
			return client.Stored{}, err
		}
		if push.Revision != nil {
			return w.API.Commit(ctx, change, *push.Revision)
		}
		return w.API.Push(ctx, change, push.Checkpoint)
	}
	var backoff client.Backoff
	for attempt := 1; ; attempt++ {
		stored, err := once()
		if attempt == storeAttempts || !client.Temporary(err) || backoff.Wait(ctx) != nil {
			return stored, err
		}
	}
}

// settle brings the folder up to date with the server's answer.
func (w *Workspace) settle(ctx context.Context, sent folder.File, pushed *Pushed) error {
	switch {
	case pushed.Merged:
		return w.bringMerged(ctx, sent, pushed)
	case pushed.Version.Published():
		return w.Folder.Advance(ctx, sent, recordOf(sent, pushed.PartNumber, *pushed.Version))
	case pushed.Refusal != nil || pushed.Version.State == "RECOVERY":
		item, err := w.API.Item(ctx, pushed.PartNumber)
		if err != nil {
			return err
		}
		if item != nil {
			pushed.Head = item.Head
		}
	}
	answered := sent.Record
	answered.PartNumber, answered.Sent = pushed.PartNumber, ""
	return w.Folder.Advance(ctx, sent, answered)
}

var levelClosedBy = map[string]string{"SKETCH_CLOSE": "SKETCH", "BODY_CLOSE": "PARTDESIGN", "ASSEMBLY_CLOSE": "ASSEMBLY"}

// lockClosedBy returns this workstation's newest lock of the level that a context leaves.
func (w *Workspace) lockClosedBy(checkpointContext string, item *client.Item) (id string) {
	for _, lock := range item.Locks {
		if lock.Workstation.ID == w.WorkstationID && lock.ContextLevel == levelClosedBy[checkpointContext] {
			id = lock.ID
		}
	}
	return id
}
