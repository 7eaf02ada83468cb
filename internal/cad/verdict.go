package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Origin is what a pusher says of where a file came from.
type Origin struct {
	WorkstationID, SessionID, BaseVersionID *string
	// ExactBase makes the workstation's own later pushes a conflict too.
	ExactBase bool
}

// verdict says whether a file may become the head.
type verdict struct {
	userID string
	// workstationID is empty if the pusher named neither a workstation nor a lock.
	workstationID string
	// session is the named lock, which may have ended.
	session *ent.EditSession
	base    base
	// refusal is nil if publishing the file would overwrite nobody's work.
	refusal *fault.Error
	// behind is set if the only reason for the refusal is that the head has moved.
	behind bool
}

// keptAs is the state of a file that was not published.
func (v verdict) keptAs(wouldPublish bool) itemversion.State {
	switch {
	case v.session != nil && v.session.Lost:
		return itemversion.StateRECOVERY
	case wouldPublish:
		return itemversion.StateCONFLICT
	default:
		return itemversion.StateUNPUBLISHED
	}
}

// owns reports whether a lock is the pusher's own.
func (v verdict) owns(held *ent.EditSession) bool {
	return held.UserID == v.userID && (v.workstationID == "" || held.WorkstationID == v.workstationID)
}

// judge decides about a file for a locked item.
func (s *Service) judge(ctx context.Context, item *ent.Item, origin Origin) (verdict, error) {
	v, err := s.identify(ctx, item, origin)
	if err != nil {
		return v, err
	}
	live, err := s.liveSessions(ctx, item.ID)
	if err != nil {
		return v, err
	}
	var known bool
	if v.base, known, err = s.baseOf(ctx, item, origin, v, live); err != nil {
		return v, err
	}

	// With no known base, any lock may guard work that the file lacks.
	blocker := slices.IndexFunc(live, func(held *ent.EditSession) bool { return !v.owns(held) && (held.Object == "" || !known) })
	movedByOwnPushes := !origin.ExactBase && v.workstationID != "" &&
		v.workstationID == item.StreakWorkstationID && v.base.Position >= item.StreakStart
	switch {
	case v.session != nil && v.session.Lost:
		v.refusal = fault.New(fault.CodeStale, "Your lock on %s has ended, so the file is kept as a recovery copy. "+
			"Take the lock again and push, or publish or delete the copy.", item.PartNumber)
	case blocker >= 0:
		v.refusal, err = s.hardFault(ctx, item, live[blocker], "Your file is kept as a conflict copy. Push again from the head once the lock is released.")
	case v.base.Position != item.HeadPosition && !movedByOwnPushes:
		v.behind = true
		v.refusal = fault.New(fault.CodeStale, "%s has changed since the version that your file started from, so it is kept as a conflict copy. "+
			"Redo the change on the new head, publish the copy over it, or delete the copy.", item.PartNumber)
	default:
		v.base = headOf(item)
	}
	return v, err
}

// identify checks that the named workstation and lock are the caller's.
func (s *Service) identify(ctx context.Context, item *ent.Item, origin Origin) (verdict, error) {
	caller, err := s.require(ctx, viewer.RoleEditor)
	if err != nil {
		return verdict{}, err
	}
	v := verdict{userID: caller.UserID, workstationID: caller.WorkstationID}
	if origin.WorkstationID != nil {
		if _, err := s.ownWorkstation(ctx, viewer.RoleEditor, *origin.WorkstationID); err != nil {
			return v, err
		}
		v.workstationID = *origin.WorkstationID
	}
	if origin.SessionID == nil {
		return v, nil
	}
	if v.session, err = s.DB.EditSession.Query().Where(editsession.ID(*origin.SessionID)).Only(ctx); err != nil {
		return v, db.NotFoundAs(err, "lock")
	}
	switch {
	case !v.owns(v.session):
		return v, fault.Forbidden("This lock belongs to another workstation. Push with one of your own.").At("input.sessionId")
	case v.session.ItemID != item.ID:
		return v, fault.Invalid("input.sessionId", "This lock is not on %s.", item.PartNumber)
	}
	v.workstationID = v.session.WorkstationID
	return v, nil
}

// baseOf returns the named base, else that of the named lock, else the oldest of
// the pusher's live locks. With none of those it is the head, and not known.
func (s *Service) baseOf(ctx context.Context, item *ent.Item, origin Origin, v verdict, live []*ent.EditSession) (from base, known bool, err error) {
	switch {
	case origin.BaseVersionID != nil:
		from, err = s.baseNamed(ctx, item, *origin.BaseVersionID)
		return from, true, err
	case v.session != nil:
		from, err = s.baseStored(ctx, item, v.session.BaseID)
		return from, true, err
	}
	from = headOf(item)
	for _, held := range live {
		if !v.owns(held) {
			continue
		}
		candidate, err := s.baseStored(ctx, item, held.BaseID)
		if err != nil {
			return from, false, err
		}
		if known = true; candidate.Position < from.Position {
			from = candidate
		}
	}
	if !known && origin.ExactBase {
		from = base{} // A client that tracks each file, and names no base, has a first version.
	}
	return from, known, nil
}
