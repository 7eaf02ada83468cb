package cases

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Escalate puts a case in the queue, and assesses it before it returns. A
// repeat of the request gets the same escalation, and makes no model call.
func (s *Service) Escalate(ctx context.Context, caseID, reason string) (*Escalation, error) {
	var e *Escalation
	var repeated bool
	// A claimant who has just passed the case on only reads it by their second click.
	c, err := s.change(ctx, caseID, reads, func(ctx context.Context, c *Case) (err error) {
		if e, err = s.openEscalation(ctx, c); err != nil {
			return err
		}
		userID := viewer.UserID(ctx)
		if repeated = !mayEscalate(c, e, userID) && e.EscalatorID == userID && e.Reason == reason; repeated {
			return nil
		}
		if err := cmp.Or(s.allow(ctx, c, works), input.Required("reason", reason, maxText)); err != nil {
			return err
		}
		if !mayEscalate(c, e, userID) {
			return fault.New(fault.CodeAlreadyExists, "This case is escalated already. Withdraw that escalation first, or add what is new as a finding.")
		}
		e, err = s.escalate(ctx, c, reason)
		return err
	})
	if err != nil {
		return nil, err
	}
	if repeated {
		return s.awaitAssessment(ctx, e)
	}
	// A caller who hangs up must not leave the queue without an assessment.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.config.ForegroundTimeout+grace)
	defer cancel()
	assessed, err := s.assess(ctx, c, e, s.config.Model)
	if err != nil {
		s.Logger.WarnContext(ctx, "an assessment is left for later", "escalation", e.ID, "error", err)
		return e, nil
	}
	return assessed, nil
}

// mayEscalate allows a new escalation beside an open one only to pass the case on, or once it was solved.
func mayEscalate(c *Case, open *Escalation, userID string) bool {
	return open == nil || !isOpen(c) || optional.Value(open.ClaimantID) == userID
}

func (s *Service) escalate(ctx context.Context, c *Case, reason string) (*Escalation, error) {
	if err := s.closeEscalation(ctx, c); err != nil {
		return nil, err
	}
	if !isOpen(c) {
		if err := s.setStatus(ctx, c, caserecord.StatusINVESTIGATING); err != nil {
			return nil, err
		}
	}
	e, err := s.DB.CaseEscalation.Create().SetCaseID(c.ID).SetEscalatorID(viewer.UserID(ctx)).SetReason(reason).
		SetStatus(caseescalation.StatusWAITING).SetQueueRank(rank(c.Priority)).SetCreatedAt(s.Clock.Now()).Save(ctx)
	if err != nil {
		return nil, err
	}
	c.Waiting = true
	return e, s.record(ctx, c, "escalation.created", e.ID, nil)
}
