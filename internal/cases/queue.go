package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Queue returns the waiting escalations to an editor: highest priority first, then oldest.
func (s *Service) Queue(ctx context.Context, args page.Args) (*page.Connection[*Escalation], error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.CaseEscalation.Query().Where(caseescalation.StatusEQ(caseescalation.StatusWAITING)),
		page.Order[*Escalation, int]{Column: caseescalation.FieldQueueRank, Value: func(e *Escalation) int { return e.QueueRank }}, args)
}

// Escalations returns a case's escalations, newest first.
func (s *Service) Escalations(ctx context.Context, c *Case, args page.Args) (*page.Connection[*Escalation], error) {
	return page.ReadChildren(ctx, c, s.DB.CaseEscalation.Query(), page.Children[*Escalation, string]{
		Name: "case escalations", ParentColumn: caseescalation.FieldCaseID,
		ParentID: func(e *Escalation) string { return e.CaseID }, Order: page.Newest[*Escalation](),
	}, args)
}

// EscalationsByID returns escalations by ID.
func (s *Service) EscalationsByID(ctx context.Context, ids []string) ([]*Escalation, error) {
	return visibleParts(ctx, s.DB.CaseEscalation.Query(), ids)
}

// OpenEscalation returns a case's waiting or claimed escalation, or nil.
func (s *Service) OpenEscalation(ctx context.Context, c *Case) (*Escalation, error) {
	return list.First(batch.Many(ctx, "open escalations", c, func(e *Escalation) string { return e.CaseID },
		func(ctx context.Context, ids []string) ([]*Escalation, error) {
			return s.DB.CaseEscalation.Query().
				Where(db.In(caseescalation.FieldCaseID, ids), caseescalation.StatusNEQ(caseescalation.StatusCLOSED)).All(ctx)
		}))
}

// openEscalation is OpenEscalation for an edit, which must not read from a cache.
func (s *Service) openEscalation(ctx context.Context, c *Case) (*Escalation, error) {
	return db.Optional(s.DB.CaseEscalation.Query().Where(openEscalationOf(c)).Only(ctx))
}

func openEscalationOf(c *Case) predicate.CaseEscalation {
	return caseescalation.And(caseescalation.CaseID(c.ID), caseescalation.StatusNEQ(caseescalation.StatusCLOSED))
}

// leaveQueue closes an escalation that nobody has claimed. A claimant keeps the case.
func (s *Service) leaveQueue(ctx context.Context, c *Case) error {
	if !c.Waiting {
		return nil
	}
	return s.closeEscalation(ctx, c)
}

func (s *Service) closeEscalation(ctx context.Context, c *Case) error {
	e, err := s.openEscalation(ctx, c)
	if err != nil || e == nil {
		return err
	}
	if err := e.Update().SetStatus(caseescalation.StatusCLOSED).SetClosedAt(s.Clock.Now()).Exec(ctx); err != nil {
		return err
	}
	c.Waiting, c.ClaimantID = false, nil
	return s.record(ctx, c, eventClosed, e.ID, nil)
}
