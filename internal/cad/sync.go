package cad

import (
	"context"

	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// SyncAction says what a workstation should do about an item.
type SyncAction string

// The actions of a diff.
const (
	ActionDownload SyncAction = "DOWNLOAD"
	ActionUpdate   SyncAction = "UPDATE"
	ActionRemove   SyncAction = "REMOVE"
	ActionConflict SyncAction = "CONFLICT"
)

// SyncChange is an item as a workstation's subscriptions resolve it, and what the workstation should do about it.
type SyncChange struct {
	*Resolved
	Action SyncAction
}

// standing is how an item stands on a workstation.
type standing struct {
	ItemID      string `sql:"item_id"`
	VersionID   string `sql:"version_id"`
	FileHash    string `sql:"file_hash"`
	FetchedHash string `sql:"fetched_hash"`
	Locked      bool   `sql:"locked"`
}

func (st standing) action() SyncAction {
	switch {
	case st.FileHash == "":
		return ActionDownload
	case st.Locked || st.FileHash != st.FetchedHash:
		return ActionConflict
	case st.VersionID == "":
		return ActionRemove
	default:
		return ActionUpdate
	}
}

// ResolveWorkstation returns what all of a workstation's subscriptions resolve to together.
func (s *Service) ResolveWorkstation(ctx context.Context, workstationID string, args page.Args) (*page.Connection[*SyncChange], error) {
	return s.standings(ctx, workstationID, planSQL.isCovered, args)
}

// SyncDiff returns what a workstation must do to hold what it subscribes to.
func (s *Service) SyncDiff(ctx context.Context, workstationID string, args page.Args) (*page.Connection[*SyncChange], error) {
	if args.First == nil {
		args.First = &s.config.SyncBatchSize
	}
	return s.standings(ctx, workstationID, planSQL.differs, args)
}

func (s *Service) standings(ctx context.Context, workstationID string, wanted func(planSQL) string, args page.Args) (*page.Connection[*SyncChange], error) {
	if _, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID); err != nil {
		return nil, err
	}
	size, err := args.Size()
	if err != nil {
		return nil, err
	}
	p, err := s.planFor(ctx, workstationID)
	if err != nil {
		return nil, err
	}
	q := s.newStatement(ctx)
	conditions, direction, err := q.window(args)
	if err != nil {
		return nil, err
	}
	b := p.bind(q)
	text := `SELECT i.id AS item_id, ` + b.versionID() + ` AS version_id, l.file_hash, l.fetched_hash,
		EXISTS (SELECT 1 FROM edit_sessions e WHERE e.item_id = i.id AND e.ended_at IS NULL AND e.workstation_id = ` + b.workstation + `) AS locked
		FROM (SELECT i.id FROM ` + b.candidates(conditions, direction) + ` WHERE ` + wanted(b) + ` ORDER BY i.part_key ` + direction + ` LIMIT ` + q.arg(size+1) + `) found
		CROSS JOIN items i LEFT JOIN local_files l ON l.workstation_id = ` + b.workstation + ` AND l.item_id = i.id
		WHERE i.id = found.id ORDER BY i.part_key ` + direction
	rows, err := db.Select[standing](ctx, s.DB, text, q.args...)
	if err != nil {
		return nil, err
	}
	resolved, err := s.loadRelated(ctx, list.Map(rows, func(st standing) related { return related{ItemID: st.ItemID, VersionID: st.VersionID} }))
	if err != nil {
		return nil, err
	}
	changes := make([]*SyncChange, len(rows))
	for i, row := range rows {
		if row.VersionID != "" && resolved[i].Version == nil {
			return s.standings(ctx, workstationID, wanted, args) // A push has just replaced and evicted that head.
		}
		changes[i] = &SyncChange{Resolved: resolved[i], Action: row.action()}
	}
	return page.New(changes, args, size, (*SyncChange).cursor, func(ctx context.Context) (int, error) {
		q := s.newStatement(ctx)
		b := p.bind(q)
		counts, err := db.Select[int](ctx, s.DB, `SELECT count(*) FROM `+b.candidates("", "ASC")+` WHERE `+wanted(b), q.args...)
		if err != nil {
			return 0, err
		}
		return counts[0], nil
	}), nil
}
