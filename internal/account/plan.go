package account

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// tiers are the IDs of the plans, lowest first.
var tiers = []string{"FREE", "STARTER", "PRO", "ENTERPRISE"}

// IsPaid reports whether a plan costs money, as all but the lowest do.
func IsPaid(plan *ent.Plan) bool { return plan.ID != tiers[0] }

// Plans returns every plan, lowest first, to anyone.
func (s *Service) Plans(ctx context.Context) ([]*ent.Plan, error) {
	plans, err := s.DB.Plan.Query().All(ctx)
	slices.SortFunc(plans, func(a, b *ent.Plan) int { return slices.Index(tiers, a.ID) - slices.Index(tiers, b.ID) })
	return plans, err
}

// LockPlan returns the caps of the context's account, and holds the account's
// row until the transaction ends, so that a count made next stays true.
func (s *Service) LockPlan(ctx context.Context) (*ent.Plan, error) {
	locked, err := s.lockAccount(ctx)
	if err != nil {
		return nil, err
	}
	return s.DB.Plan.Get(ctx, locked.PlanID)
}

// MovePlan puts the context's account on a plan, and deletes nothing. It checks
// no permission: it is for the operator and for billing, which the source names.
func (s *Service) MovePlan(ctx context.Context, planID, source string) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		old, err := s.lockAccount(ctx)
		if err != nil || old.PlanID == planID {
			return err
		}
		if err := s.DB.Account.UpdateOne(old).SetPlanID(planID).Exec(ctx); err != nil {
			return err
		}
		return s.announce(asNobody(ctx, old.ID), "account.plan_changed", old.ID, audit.Details{"old": old.PlanID, "new": planID, "source": source})
	})
}

// CountUsers returns how many users count towards the plan's cap.
func (s *Service) CountUsers(ctx context.Context) (int, error) {
	return s.DB.User.Query().Where(user.DeactivatedAtIsNil()).Count(ctx)
}

// requireSeat fails unless the plan has room for one more user, and keeps that room until the transaction ends.
func (s *Service) requireSeat(ctx context.Context) error {
	plan, err := s.LockPlan(ctx)
	if err != nil || plan.MaxUsers == nil {
		return err
	}
	users, err := s.CountUsers(ctx)
	if err == nil && users >= *plan.MaxUsers {
		return fault.New(fault.CodeLimitExceeded,
			"The %s plan's cap on users is %d, and the account has %d. Its owner can deactivate someone or change the plan.",
			plan.Name, *plan.MaxUsers, users)
	}
	return err
}
