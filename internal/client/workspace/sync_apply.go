package workspace

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/folder"
)

// applyAll carries out one batch of the diff, and tells the server what was done.
func (r *round) applyAll(ctx context.Context, batch []client.Wanted) error {
	var fetched []string
	var gone []client.LocalFile
	for _, wanted := range batch {
		part := wanted.Item.PartNumber
		inPlace, err := r.fetch(ctx, wanted)
		if err != nil {
			return err
		}
		if inPlace {
			fetched = append(fetched, wanted.Version.ID)
			r.syncer.reported[part] = client.LocalFile{PartNumber: part, FileHash: wanted.Version.File.Hash, VersionID: wanted.Version.ID}
		} else if wanted.Version != nil {
			continue
		}
		left, err := r.removeUnwanted(ctx, wanted)
		if err != nil {
			return err
		}
		if wanted.Version == nil && left == 0 {
			gone = append(gone, client.LocalFile{PartNumber: part})
			delete(r.syncer.reported, part)
		}
	}
	if err := r.API.Report(ctx, r.WorkstationID, gone); err != nil {
		return err
	}
	return r.API.Ack(ctx, r.WorkstationID, fetched)
}

// fetch reports whether the wanted version is now at its item's path.
func (r *round) fetch(ctx context.Context, wanted client.Wanted) (inPlace bool, err error) {
	if wanted.Version == nil {
		return false, nil
	}
	outcome, err := r.bring(ctx, wanted)
	inPlace = err == nil && (outcome == Downloaded || outcome == Updated || outcome == Unchanged)
	return inPlace, r.note(ctx, Result{Path: wanted.Item.Path, PartNumber: wanted.Item.PartNumber, Version: wanted.Version, Outcome: outcome}, err)
}

// skipped is the outcome for a file that needs neither a change nor a word.
const skipped Outcome = ""

func (r *round) bring(ctx context.Context, wanted client.Wanted) (Outcome, error) {
	item, version := wanted.Item, *wanted.Version
	file, err := r.Folder.Stat(ctx, item.Path)
	if err == nil {
		err = checkOwner(file, item.PartNumber)
	}
	switch {
	case err != nil:
		return Failed, err
	case file.Hash == version.File.Hash:
		return Unchanged, r.Adopt(ctx, file, item.PartNumber, version)
	case file.Exists() && file.Record.Base != r.atHome(item).Record.Base:
		r.again = true // it was pushed or pulled since the report, so the diff may be older than it
		return skipped, nil
	case r.hasOwnWork(wanted, file) && file.Record.Hash == version.File.Hash:
		return skipped, nil
	case !file.Exists():
		file.Record.Synced = true
	}
	if outcome, err := r.hold(ctx, wanted, file); outcome != skipped {
		return outcome, err
	}
	outcome, err := r.install(ctx, file, item.PartNumber, version)
	if client.Code(err) == client.CodeNotFound {
		r.again = true // the version has just been deleted
	}
	return outcome, err
}

// removeUnwanted deletes what sync brought of an item and is no longer wanted:
// everything, or what lies at an old path. It returns how many such files stay.
func (r *round) removeUnwanted(ctx context.Context, wanted client.Wanted) (left int, err error) {
	for _, file := range r.local[wanted.Item.PartNumber] {
		if wanted.Version != nil && file.Path == wanted.Item.Path {
			continue
		}
		if file.Exists() && !file.Record.Synced {
			left++
			continue
		}
		outcome, err := r.hold(ctx, wanted, file)
		if outcome == skipped {
			outcome, err = outcomeOf(Removed, r.Folder.Remove(ctx, file))
		}
		if outcome != Removed {
			left++
		}
		if err := r.note(ctx, Result{Path: file.Path, PartNumber: wanted.Item.PartNumber, Outcome: outcome}, err); err != nil {
			return left, err
		}
	}
	return left, nil
}

// hasOwnWork reports whether a file is modified, unless that is by a push that
// was cut off before its record, and that the server knows as a published version.
func (r *round) hasOwnWork(wanted client.Wanted, file folder.File) bool {
	published := (wanted.Action == "UPDATE" || wanted.Action == "REMOVE") &&
		file.Hash == file.Record.Sent && file.Hash == r.syncer.reported[wanted.Item.PartNumber].FileHash
	return file.Modified() && !published
}

// hold returns the reason to leave a file alone, or skipped if there is none.
func (r *round) hold(ctx context.Context, wanted client.Wanted, file folder.File) (Outcome, error) {
	if r.hasOwnWork(wanted, file) {
		return Modified, nil
	}
	switch noticed, err := r.noticeLost(ctx, file); {
	case err != nil:
		return Failed, err
	case noticed.Record.Base != file.Record.Base:
		return Modified, nil
	case r.Folder.IsOpen(file.Path):
		return Open, nil
	case wanted.Action != "CONFLICT" || !file.Exists():
		return skipped, nil
	}
	// The server also takes a file for modified if it came from a version that was never published.
	item, err := r.API.Item(ctx, wanted.Item.PartNumber)
	if err != nil {
		return Failed, err
	}
	if item != nil && slices.ContainsFunc(item.Locks, func(lock client.Lock) bool { return lock.Workstation.ID == r.WorkstationID }) {
		return Locked, nil
	}
	return skipped, nil
}

// note passes on a result. A fault of one file doesn't stop the others, so it
// returns only an error that would befall them all.
func (r *round) note(ctx context.Context, result Result, err error) error {
	if err != nil {
		if ctx.Err() != nil || client.Temporary(err) || client.Code(err) == client.CodeUnauthenticated {
			return err
		}
		result.Outcome, result.Problem = Failed, err.Error()
	}
	if result.Outcome == skipped || result.Outcome == Unchanged {
		return nil
	}
	if result.Outcome.Held() || result.Outcome == Failed {
		r.stuck[result.Path] = result
		if r.syncer.stuck[result.Path].Outcome == result.Outcome {
			return nil
		}
	}
	r.syncer.OnResult(result)
	return nil
}
