package cli

import (
	"context"
	"strconv"

	"github.com/lockstep/lockstep/internal/client"
)

// itemFlags are for a command about one item.
type itemFlags struct {
	remoteFlags
	Item string `arg:"" help:"A file or part number."`
}

func (f itemFlags) open(ctx context.Context, std *console) (*remote, target, error) {
	r, err := f.connectWorkstation(ctx, std)
	if err != nil {
		return nil, target{}, err
	}
	t, err := r.find(ctx, f.Item)
	return r, t, err
}

type logCommand struct{ itemFlags }

type logEntry struct {
	client.Version
	Head  bool `json:"head"`
	Local bool `json:"local"`
}

func (c *logCommand) Run(ctx context.Context, std *console) error {
	r, t, err := c.open(ctx, std)
	if err != nil {
		return err
	}
	history, err := r.api.History(ctx, t.item.PartNumber)
	if err != nil {
		return err
	}
	entries := make([]logEntry, len(history))
	for i, v := range history {
		entries[i] = logEntry{v, t.item.Head != nil && v.ID == t.item.Head.ID, v.ID == t.file.Record.VersionID}
	}
	table(r.output, entries, t.item.PartNumber+" has no versions yet.",
		[]string{"ID", "REVISION", "STATE", "BY", "WHEN", "SIZE", "NOTE"}, logEntry.row)
	return nil
}

func (e logEntry) row() []string {
	number, state, note := "-", words(e.State), words(e.Context)
	if e.Number > 0 {
		number, state, note = strconv.Itoa(e.Number), words(e.Status), e.Comment
	}
	if e.Merge != nil {
		note = "merge of " + e.Merge.HeadID + " and " + e.Merge.PushedID
	}
	if e.Head {
		state += ", head"
	}
	if e.Local {
		state += ", local"
	}
	return []string{e.ID, number, state, e.Author.Name, when(e.CreatedAt), byteCount(e.File.Size), note}
}

type setStatusCommand struct {
	itemFlags
	Revision string `arg:"" help:"The revision's number."`
	Status   string `arg:"" help:"Its new status: ${enum}." enum:"draft,review,released,obsolete"`
}

func (c *setStatusCommand) Run(ctx context.Context, std *console) error {
	r, t, err := c.open(ctx, std)
	if err != nil {
		return err
	}
	revision, err := r.api.FindVersion(ctx, t.item.PartNumber, c.Revision)
	if err != nil {
		return err
	}
	if revision, err = r.api.SetStatus(ctx, revision.ID, enum(c.Status)); err != nil {
		return err
	}
	r.result(revision, "%s: %s is now %s", t.item.PartNumber, revision, words(revision.Status))
	return nil
}

type revertCommand struct {
	itemFlags
	Version string `arg:"" help:"A revision's number or a version's ID."`
	Message string `help:"Why." short:"m"`
}

func (c *revertCommand) Run(ctx context.Context, std *console) error {
	r, t, err := c.open(ctx, std)
	if err != nil {
		return err
	}
	old, err := r.api.FindVersion(ctx, t.item.PartNumber, c.Version)
	if err != nil {
		return err
	}
	if t.item.Head == nil {
		return &client.Error{Code: client.CodeNotFound, Message: t.item.PartNumber + " has no head to replace: pull that version with --at, and commit it"}
	}
	revision, err := r.api.Restore(ctx, old.ID, t.item.Head.ID, c.Message)
	if err != nil {
		return err
	}
	r.result(revision, "%s: brought back %s as %s. Get it with: lockstep pull %s", t.item.PartNumber, old, revision, quote(c.Item))
	return nil
}
