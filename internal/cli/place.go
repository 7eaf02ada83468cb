package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

// abs resolves a path from the command line.
func (r *remote) abs(name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(r.dir, name)
}

// shown returns a working folder's path as the user would type it from here.
func (r *remote) shown(w *workspace.Workspace, path string) string {
	abs := w.Folder.Abs(path)
	relative, err := filepath.Rel(r.dir, abs)
	switch {
	case err != nil || strings.Count(relative, "..") > 2:
		return abs
	case strings.HasPrefix(relative, "-"):
		return "." + string(filepath.Separator) + relative
	}
	return relative
}

// rootFor returns the working folder that the directory dir is in, or is to be in.
func (r *remote) rootFor(dir string) (root string, exists bool) {
	if root, found := folder.Find(dir); found {
		return root, true
	}
	if below, err := filepath.Rel(r.dir, dir); err == nil && filepath.IsLocal(below) {
		return r.dir, false
	}
	return dir, false
}

// inFolder runs use with the working folder at root, which it makes if need be.
func (r *remote) inFolder(root string, use func(*workspace.Workspace) error) error {
	f, err := folder.Open(root, r.login.AccountID)
	if err != nil {
		return err
	}
	defer f.Close() // it saves only a cache
	return use(&workspace.Workspace{API: r.api, Folder: f, WorkstationID: r.login.WorkstationID})
}

func pathIn(root, abs string) string {
	relative, _ := filepath.Rel(root, abs) // abs is below root
	return filepath.ToSlash(relative)
}

// target is an item that an argument names, and its place in a working folder.
type target struct {
	item *client.Item
	root string
	path string
	// file is set if the working folder exists and has the item's file.
	file folder.File
}

// find takes an argument for a file of a working folder, else for a part number,
// else for an item's path. It makes no working folder.
func (r *remote) find(ctx context.Context, argument string) (t target, err error) {
	abs := r.abs(argument)
	root, rootExists := r.rootFor(filepath.Dir(abs))
	t = target{root: root, path: pathIn(root, abs)}
	if t.file, err = r.stat(ctx, t, rootExists); err != nil {
		return t, err
	}
	if part := t.file.Record.PartNumber; part != "" {
		t.item, err = r.api.Item(ctx, part)
	} else if t.item, err = r.api.Item(ctx, argument); t.item != nil {
		t.root, rootExists = r.rootFor(r.dir)
		t.path = t.item.Path
		if t.file, err = r.stat(ctx, t, rootExists); err != nil {
			return t, err
		}
	} else if err == nil {
		if t.item, err = r.api.ItemByPath(ctx, t.path); t.item != nil && !t.file.Exists() {
			t.path = t.item.Path // in its own letter case
		}
	}
	if t.item == nil && err == nil {
		message := fmt.Sprintf("no item has the part number or path %q", argument)
		if info, err := os.Stat(abs); err == nil && !info.IsDir() {
			message += ". Create it with: lockstep push " + quote(argument)
		}
		return t, &client.Error{Code: client.CodeNotFound, Message: message}
	}
	return t, err
}

// stat returns the zero File where there is no working folder, or no file can be.
func (r *remote) stat(ctx context.Context, t target, rootExists bool) (file folder.File, err error) {
	if !rootExists {
		return file, nil
	}
	err = r.inFolder(t.root, func(w *workspace.Workspace) error {
		file, err = w.Folder.Stat(ctx, t.path)
		return err
	})
	if _, refused := errors.AsType[*folder.NameError](err); refused {
		return file, nil
	}
	return file, err
}
