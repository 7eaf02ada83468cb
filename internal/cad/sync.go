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

// fewItems is how many items a workstation may cover for their list to start
// from those. Beyond that, walking the account's items in order fills a page sooner.
const fewItems = 2000

// selection gives the FROM and WHERE clauses of a list of a workstation's items.
type selection func(q *statement, b planSQL, direction string) string

// ResolveWorkstation returns what all of a workstation's subscriptions resolve to together.
func (s *Service) ResolveWorkstation(ctx context.Context, workstationID string, args page.Args) (*page.Connection[*SyncChange], error) {
	if _, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID); err != nil {
		return nil, err
	}
	q := s.newStatement(ctx)
	text := coveredIDs(`s.workstation_id = `+q.arg(workstationID)) + ` LIMIT ` + q.arg(fewItems)
	covered, err := db.Select[string](ctx, s.DB, text, q.args...)
	if err != nil {
		return nil, err
	}
	return s.standings(ctx, workstationID, args, func(q *statement, b planSQL, _ string) string {
		if len(covered) < fewItems {
			return ` FROM ` + q.itemsWithIDs(covered) + ` WHERE ` + b.isCovered()
		}
		return ` FROM items i WHERE i.account_id = $1 AND ` + b.isCovered()
	})
}

// SyncDiff returns what a workstation must do to hold what it subscribes to.
func (s *Service) SyncDiff(ctx context.Context, workstationID string, args page.Args) (*page.Connection[*SyncChange], error) {
	if _, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID); err != nil {
		return nil, err
	}
	if args.First == nil {
		args.First = &s.config.SyncBatchSize
	}
	return s.standings(ctx, workstationID, args, func(_ *statement, b planSQL, direction string) string {
		return ` FROM ` + b.pendingItems(direction) + ` WHERE ` + b.differs()
	})
}

func (s *Service) standings(ctx context.Context, workstationID string, args page.Args, wanted selection) (*page.Connection[*SyncChange], error) {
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
	text := `SELECT i.id AS item_id, ` + b.versionID() + ` AS version_id,
		` + b.local("file_hash") + ` AS file_hash, ` + b.local("fetched_hash") + ` AS fetched_hash,
		EXISTS (SELECT 1 FROM edit_sessions e WHERE e.item_id = i.id AND e.ended_at IS NULL AND e.workstation_id = ` + b.workstation() + `) AS locked` +
		wanted(q, b, direction) + conditions + ` ORDER BY i.part_key ` + direction + ` LIMIT ` + q.arg(size+1)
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
			return s.standings(ctx, workstationID, args, wanted) // A push has just replaced and evicted that head.
		}
		changes[i] = &SyncChange{Resolved: resolved[i], Action: row.action()}
	}
	return page.New(changes, args, size, (*SyncChange).cursor, func(ctx context.Context) (int, error) {
		q := s.newStatement(ctx)
		text := `SELECT count(*)` + wanted(q, p.bind(q), direction)
		counts, err := db.Select[int](ctx, s.DB, text, q.args...)
		if err != nil {
			return 0, err
		}
		return counts[0], nil
	}), nil
}
