package cad

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// everyVersion is all the versions that there are or have been, as far as they are remembered.
const everyVersion = `(
	SELECT id, account_id, item_id, file_hash, base_id, position FROM item_versions
	UNION ALL SELECT id, account_id, item_id, file_hash, base_id, position FROM removed_versions) v`

// trace is what is remembered of a version even after it is removed.
type trace struct {
	ID       string `sql:"id"`
	ItemID   string `sql:"item_id"`
	FileHash string `sql:"file_hash"`
	BaseID   string `sql:"base_id"`
	// Position is 0 for a version that was never the head.
	Position int `sql:"position"`
}

// traces leaves out the autosaves that visibleVersions hides.
func (s *Service) traces(ctx context.Context, versionIDs ...string) ([]trace, error) {
	q := s.newStatement(ctx)
	text := `SELECT id, item_id, file_hash, base_id, position FROM ` + everyVersion + ` WHERE account_id = $1 AND id` + q.in(versionIDs)
	if viewer.Check(ctx, viewer.RoleAdmin) != nil {
		text += ` AND NOT EXISTS (SELECT 1 FROM item_versions a WHERE a.id = v.id
			AND a.context = 'AUTOSAVE' AND a.state <> 'PUBLISHED' AND a.author_id <> ` + q.arg(viewer.UserID(ctx)) + `)`
	}
	return db.Select[trace](ctx, s.DB, text, q.args...)
}

// base is the published version that a file started from. The zero value is before the first.
type base struct {
	ID       string
	Position int
}

func headOf(item *ent.Item) base { return base{ID: item.HeadID, Position: item.HeadPosition} }

// baseNamed returns the base of a file that came from a version. A file from an
// unpublished checkpoint has that checkpoint's base.
func (s *Service) baseNamed(ctx context.Context, item *ent.Item, versionID string) (base, error) {
	if versionID == item.HeadID && versionID != "" {
		return headOf(item), nil
	}
	found, err := s.traces(ctx, versionID)
	switch {
	case err != nil:
		return base{}, err
	case len(found) == 0 || found[0].ItemID != item.ID:
		return base{}, fault.New(fault.CodeNotFound, "%s has never had the version %.100q. Send the one that the file came from.", item.PartNumber, versionID)
	case found[0].Position == 0:
		return s.baseStored(ctx, item, found[0].BaseID)
	}
	return base{ID: versionID, Position: found[0].Position}, nil
}

// baseStored is baseNamed for a base that the server noted, which is empty if the item had no head.
func (s *Service) baseStored(ctx context.Context, item *ent.Item, baseID string) (base, error) {
	if baseID == "" {
		return base{}, nil
	}
	return s.baseNamed(ctx, item, baseID)
}
