package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// edit changes a case's parts, and the fields of the case that it is given.
type edit func(ctx context.Context, c *Case) error

// details is what a timeline entry says beyond its type.
type details = map[string]any

// change runs an edit of a case that is not archived, for a caller who has the access.
func (s *Service) change(ctx context.Context, id string, need access, work edit) (*Case, error) {
	return s.changeAny(ctx, id, need, func(ctx context.Context, c *Case) error {
		if err := notArchived(c); err != nil {
			return err
		}
		return work(ctx, c)
	})
}

// changeAny is change for a case that may be archived.
func (s *Service) changeAny(ctx context.Context, id string, need access, work edit) (*Case, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.locked(ctx, id, func(ctx context.Context, c *Case) error {
		if err := s.allow(ctx, c, need); err != nil {
			return err
		}
		return work(ctx, c)
	})
}

// locked runs an edit in a transaction that holds the case's row, and saves the
// case if the edit recorded anything. It checks no permission.
func (s *Service) locked(ctx context.Context, id string, work edit) (*Case, error) {
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*Case, error) {
		c, err := s.DB.CaseRecord.Query().Where(caserecord.ID(id), db.Locked).Only(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "case")
		}
		before := c.ChangeCount
		if err := work(ctx, c); err != nil || c.ChangeCount == before {
			return c, err
		}
		return c, s.save(ctx, c)
	})
}

func (s *Service) save(ctx context.Context, c *Case) error {
	searched := c.Title
	update := s.DB.CaseRecord.Update().Where(caserecord.ID(c.ID)).
		SetOwnerID(c.OwnerID).SetTitle(c.Title).SetUntitled(c.Untitled).SetPriority(c.Priority).
		SetStatus(c.Status).SetArchivedFrom(c.ArchivedFrom).SetSummaryByRules(c.SummaryByRules).
		SetNeedsData(c.NeedsData).SetWaiting(c.Waiting).SetChangeCount(c.ChangeCount).SetUpdatedAt(c.UpdatedAt)
	if c.Summary == nil {
		update.ClearSummary()
	} else {
		update.SetSummary(*c.Summary)
		searched += "\n" + *c.Summary
	}
	if c.ClaimantID == nil {
		update.ClearClaimantID()
	} else {
		update.SetClaimantID(*c.ClaimantID)
	}
	if c.SolvedAt == nil {
		update.ClearSolvedAt().ClearSecondsToSolve()
	} else {
		update.SetSolvedAt(*c.SolvedAt).SetSecondsToSolve(int64(c.SolvedAt.Sub(c.CreatedAt).Seconds()))
	}
	return update.SetSearchKey(input.Fold(searched)).Exec(ctx)
}

// record adds to the timeline and announces it. The part is the ID of the
// exchange, fix or the like that changed, if any.
func (s *Service) record(ctx context.Context, c *Case, eventType, partID string, what details) error {
	c.ChangeCount++
	c.UpdatedAt = s.Clock.Now()
	if what == nil {
		what = details{}
	}
	err := s.DB.CaseChange.Create().SetCaseID(c.ID).SetNumber(c.ChangeCount).SetType(eventType).SetAt(c.UpdatedAt).
		SetNillableActorID(optional.NonZero(viewer.UserID(ctx))).SetNillablePartID(optional.NonZero(partID)).SetDetails(what).Exec(ctx)
	if err != nil {
		return err
	}
	draft := event.Draft{Type: eventType, SubjectID: c.ID, Data: EventData{CaseID: c.ID, PartID: partID}}
	if isEscalationEvent(eventType) {
		draft.SubjectID, draft.Topics = partID, []string{c.ID}
	}
	return s.Events.Record(ctx, draft)
}

// setStatus moves a case between the statuses that are not ARCHIVED.
func (s *Service) setStatus(ctx context.Context, c *Case, status caserecord.Status) error {
	from := c.Status
	if from == status {
		return nil
	}
	c.Status, c.SolvedAt = status, nil
	if status == caserecord.StatusSOLVED {
		c.SolvedAt = new(s.Clock.Now())
		if err := s.leaveQueue(ctx, c); err != nil {
			return err
		}
	}
	return s.record(ctx, c, "case.status_changed", "", details{"from": from, "to": status})
}

// unlessPurged lets background work end quietly when its case has gone.
func unlessPurged(err error) error {
	if fault.Is(err, fault.CodeNotFound) {
		return nil
	}
	return err
}
