package cad

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// publish makes a version the head of a locked item, and returns how many workstations must fetch something.
func (s *Service) publish(ctx context.Context, item *ent.Item, version *ent.ItemVersion, inside contents) (int, error) {
	if inside.graph != nil {
		if err := s.replaceGraph(ctx, item, inside.graph); err != nil {
			return 0, err
		}
		if err := s.Events.Record(ctx, graphUpdated(item)); err != nil {
			return 0, err
		}
	}
	current, err := s.linksOf(ctx, item.ID)
	if err != nil {
		return 0, err
	}
	next := resolveLinks(item.Path, inside.links)
	if maps.Equal(current, next) {
		next = nil
	}
	eventType := typeCheckpointPublished
	if version.Number > 0 {
		eventType = typeRevisionChanged
	}
	return s.announcing(ctx, eventType, item, next, func() error { return s.moveHead(ctx, item, version) })
}

func (s *Service) moveHead(ctx context.Context, item *ent.Item, version *ent.ItemVersion) error {
	position := item.HeadPosition + 1
	update := s.DB.Item.UpdateOne(item).SetHeadID(version.ID).SetHeadHash(version.FileHash).SetHeadPosition(position)
	if version.WorkstationID == "" || version.WorkstationID != item.StreakWorkstationID {
		update.SetStreakWorkstationID(version.WorkstationID).SetStreakStart(item.HeadPosition)
	}
	if version.Number > 0 {
		update.SetRevisionCount(version.Number)
	}
	if version.Status == itemversion.StatusRELEASED {
		update.SetReleasedID(version.ID).SetReleasedHash(version.FileHash)
	}
	if err := update.Exec(ctx); err != nil {
		return err
	}
	if err := s.DB.ItemVersion.Update().Where(itemversion.ID(version.ID)).SetPosition(position).Exec(ctx); err != nil {
		return err
	}
	// The workstation's file is now the head, so its locks start from there.
	return s.DB.EditSession.Update().
		Where(editsession.ItemID(item.ID), editsession.WorkstationID(version.WorkstationID), editsession.EndedAtIsNil()).
		SetBaseID(version.ID).Exec(ctx)
}

// PublishCheckpoint makes a checkpoint that was not published the head, in place of the one that the caller has seen.
func (s *Service) PublishCheckpoint(ctx context.Context, checkpointID, expectedHeadID string) (Stored, error) {
	copied, err := s.ownCheckpoint(ctx, checkpointID)
	if err != nil {
		return Stored{}, err
	}
	return s.overHead(ctx, copied, expectedHeadID, func(ctx context.Context, a arrival) (Outcome, error) {
		version, err := s.DB.ItemVersion.UpdateOneID(checkpointID).Where(itemversion.StateNEQ(itemversion.StatePUBLISHED)).
			SetState(itemversion.StatePUBLISHED).SetExpiresAt(s.Clock.Now().Add(s.config.CheckpointTTL)).Save(ctx)
		if ent.IsNotFound(err) {
			return Outcome{}, fault.Invalid("id", "This checkpoint has been published already. To bring it back, restore it as a revision.")
		} else if err != nil {
			return Outcome{}, err
		}
		details := audit.Details{"partNumber": a.item.PartNumber, "replacedHeadId": a.item.HeadID, "authorId": version.AuthorID}
		if err := s.Audit.Record(ctx, "checkpoint.published", version.ID, details); err != nil {
			return Outcome{}, err
		}
		if err := s.Events.Record(ctx, versionEvent("checkpoint.published", version)); err != nil {
			return Outcome{}, err
		}
		// The copy may be older than its workstation's file, so nothing of that workstation moves on with it.
		version.WorkstationID = ""
		notified, err := s.publish(ctx, a.item, version, a.inside)
		return Outcome{VersionID: version.ID, SubscribersNotified: notified, DagSynced: a.inside.graph != nil}, err
	})
}

// overHead calls store with the file of an existing version, if the head is the
// expected one and nobody else holds the whole item.
func (s *Service) overHead(ctx context.Context, source *ent.ItemVersion, expectedHeadID string, store func(context.Context, arrival) (Outcome, error)) (Stored, error) {
	item, err := s.DB.Item.Get(ctx, source.ItemID)
	if err != nil {
		return Stored{}, err
	}
	a := arrival{file: fileOf(source)}
	if a.inside, err = s.readContents(ctx, item, a.file, source.SentGraph); err != nil {
		return Stored{}, err
	}
	outcome, err := db.Tx(ctx, s.DB, func(ctx context.Context) (_ Outcome, err error) {
		if a.item, err = s.lockItem(ctx, item.ID); err != nil {
			return Outcome{}, err
		}
		// An item with no head has none to name, and none to lose.
		if a.item.HeadID != "" && a.item.HeadID != expectedHeadID {
			return Outcome{}, fault.New(fault.CodeStale, "The head of %s is not the one that you named. Look at the new head first.", item.PartNumber).At("expectedHeadId")
		}
		if a.verdict, err = s.identify(ctx, a.item, Origin{}); err != nil {
			return Outcome{}, err
		}
		a.verdict.base, a.verdict.workstationID = headOf(a.item), ""
		live, err := s.liveSessions(ctx, item.ID)
		if err != nil {
			return Outcome{}, err
		}
		if i := slices.IndexFunc(live, func(held *ent.EditSession) bool { return held.Object == "" && !a.verdict.owns(held) }); i >= 0 {
			refusal, err := s.hardFault(ctx, a.item, live[i], "Wait, or ask for a handoff.")
			if err != nil {
				return Outcome{}, err
			}
			return Outcome{}, refusal
		}
		return store(ctx, a)
	})
	if err != nil {
		return Stored{}, err
	}
	return s.stored(ctx, outcome)
}
