package cases

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// codeAlreadyClaimed answers the claim that came second.
const codeAlreadyClaimed fault.Code = "ALREADY_CLAIMED"

// lockedEscalation runs an edit on an escalation as it is once its case is
// locked, and returns it as it is afterwards. It checks no permission.
func (s *Service) lockedEscalation(ctx context.Context, id string, work func(context.Context, *Case, *Escalation) error) (*Case, *Escalation, error) {
	e, err := s.DB.CaseEscalation.Get(ctx, id)
	if err != nil {
		return nil, nil, db.NotFoundAs(err, "escalation")
	}
	c, err := s.locked(ctx, e.CaseID, func(ctx context.Context, c *Case) error {
		if e, err = s.DB.CaseEscalation.Get(ctx, id); err != nil {
			return err
		}
		if err := work(ctx, c, e); err != nil {
			return err
		}
		e, err = s.DB.CaseEscalation.Get(ctx, id)
		return err
	})
	if fault.Is(err, fault.CodeNotFound) {
		err = fault.NotFound("escalation") // The same words as for one that never existed.
	}
	return c, e, err
}

// Claim takes a waiting escalation for the caller. The case keeps its owner.
func (s *Service) Claim(ctx context.Context, id string) (*Escalation, error) {
	v, err := viewer.Require(ctx, viewer.RoleEditor)
	if err != nil {
		return nil, err
	}
	_, e, err := s.lockedEscalation(ctx, id, func(ctx context.Context, c *Case, e *Escalation) error {
		switch {
		case e.Status == caseescalation.StatusCLOSED:
			return cmp.Or[error](s.allow(ctx, c, reads), fault.Invalid("id", "This escalation is closed, and needs no claim."))
		case e.Status == caseescalation.StatusCLAIMED:
			return s.refuseSecondClaim(ctx, e, v)
		case e.EscalatorID == v.UserID:
			return fault.Forbidden("You escalated this case, so someone else must claim it. You can withdraw the escalation.")
		}
		if err := e.Update().SetStatus(caseescalation.StatusCLAIMED).SetClaimantID(v.UserID).SetClaimedAt(s.Clock.Now()).Exec(ctx); err != nil {
			return err
		}
		c.Waiting, c.ClaimantID = false, &v.UserID
		return s.record(ctx, c, eventClaimed, id, nil)
	})
	return e, err
}

// refuseSecondClaim lets the claimant's own repeat pass.
func (s *Service) refuseSecondClaim(ctx context.Context, e *Escalation, v viewer.Viewer) error {
	claimant, err := s.DB.User.Get(ctx, optional.Value(e.ClaimantID))
	if err != nil || claimant.ID == v.UserID {
		return err
	}
	return fault.New(codeAlreadyClaimed, "%s has already claimed this escalation.", claimant.Name)
}

// Release gives the caller's claim back. They get nil if that hides the case from them.
func (s *Service) Release(ctx context.Context, id string) (*Escalation, error) {
	return s.endEscalation(ctx, id, func(ctx context.Context, c *Case, e *Escalation) error {
		if e.Status != caseescalation.StatusCLAIMED {
			return nil
		}
		if optional.Value(e.ClaimantID) != viewer.UserID(ctx) {
			return fault.Forbidden("Only its claimant can give an escalation back. Its escalator or the case's owner can withdraw it.")
		}
		return s.release(ctx, c, e)
	})
}

// Withdraw closes an escalation, for its escalator or the case's owner. A claimant loses the case.
func (s *Service) Withdraw(ctx context.Context, id string) (*Escalation, error) {
	return s.endEscalation(ctx, id, func(ctx context.Context, c *Case, e *Escalation) error {
		need := owns
		if e.EscalatorID == viewer.UserID(ctx) {
			need = works
		}
		if err := s.allow(ctx, c, need); err != nil || e.Status == caseescalation.StatusCLOSED {
			return err
		}
		return s.closeEscalation(ctx, c)
	})
}

func (s *Service) endEscalation(ctx context.Context, id string, work func(context.Context, *Case, *Escalation) error) (*Escalation, error) {
	if _, err := visiblePart(ctx, s.DB.CaseEscalation.Query(), "escalation", id); err != nil {
		return nil, err
	}
	c, e, err := s.lockedEscalation(ctx, id, work)
	if err == nil {
		c, err = s.ifVisible(ctx, c)
	}
	if err != nil || c == nil {
		return nil, err
	}
	return e, nil
}

// release returns a claimed escalation to the queue, or closes it if its case needs nobody now.
func (s *Service) release(ctx context.Context, c *Case, e *Escalation) error {
	if !isOpen(c) {
		return s.closeEscalation(ctx, c)
	}
	if err := e.Update().SetStatus(caseescalation.StatusWAITING).ClearClaimantID().ClearClaimedAt().Exec(ctx); err != nil {
		return err
	}
	c.Waiting, c.ClaimantID = true, nil
	return s.record(ctx, c, "escalation.released", e.ID, details{"claimant": e.ClaimantID})
}
