package cad

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// expendable is the checkpoints that go by themselves: all but conflict and recovery copies.
var expendable = itemversion.ExpiresAtNotNil()

// DeleteCheckpoint removes a checkpoint that is not the head.
func (s *Service) DeleteCheckpoint(ctx context.Context, checkpointID string) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		doomed, err := s.ownCheckpoint(ctx, checkpointID)
		if err != nil {
			return err
		}
		item, err := s.lockItem(ctx, doomed.ItemID)
		if err != nil {
			return err
		}
		if item.HeadID == doomed.ID {
			return fault.Invalid("id", "This checkpoint is the head of %s. Push a newer version first.", item.PartNumber)
		}
		if doomed.AuthorID != viewer.UserID(ctx) {
			details := audit.Details{"partNumber": item.PartNumber, "authorId": doomed.AuthorID, "state": doomed.State}
			if err := s.Audit.Record(ctx, "checkpoint.deleted", doomed.ID, details); err != nil {
				return err
			}
		}
		if doomed.Context != itemversion.ContextAUTOSAVE {
			if err := s.Events.Record(ctx, versionEvent("checkpoint.deleted", doomed)); err != nil {
				return err
			}
		}
		return s.removeVersions(ctx, []string{doomed.ID})
	})
}

// ownCheckpoint returns a checkpoint that the caller may settle: their own or, for an admin, anyone's.
func (s *Service) ownCheckpoint(ctx context.Context, checkpointID string) (*ent.ItemVersion, error) {
	v, err := s.require(ctx, viewer.RoleEditor)
	if err != nil {
		return nil, err
	}
	found, err := s.visibleVersions(ctx).Where(itemversion.ID(checkpointID), itemversion.NumberIsNil()).Only(ctx)
	if err != nil {
		return nil, db.NotFoundAs(err, "checkpoint")
	}
	if found.AuthorID != v.UserID && !v.Role.AtLeast(viewer.RoleAdmin) {
		return nil, fault.Forbidden("This checkpoint is a colleague's. Only they or an admin can do this.")
	}
	return found, nil
}

// enforceCap keeps an author's newest checkpoints of an item. Autosaves have a count of their own.
func (s *Service) enforceCap(ctx context.Context, pushed *ent.ItemVersion) error {
	sameKind := itemversion.ContextNEQ(itemversion.ContextAUTOSAVE)
	if pushed.Context == itemversion.ContextAUTOSAVE {
		sameKind = itemversion.ContextEQ(itemversion.ContextAUTOSAVE)
	}
	return s.evict(ctx, pushed.ItemID, s.config.CheckpointMaxPerItem, itemversion.AuthorID(pushed.AuthorID), sameKind)
}

func (s *Service) expireCheckpoints(ctx context.Context) error {
	type expiring struct {
		AccountID string `sql:"account_id"`
		ItemID    string `sql:"item_id"`
	}
	now := s.Clock.Now()
	items, err := db.Select[expiring](ctx, s.DB, `
		SELECT DISTINCT v.account_id, v.item_id FROM item_versions v JOIN items i ON i.id = v.item_id
		WHERE v.expires_at <= $1 AND v.id <> coalesce(i.head_id, '')`, now)
	for _, each := range items {
		err = errors.Join(err, s.DB.InTx(viewer.InAccount(ctx, each.AccountID), func(ctx context.Context) error {
			return s.evict(ctx, each.ItemID, 0, itemversion.ExpiresAtLTE(now))
		}))
	}
	return err
}

// evict removes the oldest of an item's matching checkpoints until keep are left.
// It passes over the head and its parents, and what a live lock or a waiting request starts from.
func (s *Service) evict(ctx context.Context, itemID string, keep int, matching ...predicate.ItemVersion) error {
	item, err := s.lockItem(ctx, itemID)
	if err != nil {
		return err
	}
	ids, err := s.DB.ItemVersion.Query().Where(itemversion.ItemID(itemID), expendable).Where(matching...).Order(itemversion.ByID()).IDs(ctx)
	if err != nil || len(ids) <= keep {
		return err
	}
	live, err := s.liveSessions(ctx, itemID)
	if err != nil {
		return err
	}
	requests, err := s.pending().Where(db.In(handoff.FieldSessionID, list.Map(live, (*ent.EditSession).NodeID))).All(ctx)
	if err != nil {
		return err
	}
	parents, err := s.neededByMerges(ctx, item, live)
	if err != nil {
		return err
	}
	needed := slices.Concat([]string{item.HeadID}, parents,
		list.Map(live, func(e *ent.EditSession) string { return e.BaseID }),
		list.Map(requests, func(h *ent.Handoff) string { return h.BaseID }))
	return s.removeVersions(ctx, slices.DeleteFunc(ids[:len(ids)-keep], func(id string) bool { return slices.Contains(needed, id) }))
}

// removeVersions deletes checkpoints and leaves a trace of each. The file sweep takes their files.
func (s *Service) removeVersions(ctx context.Context, ids []string) error {
	q := s.newStatement(ctx)
	const columns = `id, account_id, item_id, file_hash, base_id, position`
	text := `INSERT INTO removed_versions (` + columns + `) SELECT ` + columns + ` FROM item_versions WHERE account_id = $1 AND id` + q.in(ids)
	if _, err := s.DB.ExecContext(ctx, text, q.args...); err != nil {
		return err
	}
	_, err := s.DB.ItemVersion.Delete().Where(db.In(itemversion.FieldID, ids)).Exec(ctx)
	return err
}
