package cad

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxSessionsPerItem = 500
	maxCheckOut        = 366 * 24 * time.Hour
)

// AcquireInput is a request for a lock.
type AcquireInput struct {
	PartNumber     string
	WorkstationID  string
	ContextLevel   editsession.ContextLevel
	ObjectID       *string
	DependencyCone []string
	BaseVersionID  *string
	CheckOutUntil  *time.Time
}

// Acquired is the answer to a request for a lock.
type Acquired struct {
	Session      *ent.EditSession
	Interference Interference
	Conflicts    []Conflict
	// Holder is the lock in the way. It comes with a HARD_INTERFERENCE error.
	Holder *ent.EditSession
}

// Acquire takes a lock, or returns the one that the workstation already holds.
func (s *Service) Acquire(ctx context.Context, in AcquireInput) (Acquired, error) {
	w, err := s.ownWorkstation(ctx, viewer.RoleEditor, in.WorkstationID)
	if err != nil {
		return Acquired{}, err
	}
	if err := in.check(s.Clock.Now()); err != nil {
		return Acquired{}, err
	}
	var acquired Acquired
	err = s.DB.InTx(ctx, func(ctx context.Context) (err error) {
		acquired, err = s.decide(ctx, w, in)
		return err
	})
	if err != nil && acquired.Holder == nil {
		return Acquired{}, err
	}
	return acquired, err
}

func (s *Service) decide(ctx context.Context, w *ent.Workstation, in AcquireInput) (Acquired, error) {
	item, err := s.lockItemNamed(ctx, in.PartNumber)
	if err != nil {
		return Acquired{}, err
	}
	live, err := s.liveSessions(ctx, item.ID)
	if err != nil {
		return Acquired{}, err
	}
	wanted := &ent.EditSession{
		UserID: w.UserID, WorkstationID: w.ID, ContextLevel: in.ContextLevel, BaseID: item.HeadID,
		DependencyCone: in.DependencyCone, ConeSent: len(in.DependencyCone) > 0, CheckedOutUntil: in.CheckOutUntil,
	}
	if in.ObjectID != nil {
		wanted.Object = strings.TrimSpace(*in.ObjectID)
	}
	if holder := hardAgainst(wanted, live); holder != nil {
		refusal, err := s.hardFault(ctx, item, holder, "Wait, or ask for a handoff.")
		if err != nil {
			return Acquired{}, err
		}
		return Acquired{Interference: Hard, Holder: holder}, refusal
	}

	namesHead := false
	if in.BaseVersionID != nil {
		named, err := s.baseNamed(ctx, item, *in.BaseVersionID)
		if err != nil {
			return Acquired{}, err
		}
		namesHead = named.Position == item.HeadPosition
	}
	graph, err := s.graphOf(ctx, item.ID)
	if err != nil {
		return Acquired{}, err
	}
	held := slices.IndexFunc(live, func(e *ent.EditSession) bool { return sameTarget(e, wanted) })
	switch {
	case held >= 0:
		return s.regrant(ctx, item, graph, live, live[held], wanted, namesHead)
	case in.BaseVersionID != nil && !namesHead:
		return Acquired{}, fault.New(fault.CodeStale, "%s has a newer version than your file. Get it, and try again.", item.PartNumber).At("input.baseVersionId")
	case len(live) >= maxSessionsPerItem:
		return Acquired{}, fault.New(fault.CodeLimitExceeded, "%s has %d locks, which is the limit. Release some.", item.PartNumber, len(live))
	}
	return s.grant(ctx, item, graph, live, wanted, "")
}

// assess gives the wanted lock its cone, and finds its soft conflicts.
func (s *Service) assess(ctx context.Context, item *ent.Item, graph *dag.Graph, live []*ent.EditSession, wanted *ent.EditSession) (Acquired, error) {
	wanted.DependencyCone = coneOf(graph, wanted.Object, wanted.DependencyCone)
	acquired := Acquired{Interference: None, Conflicts: softAgainst(wanted, live, graph != nil)}
	for _, conflict := range acquired.Conflicts {
		if acquired.Interference = Soft; !slices.Contains(wanted.ConflictIds, conflict.Session.ID) {
			wanted.ConflictIds = append(wanted.ConflictIds, conflict.Session.ID)
		}
	}
	return acquired, s.explain(ctx, item, acquired.Conflicts)
}

