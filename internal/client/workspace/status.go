package workspace

import (
	"cmp"
	"context"
	"slices"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// statusBatch is how many items one request asks about.
const statusBatch = 20

// State is how a local file compares with its item's head.
type State string

// The states.
const (
	StateCurrent   State = "current"
	StateModified  State = "modified"
	StateBehind    State = "behind"
	StateDiverged  State = "diverged" // modified and behind
	StateMissing   State = "missing"
	StateUntracked State = "untracked"
)

// Status is the state of one file.
type Status struct {
	Path       string          `json:"path"`
	State      State           `json:"state"`
	PartNumber string          `json:"partNumber,omitempty"`
	Head       *client.Version `json:"head,omitempty"`
	Locks      []client.Lock   `json:"editSessions,omitempty"`
}

// Status compares each file in the folder with the server, in order of path.
func (w *Workspace) Status(ctx context.Context) ([]Status, error) {
	tracked, err := w.Folder.Tracked(ctx)
	if err != nil {
		return nil, err
	}
	var statuses []Status
	known := map[string]bool{}
	for files := range slices.Chunk(tracked, statusBatch) {
		var parts []string
		for _, file := range files {
			parts = append(parts, file.Record.PartNumber)
		}
		items, err := w.API.Items(ctx, parts)
		if err != nil {
			return nil, err
		}
		for i, item := range items {
			if item == nil {
				continue
			}
			file := files[i]
			if stateOf(file, item.Head) == StateBehind {
				if file, err = w.noticeLost(ctx, file); err != nil {
					return nil, err
				}
			}
			known[file.Path] = true
			statuses = append(statuses, Status{file.Path, stateOf(file, item.Head), item.PartNumber, item.Head, item.Locks})
		}
	}

	present, err := w.Folder.List(".")
	for _, path := range present {
		if !known[path] {
			statuses = append(statuses, Status{Path: path, State: StateUntracked})
		}
	}
	slices.SortFunc(statuses, func(a, b Status) int { return cmp.Compare(a.Path, b.Path) })
	return statuses, err
}

func stateOf(file folder.File, head *client.Version) State {
	switch {
	case !file.Exists():
		return StateMissing
	case head != nil && head.File.Hash == file.Hash:
		return StateCurrent
	case head == nil || head.File.Hash == file.Record.Hash:
		return StateModified
	case file.Modified():
		return StateDiverged
	}
	return StateBehind
}
