package account

import (
	"context"
	"strings"

	"golang.org/x/text/currency"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/plan"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
)

// PlanChange is a change to a plan's row. Clearing a cap lifts it.
type PlanChange struct {
	Name, Currency                                                                *string
	MaxTrees, MaxRunsPerMonth, MaxUsers, MaxModelCasesPerMonth, MonthlyPriceCents input.Change[int]
}

// EditPlan changes a plan for every account that is on it.
func (o Operator) EditPlan(ctx context.Context, planID string, change PlanChange) (*ent.Plan, error) {
	update := o.s.DB.Plan.UpdateOneID(planID)
	if change.Name != nil {
		if err := input.Name("name", *change.Name, maxNameLength); err != nil {
			return nil, err
		}
		update.SetName(strings.TrimSpace(*change.Name))
	}
	if change.Currency != nil {
		unit, err := currency.ParseISO(*change.Currency)
		if err != nil {
			return nil, fault.Invalid("currency", "%q is not a currency. Use its ISO 4217 code, such as USD.", *change.Currency)
		}
		update.SetCurrency(unit.String())
	}
	for field, number := range map[string]input.Change[int]{
		plan.FieldMaxTrees: change.MaxTrees, plan.FieldMaxRunsPerMonth: change.MaxRunsPerMonth, plan.FieldMaxUsers: change.MaxUsers,
		plan.FieldMaxModelCasesPerMonth: change.MaxModelCasesPerMonth, plan.FieldMonthlyPriceCents: change.MonthlyPriceCents,
	} {
		var err error
		if number.Value != nil {
			err = update.Mutation().SetField(field, *number.Value)
		} else if number.Set {
			err = update.Mutation().ClearField(field)
		}
		if err != nil {
			return nil, err
		}
	}
	return db.Tx(ctx, o.s.DB, func(ctx context.Context) (*ent.Plan, error) {
		edited, err := update.Save(ctx)
		switch {
		case db.IsDuplicate(err):
			return nil, fault.New(fault.CodeAlreadyExists, "Another plan has this name. Choose a different one.")
		case err != nil:
			return nil, err
		case edited.StripePriceID != nil && (change.MonthlyPriceCents.Set || change.Currency != nil):
			return nil, fault.Invalid("", "This plan's price comes from Stripe. Change it there, and sync again.")
		case edited.MonthlyPriceCents != nil && edited.Currency == nil:
			return nil, fault.Invalid("currency", "A price needs a currency. Give one, such as USD.")
		}
		return edited, nil
	})
}
