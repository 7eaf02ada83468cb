package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// ReturnClaims puts a member's claims back in the queue, in the context's
// transaction. It is for when they are deactivated, or cease to be an editor.
func (s *Service) ReturnClaims(ctx context.Context, userID string) error {
	return s.returnClaims(ctx, caseescalation.ClaimantID(userID))
}

// returnLapsedClaims catches a claim made at the very moment that its claimant was deactivated.
func (s *Service) returnLapsedClaims(ctx context.Context) error {
	return s.returnClaims(viewer.AcrossAccounts(ctx),
		caseescalation.HasClaimantWith(user.Or(user.DeactivatedAtNotNil(), user.RoleEQ(viewer.RoleViewer))))
}

func (s *Service) returnClaims(ctx context.Context, which predicate.CaseEscalation) error {
	claims, err := s.DB.CaseEscalation.Query().Where(caseescalation.StatusEQ(caseescalation.StatusCLAIMED), which).
		Order(caseescalation.ByCaseID()).All(ctx)
	if err != nil {
		return err
	}
	for _, claim := range claims {
		_, _, err := s.lockedEscalation(viewer.InAccount(ctx, claim.AccountID), claim.ID, func(ctx context.Context, c *Case, e *Escalation) error {
			if e.Status != caseescalation.StatusCLAIMED || optional.Value(e.ClaimantID) != optional.Value(claim.ClaimantID) {
				return nil
			}
			return s.release(ctx, c, e)
		})
		if unlessPurged(err) != nil {
			return err
		}
	}
	return nil
}
