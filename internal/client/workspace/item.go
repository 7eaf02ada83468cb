package workspace

import (
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// itemFor finds the item that a file is pushed to, or creates it.
func (w *Workspace) itemFor(ctx context.Context, file folder.File, fresh client.NewItem) (item *client.Item, created bool, err error) {
	named := fresh.PartNumber != ""
	if named {
		if item, err = w.API.Item(ctx, fresh.PartNumber); err == nil && item != nil {
			err = checkOwner(file, item.PartNumber)
		} else if err == nil {
			err = checkOwner(file, fresh.PartNumber)
		}
	} else {
		item, err = w.ItemAt(ctx, file)
		name := path.Base(file.Path)
		fresh.PartNumber = strings.TrimSuffix(name, path.Ext(name))
	}
	if item != nil || err != nil {
		return item, false, err
	}

	fresh.Path = file.Path
	item, err = w.API.CreateItem(ctx, fresh)
	if client.Code(err) != client.CodeAlreadyExists || named {
		return item, err == nil, err
	}

	// Someone has just created it, or did so without giving it a path.
	if item, err = w.API.Item(ctx, fresh.PartNumber); err != nil {
		return nil, false, err
	}
	if item != nil && (item.Path == file.Path || item.Path == item.PartNumber) {
		return item, false, nil
	}
	return nil, false, &client.Error{Code: client.CodeAlreadyExists, Message: fmt.Sprintf(
		"the part number %s belongs to a file at another path. Name this file's item with --part: "+
			"a new part number, or that one if it is the same part", fresh.PartNumber)}
}

// givePath moves an item that was created without a path to where its first file
// is. Otherwise colleagues would get that under the bare part number, and links to it would break.
func (w *Workspace) givePath(ctx context.Context, item *client.Item, file folder.File) error {
	if item.Head != nil || item.Path != item.PartNumber || item.Path == file.Path {
		return nil
	}
	return w.API.MoveItem(ctx, item.ID, file.Path)
}
