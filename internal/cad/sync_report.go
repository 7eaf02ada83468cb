package cad

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/localfile"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxReportSize = 1000

// LocalFileInput is what a workstation has of one item. Without FileHash it has no file.
type LocalFileInput struct {
	PartNumber          string
	FileHash, VersionID *string
}

// onDisk is a row of local_files. With no fileHash, there is no row.
type onDisk struct{ fileHash, fetchedHash string }

// SyncReport merges what a workstation says that it has into what is known.
func (s *Service) SyncReport(ctx context.Context, workstationID string, files []LocalFileInput) (*ent.Workstation, error) {
	return s.updateLocalFiles(ctx, workstationID, "files", len(files), func(ctx context.Context) (map[string]onDisk, error) {
		items, err := s.itemsNamed(ctx, list.Map(files, func(f LocalFileInput) string { return f.PartNumber }))
		if err != nil {
			return nil, err
		}
		reported, cameFrom := map[string]onDisk{}, map[string]string{}
		for i, file := range files {
			var hash string
			if file.FileHash != nil {
				if hash, err = blob.CheckHash(*file.FileHash); err != nil {
					return nil, err
				}
			}
			if reported[items[i].ID] = (onDisk{fileHash: hash}); file.VersionID != nil {
				cameFrom[items[i].ID] = *file.VersionID
			}
		}
		return reported, s.findFetched(ctx, workstationID, reported, cameFrom)
	})
}

// findFetched works out what the server gave for each reported file. A file that
// is a published version is unmodified; else it comes from the named version, or the acknowledged one.
func (s *Service) findFetched(ctx context.Context, workstationID string, reported map[string]onDisk, cameFrom map[string]string) error {
	itemIDs := slices.Collect(maps.Keys(reported))
	known, err := s.DB.LocalFile.Query().Where(localfile.WorkstationID(workstationID), db.In(localfile.FieldItemID, itemIDs)).All(ctx)
	if err != nil {
		return err
	}
	for _, row := range known {
		reported[row.ItemID] = onDisk{fileHash: reported[row.ItemID].fileHash, fetchedHash: row.FetchedHash}
	}
	q := s.newStatement(ctx)
	hashes := list.Map(itemIDs, func(id string) string { return reported[id].fileHash })
	text := `SELECT id, item_id, file_hash FROM ` + everyVersion + ` WHERE account_id || '' = $1 AND position > 0 AND item_id` + q.in(itemIDs) +
		` AND (file_hash` + q.inSet(hashes) + ` OR id` + q.inSet(slices.Collect(maps.Values(cameFrom))) + `)`
	published, err := db.Select[trace](ctx, s.DB, text, q.args...)
	for _, version := range published {
		file := reported[version.ItemID]
		if version.FileHash == file.fileHash || version.ID == cameFrom[version.ItemID] && file.fetchedHash != file.fileHash {
			file.fetchedHash = version.FileHash
			reported[version.ItemID] = file
		}
	}
	return err
}

// SyncAck records the versions that a workstation has put in place, even ones that have been removed since.
func (s *Service) SyncAck(ctx context.Context, workstationID string, versionIDs []string) (*ent.Workstation, error) {
	return s.updateLocalFiles(ctx, workstationID, "versionIds", len(versionIDs), func(ctx context.Context) (map[string]onDisk, error) {
		found, err := s.traces(ctx, versionIDs...)
		if err != nil {
			return nil, err
		}
		fetched := map[string]onDisk{}
		for _, id := range versionIDs {
			i := slices.IndexFunc(found, func(t trace) bool { return t.ID == id && t.Position > 0 })
			if i < 0 {
				return nil, fault.New(fault.CodeNotFound, "No published version has the ID %.100q.", id).At("versionIds")
			}
			fetched[found[i].ItemID] = onDisk{fileHash: found[i].FileHash, fetchedHash: found[i].FileHash}
		}
		return fetched, nil
	})
}

// updateLocalFiles stores what change returns, by item ID.
func (s *Service) updateLocalFiles(ctx context.Context, workstationID, field string, count int, change func(context.Context) (map[string]onDisk, error)) (*ent.Workstation, error) {
	w, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID)
	if err != nil {
		return nil, err
	}
	if count > maxReportSize {
		return nil, fault.New(fault.CodeLimitExceeded, "Send at most %d at a time. Batches merge.", maxReportSize).At(field)
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Workstation, error) {
		if err := s.shareCoverage(ctx); err != nil {
			return nil, err
		}
		// This also holds the row, so that one workstation's batches apply in turn.
		w, err := s.DB.Workstation.UpdateOne(w).SetLastSeenAt(s.Clock.Now()).Save(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "workstation")
		}
		files, err := change(ctx)
		if err != nil {
			return nil, err
		}
		itemIDs := slices.Collect(maps.Keys(files))
		if _, err := s.DB.LocalFile.Delete().Where(localfile.WorkstationID(w.ID), db.In(localfile.FieldItemID, itemIDs)).Exec(ctx); err != nil {
			return nil, err
		}
		present := slices.DeleteFunc(slices.Clone(itemIDs), func(id string) bool { return files[id].fileHash == "" })
		err = db.InChunks(present, func(ids []string) error {
			return s.DB.LocalFile.MapCreateBulk(ids, func(row *ent.LocalFileCreate, i int) {
				row.SetWorkstationID(w.ID).SetItemID(ids[i]).SetFileHash(files[ids[i]].fileHash).SetFetchedHash(files[ids[i]].fetchedHash)
			}).Exec(ctx)
		})
		if err != nil {
			return nil, err
		}
		return w, s.reviewPending(ctx, w.ID, itemIDs)
	})
}
