package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

type pullCommand struct {
	remoteFlags
	Items    []string `arg:"" optional:"" name:"item" help:"Files or part numbers. By default, every file that the working folder tracks."`
	Version  string   `help:"A revision's number or a version's ID, in place of the head." name:"at" placeholder:"VERSION"`
	Children bool     `help:"Also pull the heads of what the items link to, at any depth."`
	SetAside bool     `help:"Replace a modified file too, after copying it to NAME.mine-1.EXT."`
}

func (c *pullCommand) Run(ctx context.Context, std *console) error {
	if c.Version != "" && len(c.Items) != 1 {
		return usageError("--at is for one item")
	}
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	if len(c.Items) == 0 {
		return c.pullTracked(ctx, r)
	}
	return each(r.output, c.Items, func(argument string) error {
		t, err := r.find(ctx, argument)
		if err != nil {
			return err
		}
		version := t.item.Head
		if c.Version != "" {
			found, err := r.api.FindVersion(ctx, t.item.PartNumber, c.Version)
			if err != nil {
				return err
			}
			version = &found
		}
		wanted := []client.Item{{PartNumber: t.item.PartNumber, Path: t.path, Head: version}}
		return r.inFolder(t.root, func(w *workspace.Workspace) error { return c.pullAll(ctx, r, w, wanted) })
	})
}

func (c *pullCommand) pullTracked(ctx context.Context, r *remote) error {
	root, exists := r.rootFor(r.dir)
	if !exists {
		return usageError("this is not a working folder yet: name a part number or path to pull")
	}
	return r.inFolder(root, func(w *workspace.Workspace) error {
		statuses, err := w.Status(ctx)
		if err != nil {
			return err
		}
		var wanted []client.Item
		for _, status := range statuses {
			if status.Head != nil {
				wanted = append(wanted, client.Item{PartNumber: status.PartNumber, Path: status.Path, Head: status.Head})
			}
		}
		return c.pullAll(ctx, r, w, wanted)
	})
}

// pullAll puts each item's Head at its Path.
func (c *pullCommand) pullAll(ctx context.Context, r *remote, w *workspace.Workspace, items []client.Item) (err error) {
	if c.Children {
		if items, err = withChildren(ctx, r.api, items); err != nil {
			return err
		}
	}
	return each(r.output, items, func(item client.Item) error {
		if item.Head == nil {
			return &client.Error{Code: client.CodeNotFound, Message: item.PartNumber + " has no published version yet"}
		}
		result, err := w.Pull(ctx, item.Path, item.PartNumber, *item.Head, c.SetAside)
		if err != nil {
			return fmt.Errorf("%s: %w", item.PartNumber, err)
		}
		r.reportFile(result, func(path string) string { return r.shown(w, path) })
		if result.Outcome.Held() {
			return exitStatus(exitConflict)
		}
		return nil
	})
}

func withChildren(ctx context.Context, api *client.Client, items []client.Item) ([]client.Item, error) {
	listed := map[string]bool{}
	for _, item := range items {
		listed[item.PartNumber] = true
	}
	for i := 0; i < len(items); i++ {
		children, err := api.Children(ctx, items[i].PartNumber)
		if err != nil {
			return nil, err
		}
		for _, child := range children {
			if !listed[child.PartNumber] {
				listed[child.PartNumber] = true
				items = append(items, child)
			}
		}
	}
	return items, nil
}

// reportFile says what pull or sync did about a file.
func (r *remote) reportFile(result workspace.Result, shown func(path string) string) {
	file := shown(result.Path)
	if result.SetAside != "" {
		r.say("%s: copied yours to %s", file, shown(result.SetAside))
	}
	wanted := "it is no longer subscribed to"
	if result.Version != nil {
		wanted = describe(*result.Version) + " is waiting"
	}
	switch result.Outcome {
	case workspace.Downloaded:
		r.result(result, "%s: downloaded %s", file, describe(*result.Version))
	case workspace.Updated:
		r.result(result, "%s: updated to %s", file, describe(*result.Version))
	case workspace.Removed:
		r.result(result, "%s: removed, as it is no longer wanted here", file)
	case workspace.Unchanged:
		r.result(result, "%s: up to date", file)
	case workspace.Modified:
		r.result(result, "%s: left alone, as you have changed it; %s", file, wanted)
		r.note("  Send your work with: lockstep push %[1]s   Or start again with: lockstep pull --set-aside %[1]s", quote(file))
	case workspace.Locked:
		r.result(result, "%s: left alone, as you hold a lock on it; %s", file, wanted)
	case workspace.Open:
		r.result(result, "%s: left alone, as it is open in an editor; %s", file, wanted)
	case workspace.Failed:
		r.result(result, "%s: failed: %s", result.PartNumber, result.Problem)
	}
}

func describe(v client.Version) string {
	return fmt.Sprintf("%s (%s) by %s", v, words(cmp.Or(v.Status, v.Context)), v.Author.Name)
}
