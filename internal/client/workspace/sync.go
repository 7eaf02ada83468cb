package workspace

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// maxRounds bounds how often one sync starts over because things moved under it.
const maxRounds = 5

// Syncer brings a folder in line with its workstation's subscriptions.
//
// The server's diff says which items to look at, and which version each should
// have. Whether a file may be touched is decided here, from the file itself.
type Syncer struct {
	API           *client.Client
	WorkstationID string
	// OpenFolder opens the folder afresh for each round, as the user changes it in between.
	OpenFolder func() (*folder.Folder, error)
	// OnResult is told of each file that changed, and once of each that can't.
	OnResult func(Result)

	reported   map[string]client.LocalFile // what the server knows, by part number
	stuck      map[string]Result           // by path
	unresolved []string
}

// Unresolved returns the part numbers that, at the last thorough sync, were
// subscribed to but had no version that fits the policy.
func (s *Syncer) Unresolved() []string { return s.unresolved }

// Sync does all that can be done now, and returns the files that are left.
// A thorough sync assumes nothing about what the server knows of the folder.
func (s *Syncer) Sync(ctx context.Context, thorough bool) ([]Result, error) {
	for range maxRounds {
		again, err := s.round(ctx, thorough)
		if err != nil {
			s.reported = nil
			return nil, err
		}
		if !again {
			break
		}
	}
	return slices.Collect(maps.Values(s.stuck)), nil
}

// round is one report and one walk through the diff.
type round struct {
	Workspace
	syncer *Syncer
	local  map[string][]folder.File // as reported, by part number; several if an item has moved
	stuck  map[string]Result
	again  bool
}

func (s *Syncer) round(ctx context.Context, thorough bool) (again bool, err error) {
	f, err := s.OpenFolder()
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, f.Tidy(), f.Close()) }()

	r := &round{
		Workspace: Workspace{API: s.API, Folder: f, WorkstationID: s.WorkstationID},
		syncer:    s, local: map[string][]folder.File{}, stuck: map[string]Result{},
	}
	if err := r.report(ctx, thorough || s.reported == nil); err != nil {
		return false, err
	}
	if err := s.API.Diff(ctx, s.WorkstationID, func(batch []client.Wanted) error { return r.applyAll(ctx, batch) }); err != nil {
		return false, err
	}
	s.stuck = r.stuck
	return r.again, nil
}

// report tells the server what has changed in the folder since it was last told.
func (r *round) report(ctx context.Context, thorough bool) error {
	tracked, err := r.Folder.Tracked(ctx)
	if err != nil {
		return err
	}
	now := map[string]client.LocalFile{}
	for part := range r.syncer.reported {
		now[part] = client.LocalFile{PartNumber: part}
	}
	for _, file := range tracked {
		part := file.Record.PartNumber
		r.local[part] = append(r.local[part], file)
		now[part] = localFile(part, file)
	}

	// The server may remember files from another folder, or from an item's old path.
	if thorough {
		r.syncer.reported, r.syncer.unresolved = nil, nil
		resolved, err := r.API.Resolved(ctx, r.WorkstationID)
		if err != nil {
			return err
		}
		for _, wanted := range resolved {
			if part := wanted.Item.PartNumber; wanted.Version == nil {
				r.syncer.unresolved = append(r.syncer.unresolved, part)
			} else {
				now[part] = localFile(part, r.atHome(wanted.Item))
			}
		}
	}

	var changed []client.LocalFile
	for part, file := range now {
		if r.syncer.reported[part] != file {
			changed = append(changed, file)
		}
	}
	r.syncer.reported = now
	return r.reportKnown(ctx, changed)
}

func localFile(partNumber string, file folder.File) client.LocalFile {
	if !file.Exists() {
		return client.LocalFile{PartNumber: partNumber}
	}
	return client.LocalFile{PartNumber: partNumber, FileHash: file.Hash, VersionID: file.Record.VersionID}
}

// atHome returns the item's file at the item's path, as it was reported.
func (r *round) atHome(item client.Item) folder.File {
	for _, file := range r.local[item.PartNumber] {
		if file.Path == item.Path {
			return file
		}
	}
	return folder.File{}
}