// grant stores and announces a lock that nothing rules out.
func (s *Service) grant(ctx context.Context, item *ent.Item, graph *dag.Graph, live []*ent.EditSession, wanted *ent.EditSession, handoffID string) (Acquired, error) {
	acquired, err := s.assess(ctx, item, graph, live, wanted)
	if err != nil {
		return Acquired{}, err
	}
	now := s.Clock.Now()
	acquired.Session, err = s.DB.EditSession.Create().
		SetItemID(item.ID).SetUserID(wanted.UserID).SetWorkstationID(wanted.WorkstationID).
		SetContextLevel(wanted.ContextLevel).SetObject(wanted.Object).SetBaseID(wanted.BaseID).
		SetDependencyCone(wanted.DependencyCone).SetConeSent(wanted.ConeSent).SetConflictIds(wanted.ConflictIds).
		SetAcquiredAt(now).SetRenewedAt(now).SetNillableCheckedOutUntil(wanted.CheckedOutUntil).Save(ctx)
	if db.IsDangling(err) {
		return Acquired{}, fault.NotFound("workstation") // Removed meanwhile.
	} else if err != nil {
		return Acquired{}, err
	}
	data := EditData{Interference: acquired.Interference, HandoffID: handoffID}
	if len(acquired.Conflicts) > 0 {
		data.Message = new(strings.Join(list.Map(acquired.Conflicts, func(c Conflict) string { return c.Message }), " "))
	}
	warned := list.Map(acquired.Conflicts, func(c Conflict) string { return c.Session.WorkstationID })
	return acquired, s.Events.Record(ctx, editEvent("edit.session_acquired", item, acquired.Session, data, warned...))
}

// regrant renews the lock of a holder who asks again.
func (s *Service) regrant(ctx context.Context, item *ent.Item, graph *dag.Graph, live []*ent.EditSession, held, wanted *ent.EditSession, namesHead bool) (Acquired, error) {
	wanted.DependencyCone = slices.Concat(wanted.DependencyCone, held.DependencyCone)
	wanted.ConeSent, wanted.ConflictIds = wanted.ConeSent || held.ConeSent, held.ConflictIds
	acquired, err := s.assess(ctx, item, graph, live, wanted)
	if err != nil {
		return Acquired{}, err
	}
	update := s.DB.EditSession.UpdateOne(held).SetRenewedAt(s.Clock.Now()).SetNillableCheckedOutUntil(wanted.CheckedOutUntil).
		SetDependencyCone(wanted.DependencyCone).SetConeSent(wanted.ConeSent).SetConflictIds(wanted.ConflictIds)
	if namesHead {
		update.SetBaseID(item.HeadID)
	}
	acquired.Session, err = update.Save(ctx)
	return acquired, err
}

func (in AcquireInput) check(now time.Time) error {
	problems := []error{input.OptionalName("input.objectId", in.ObjectID, maxNameLength)}
	if len(in.DependencyCone) > maxGraphNodes {
		return fault.New(fault.CodeLimitExceeded, "A cone has at most %d keys.", maxGraphNodes).At("input.dependencyCone")
	}
	for _, key := range in.DependencyCone {
		if err := input.Name("input.dependencyCone", key, maxNameLength); err != nil {
			return err
		}
	}
	switch until := in.CheckOutUntil; {
	case until == nil:
	case in.ObjectID != nil:
		problems = append(problems, fault.Invalid("input.checkOutUntil", "Only a whole item can be checked out. Leave out 'objectId'."))
	case !until.After(now) || until.After(now.Add(maxCheckOut)):
		problems = append(problems, fault.Invalid("input.checkOutUntil", "A check-out ends in the future, within a year."))
	}
	return errors.Join(problems...)
}
