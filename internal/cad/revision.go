package cad

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// auditedStatuses are those that only an admin sets.
var auditedStatuses = map[itemversion.Status]string{
	itemversion.StatusRELEASED: "revision.released",
	itemversion.StatusOBSOLETE: "revision.obsoleted",
}

// Commit stores a file as the next revision and the head. A refused file is kept
// as a conflict copy, which comes back with the error.
func (s *Service) Commit(ctx context.Context, status itemversion.Status, comment *string, delivery Delivery) (Stored, error) {
	if err := s.check(ctx, roleToSet(status)); err != nil {
		return Stored{}, err
	}
	if status == itemversion.StatusOBSOLETE {
		return Stored{}, fault.Invalid("input.status", "A new revision is DRAFT, REVIEW or RELEASED.")
	}
	if err := input.OptionalText("input.comment", comment, maxMessageLength); err != nil {
		return Stored{}, err
	}
	return s.receive(ctx, "revisionCommit", delivery, true, func(ctx context.Context, a arrival) (Outcome, error) {
		if a.verdict.refusal != nil {
			return s.checkpoint(ctx, a, itemversion.ContextMANUAL)
		}
		outcome, err := s.addRevision(ctx, a, status, comment)
		if err != nil {
			return Outcome{}, err
		}
		return outcome, s.evict(ctx, a.item.ID, 0, itemversion.AuthorID(a.verdict.userID))
	})
}

// Restore commits the file of an old version as a new draft, in place of the head that the caller has seen.
func (s *Service) Restore(ctx context.Context, versionID, expectedHeadID string, comment *string) (Stored, error) {
	if err := s.check(ctx, viewer.RoleEditor); err != nil {
		return Stored{}, err
	}
	if err := input.OptionalText("comment", comment, maxMessageLength); err != nil {
		return Stored{}, err
	}
	source, err := s.visibleVersions(ctx).Where(itemversion.ID(versionID)).Only(ctx)
	if err != nil {
		return Stored{}, db.NotFoundAs(err, "version")
	}
	return s.overHead(ctx, source, expectedHeadID, func(ctx context.Context, a arrival) (Outcome, error) {
		outcome, err := s.addRevision(ctx, a, itemversion.StatusDRAFT, comment)
		if err != nil {
			return Outcome{}, err
		}
		details := audit.Details{"partNumber": a.item.PartNumber, "restoredId": source.ID, "replacedHeadId": a.item.HeadID}
		return outcome, s.Audit.Record(ctx, "revision.restored", outcome.VersionID, details)
	})
}

func (s *Service) addRevision(ctx context.Context, a arrival, status itemversion.Status, comment *string) (Outcome, error) {
	revision, err := s.newVersion(a).SetID(id.New("rev")).SetNumber(a.item.RevisionCount + 1).
		SetState(itemversion.StatePUBLISHED).SetStatus(status).SetNillableComment(comment).Save(ctx)
	if err != nil {
		return Outcome{}, err
	}
	if err := s.recordStatus(ctx, "revision.committed", a.item, revision); err != nil {
		return Outcome{}, err
	}
	notified, err := s.publish(ctx, a.item, revision, a.inside)
	return Outcome{VersionID: revision.ID, SubscribersNotified: notified, DagSynced: a.inside.graph != nil}, err
}

// SetStatus moves a revision between draft and review, releases it, or obsoletes it.
func (s *Service) SetStatus(ctx context.Context, revisionID string, status itemversion.Status) (*ent.ItemVersion, error) {
	if err := s.check(ctx, roleToSet(status)); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.ItemVersion, error) {
		query := s.DB.ItemVersion.Query().Where(itemversion.ID(revisionID), itemversion.NumberNotNil())
		revision, err := query.Clone().Only(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "revision")
		}
		item, err := s.lockItem(ctx, revision.ItemID)
		if err != nil {
			return nil, err
		}
		if revision, err = query.Only(ctx); err != nil || revision.Status == status {
			return revision, err
		}
		if revision.Status == itemversion.StatusOBSOLETE || revision.Status == itemversion.StatusRELEASED && status != itemversion.StatusOBSOLETE {
			return nil, fault.Invalid("status", "Revision %d is %s, and never goes back. Commit a new one, or restore it.", revision.Number, revision.Status)
		}
		if revision, err = s.DB.ItemVersion.UpdateOne(revision).SetStatus(status).Save(ctx); err != nil {
			return nil, err
		}
		if err := s.recordStatus(ctx, "revision.status_changed", item, revision); err != nil {
			return nil, err
		}
		_, err = s.announcing(ctx, typeRevisionChanged, item, nil, func() error { return s.noteNewestRelease(ctx, item) })
		return revision, err
	})
}

func (s *Service) noteNewestRelease(ctx context.Context, item *ent.Item) error {
	newest, err := s.DB.ItemVersion.Query().Where(itemversion.ItemID(item.ID), itemversion.StatusEQ(itemversion.StatusRELEASED)).
		Order(ent.Desc(itemversion.FieldNumber)).First(ctx)
	if ent.IsNotFound(err) {
		return s.DB.Item.UpdateOne(item).ClearReleasedID().SetReleasedHash("").Exec(ctx)
	} else if err != nil {
		return err
	}
	return s.DB.Item.UpdateOne(item).SetReleasedID(newest.ID).SetReleasedHash(newest.FileHash).Exec(ctx)
}

func (s *Service) recordStatus(ctx context.Context, eventType string, item *ent.Item, revision *ent.ItemVersion) error {
	if action, audited := auditedStatuses[revision.Status]; audited {
		if err := s.Audit.Record(ctx, action, revision.ID, audit.Details{"partNumber": item.PartNumber, "number": revision.Number}); err != nil {
			return err
		}
	}
	return s.Events.Record(ctx, versionEvent(eventType, revision))
}

func roleToSet(status itemversion.Status) viewer.Role {
	if _, audited := auditedStatuses[status]; audited {
		return viewer.RoleAdmin
	}
	return viewer.RoleEditor
}
