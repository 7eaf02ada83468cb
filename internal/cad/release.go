package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

var errSessionEnded = fault.New(fault.CodeNotFound, "This lock has already ended.")

// Release ends one of the caller's locks, from any of their workstations.
func (s *Service) Release(ctx context.Context, sessionID string) error {
	v, err := s.require(ctx, viewer.RoleEditor)
	if err != nil {
		return err
	}
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		item, err := s.lockItemOf(ctx, sessionID)
		if err != nil {
			return err
		}
		live, err := s.liveSessions(ctx, item.ID)
		if err != nil {
			return err
		}
		session := list.ByID(live)[sessionID]
		if session == nil {
			if session, err = s.DB.EditSession.Get(ctx, sessionID); err != nil {
				return db.NotFoundAs(err, "lock")
			}
		}
		if session.UserID != v.UserID {
			return fault.Forbidden("This lock is a colleague's. Ask for a handoff, or have an admin force it.")
		}
		if err := actsThrough(v, session.UserID, session.WorkstationID); err != nil || session.EndedAt != nil {
			return err
		}
		return s.releaseAmong(ctx, item, live, session, editsession.ReleaseCauseRELEASED)
	})
}

// ForceRelease takes a lock from its holder, and keeps their unpublished work as a recovery copy.
func (s *Service) ForceRelease(ctx context.Context, sessionID, reason string) error {
	if err := s.check(ctx, viewer.RoleAdmin); err != nil {
		return err
	}
	if err := input.Required("reason", reason, maxMessageLength); err != nil {
		return err
	}
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		item, session, err := s.lockLiveSession(ctx, sessionID)
		if err != nil {
			return err
		}
		details := audit.Details{"reason": reason, "partNumber": item.PartNumber, "objectId": session.Object, "holderId": session.UserID}
		unpublished, err := db.Optional(s.DB.ItemVersion.Query().
			Where(itemversion.ItemID(item.ID), itemversion.AuthorID(session.UserID), itemversion.StateEQ(itemversion.StateUNPUBLISHED)).
			Order(ent.Desc(itemversion.FieldID)).First(ctx))
		if unpublished != nil {
			details["recoveryCopyId"] = unpublished.ID
			err = s.DB.ItemVersion.UpdateOne(unpublished).SetState(itemversion.StateRECOVERY).ClearExpiresAt().Exec(ctx)
		}
		if err != nil {
			return err
		}
		if err := s.Audit.Record(ctx, "edit.force_released", session.ID, details); err != nil {
			return err
		}
		data := EditData{ReleaseCause: editsession.ReleaseCauseFORCED, Message: &reason}
		if err := s.Events.Record(ctx, editEvent("edit.force_released", item, session, data)); err != nil {
			return err
		}
		return s.release(ctx, item, session, editsession.ReleaseCauseFORCED)
	})
}

// ReleaseLocksOf ends the locks and requests of a user who may no longer edit. It checks no permission.
func (s *Service) ReleaseLocksOf(ctx context.Context, userID string) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		if err := s.DB.Handoff.Update().Where(handoff.RequesterID(userID), handoff.StateEQ(handoff.StatePENDING)).
			SetState(handoff.StateLAPSED).Exec(ctx); err != nil {
			return err
		}
		return s.releaseAll(ctx, editsession.HasWorkstationWith(workstation.UserID(userID)))
	})
}

func (s *Service) releaseAll(ctx context.Context, which predicate.EditSession) error {
	ids, err := s.DB.EditSession.Query().Where(which, editsession.EndedAtIsNil()).Order(editsession.ByItemID()).IDs(ctx)
	if err != nil {
		return err
	}
	for _, id := range ids {
		item, session, err := s.lockSession(ctx, id)
		if err == nil && session.EndedAt == nil {
			err = s.release(ctx, item, session, editsession.ReleaseCauseRELEASED)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// release ends a live lock on a locked item, tells those whom it was in the way of, and passes it on.
func (s *Service) release(ctx context.Context, item *ent.Item, session *ent.EditSession, cause editsession.ReleaseCause) error {
	live, err := s.liveSessions(ctx, item.ID)
	if err != nil {
		return err
	}
	return s.releaseAmong(ctx, item, live, session, cause)
}

// releaseAmong is release for a caller who has read the item's live locks.
func (s *Service) releaseAmong(ctx context.Context, item *ent.Item, live []*ent.EditSession, session *ent.EditSession, cause editsession.ReleaseCause) error {
	live = slices.DeleteFunc(live, func(e *ent.EditSession) bool { return e.ID == session.ID })
	requests, err := s.pendingRequests(ctx, session.ID)
	if err != nil {
		return err
	}
	heir := s.heirOf(session, requests, live)

	voluntary := cause == editsession.ReleaseCauseRELEASED || cause == editsession.ReleaseCauseCHECKPOINT
	if err := s.DB.EditSession.Update().Where(editsession.ID(session.ID)).
		SetEndedAt(s.Clock.Now()).SetReleaseCause(cause).SetLost(!voluntary || heir != nil).
		SetDependencyCone([]string{}).Exec(ctx); err != nil {
		return err
	}
	concerned := list.Map(requests, func(h *ent.Handoff) string { return h.WorkstationID })
	var resolved []event.Draft
	for _, other := range live {
		if conflicted(session, other) {
			concerned = append(concerned, other.WorkstationID)
			resolved = append(resolved, editEvent("edit.interference_resolved", item, other, EditData{ResolvedSessionID: session.ID}))
		}
	}
	released := editEvent("edit.session_released", item, session, EditData{ReleaseCause: cause}, concerned...)
	if err := s.Events.Record(ctx, append([]event.Draft{released}, resolved...)...); err != nil {
		return err
	}
	return s.passOn(ctx, item, session, live, requests, heir)
}

// conflicted reports whether either lock was warned of the other, or their cones have since come to overlap.
func conflicted(a, b *ent.EditSession) bool {
	return a.WorkstationID != b.WorkstationID &&
		(slices.Contains(a.ConflictIds, b.ID) || slices.Contains(b.ConflictIds, a.ID) || len(sharedNodes(a, b)) > 0)
}
