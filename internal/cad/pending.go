package cad

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/pendingfile"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// A diff reads only a workstation's pending files. So whatever changes an item, a subscription
// or a local file must bring them up to date, in the same transaction and under the coverage lock.
// A new item needs nothing, as it has no version, file or links yet.

// pendingItems is the items that are pending on a workstation, aliased i. Ordering them apart keeps
// PostgreSQL from visiting every one while its statistics say that they are few.
func (b planSQL) pendingItems(direction string) string {
	return `(SELECT p.part_key, c.id, c.category_key, c.head_id, c.head_hash, c.released_id, c.released_hash
		FROM (SELECT part_key FROM pending_files WHERE workstation_id = ` + b.workstation() + ` ORDER BY part_key ` + direction + `) p
		CROSS JOIN items c WHERE c.account_id = $1 AND c.part_key = p.part_key) i`
}

// comparison says whether a workstation's file differs now. PendingID is zero if it is not pending.
type comparison struct {
	WorkstationID string `sql:"workstation_id"`
	PartKey       string `sql:"part_key"`
	Differs       bool   `sql:"differs"`
	PendingID     int    `sql:"pending_id"`
}

func pendingID(workstationID, partKey string) string {
	return `(SELECT p.id FROM pending_files p WHERE p.workstation_id = ` + workstationID + ` AND p.part_key = ` + partKey + `)`
}

// reviewPending compares some items on one workstation.
func (s *Service) reviewPending(ctx context.Context, workstationID string, itemIDs []string) error {
	if len(itemIDs) == 0 {
		return nil
	}
	p, err := s.planFor(ctx, workstationID)
	if err != nil {
		return err
	}
	q := s.newStatement(ctx)
	b := p.bind(q)
	text := `SELECT ` + q.arg(workstationID) + ` AS workstation_id, i.part_key, ` + b.differs() + ` AS differs, ` +
		pendingID(b.workstation(), "i.part_key") + ` AS pending_id FROM ` + q.itemsWithIDs(itemIDs)
	compared, err := db.Select[comparison](ctx, s.DB, text, q.args...)
	if err != nil {
		return err
	}
	return db.InChunks(compared, func(compared []comparison) error { return s.storePending(ctx, compared) })
}

// demand is the hash of the file that a workstation should hold of an item: empty for none, or anyFile.
type demand struct {
	interest
	partKey, fileHash string
}

// anyFile is what a paused subscription asks for.
const anyFile = "*"

// demandedHash is empty for a pin too, but no change to an item makes, moves or ends one.
func (r resolution) demandedHash() string {
	if r.claim == pausedClaim {
		return anyFile
	}
	return r.fileHash
}

func changedDemands(before, after map[interest]resolution) []demand {
	either := maps.Clone(before)
	maps.Copy(either, after)
	var demands []demand
	for key, r := range either {
		if hash := after[key].demandedHash(); hash != before[key].demandedHash() {
			demands = append(demands, demand{interest: key, partKey: r.partKey, fileHash: hash})
		}
	}
	return demands
}

// reviewDemands compares the files that a change to items concerns. A workstation that is not among the locked has been removed.
func (s *Service) reviewDemands(ctx context.Context, locked []*ent.Workstation, demands []demand) error {
	remaining := list.ByID(locked)
	demands = slices.DeleteFunc(demands, func(d demand) bool { return remaining[d.workstationID] == nil })
	return db.InChunks(demands, func(demands []demand) error {
		q := s.newStatement(ctx)
		rows := list.Map(demands, func(d demand) string { return q.row(d.workstationID, d.itemID, d.partKey, d.fileHash) })
		held := localColumn("file_hash", "d.workstation_id", "d.item_id")
		text := `WITH d(workstation_id, item_id, part_key, file_hash) AS (VALUES ` + strings.Join(rows, ", ") + `)
			SELECT d.workstation_id, d.part_key, ` + pendingID("d.workstation_id", "d.part_key") + ` AS pending_id,
			d.file_hash NOT IN ('` + anyFile + `', coalesce(` + held + `, '')) AS differs FROM d`
		compared, err := db.Select[comparison](ctx, s.DB, text, q.args...)
		if err != nil {
			return err
		}
		return s.storePending(ctx, compared)
	})
}

func (s *Service) storePending(ctx context.Context, compared []comparison) error {
	var added []*ent.PendingFileCreate
	var settled []int
	for _, c := range compared {
		switch {
		case c.Differs && c.PendingID == 0:
			added = append(added, s.DB.PendingFile.Create().SetWorkstationID(c.WorkstationID).SetPartKey(c.PartKey))
		case !c.Differs && c.PendingID != 0:
			settled = append(settled, c.PendingID)
		}
	}
	if err := s.DB.PendingFile.CreateBulk(added...).Exec(ctx); err != nil || len(settled) == 0 {
		return err
	}
	_, err := s.DB.PendingFile.Delete().Where(pendingfile.IDIn(settled...)).Exec(ctx)
	return err
}
