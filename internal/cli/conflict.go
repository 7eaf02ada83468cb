package cli

import (
	"context"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

type publishCommand struct {
	remoteFlags
	Copy string `arg:"" help:"The ID of a conflict or recovery copy."`
	Over string `required:"" help:"The ID of the head that it replaces. If the head has moved again, nothing happens." placeholder:"HEAD"`
}

func (c *publishCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	published, err := r.api.Publish(ctx, c.Copy, c.Over)
	if err != nil {
		return err
	}
	r.result(published, "%s: published %s over %s", published.Item.PartNumber, published, c.Over)
	return r.adoptHere(ctx, published)
}

// adoptHere lets the local file that a version was made from take it as its base.
func (r *remote) adoptHere(ctx context.Context, version client.Version) error {
	root, exists := r.rootFor(r.dir)
	if !exists {
		return nil
	}
	return r.inFolder(root, func(w *workspace.Workspace) error {
		files, err := w.Folder.Tracked(ctx)
		for _, file := range files {
			if file.Record.PartNumber == version.Item.PartNumber && file.Hash == version.File.Hash {
				return w.Adopt(ctx, file, file.Record.PartNumber, version)
			}
		}
		return err
	})
}

type discardCommand struct {
	remoteFlags
	Copies []string `arg:"" name:"checkpoint" help:"The IDs of conflict copies, recovery copies or other checkpoints."`
}

func (c *discardCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connect(std)
	if err != nil {
		return err
	}
	return each(r.output, c.Copies, func(id string) error {
		if err := r.api.DeleteCheckpoint(ctx, id); err != nil {
			return err
		}
		r.result(map[string]string{"deletedId": id}, "Deleted %s from the server.", id)
		return nil
	})
}
