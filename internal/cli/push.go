package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

// sendFlags are what push and commit share.
type sendFlags struct {
	remoteFlags
	Files    []string `arg:"" name:"file" help:"Files to send. A directory stands for the files in it, less hidden, backup and lock files."`
	Part     string   `help:"The part number, for a file that has none yet. By default, its name without the extension." placeholder:"NUMBER"`
	Project  []string `help:"Project tags for a new item." placeholder:"TAG"`
	Category string   `help:"The category of a new item."`
	Base     string   `help:"The version that the file came from, where the folder has no record of it or a wrong one." placeholder:"VERSION"`
}

type pushCommand struct {
	sendFlags
	Context string `help:"What you are leaving: ${enum}. Closing one releases your lock of that level." enum:"manual,sketch-close,body-close,assembly-close,autosave" default:"manual"`
	Merge   bool   `help:"If a colleague has published since, merge the two FreeCAD files." default:"true" negatable:""`
	Lock    string `help:"The lock under which the work was done. By default, your newest of the level that you close." placeholder:"ID"`
}

func (c *pushCommand) Run(ctx context.Context, std *console) error {
	return c.send(ctx, std, workspace.Push{Checkpoint: client.Checkpoint{Context: enum(c.Context), SessionID: c.Lock, Merge: c.Merge}})
}

type commitCommand struct {
	sendFlags
	Message string `help:"What changed." short:"m"`
	Status  string `help:"The revision's status: ${enum}." enum:"draft,review,released" default:"draft"`
}

func (c *commitCommand) Run(ctx context.Context, std *console) error {
	return c.send(ctx, std, workspace.Push{Revision: &client.Revision{Status: enum(c.Status), Comment: c.Message}})
}

func (f sendFlags) send(ctx context.Context, std *console, push workspace.Push) error {
	r, err := f.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	push.Item = client.NewItem{PartNumber: f.Part, Category: f.Category, Projects: f.Project}
	push.Base = f.Base

	return each(r.output, f.Files, func(argument string) error {
		abs := r.abs(argument)
		info, err := os.Stat(abs)
		if err != nil {
			return err
		}
		if (f.Part != "" || f.Base != "") && (info.IsDir() || len(f.Files) > 1) {
			return usageError("--part and --base are for one file")
		}
		dir := abs
		if !info.IsDir() {
			dir = filepath.Dir(abs)
		}
		root, _ := r.rootFor(dir)
		return r.inFolder(root, func(w *workspace.Workspace) error {
			paths := []string{pathIn(root, abs)}
			if info.IsDir() {
				if paths, err = w.Folder.List(paths[0]); err != nil {
					return err
				}
			}
			return each(r.output, paths, func(path string) error {
				push.Path = path
				pushed, err := w.Push(ctx, push)
				if err != nil {
					return fmt.Errorf("%s: %w", r.shown(w, path), err)
				}
				return r.reportPush(r.shown(w, path), pushed)
			})
		})
	})
}
