package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/billing/stripe"
	"github.com/lockstep/lockstep/internal/platform/input"
)

type setPlanCommand struct {
	Account string `arg:"" help:"The account's ID, or any member's email."`
	Plan    string `arg:"" help:"One of ${enum}." enum:"free,starter,pro,enterprise"`
}

func (c *setPlanCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	return admin.withDatabase(ctx, std, func(d database) error {
		before, err := d.operator.SetPlan(ctx, c.Account, enum(c.Plan))
		if err != nil {
			return err
		}
		d.result(map[string]any{"accountId": before.ID, "old": before.PlanID, "new": enum(c.Plan)},
			"%s is on the %s plan; it was on %s.", before.Name, c.Plan, words(before.PlanID))
		return nil
	})
}

type listPlansCommand struct{}

func (listPlansCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	return admin.withDatabase(ctx, std, func(d database) error {
		plans, err := d.Domains.Accounts.Plans(ctx)
		if err == nil {
			d.printPlans(plans...)
		}
		return err
	})
}

type editPlanCommand struct {
	Plan          string       `arg:"" help:"One of ${enum}." enum:"free,starter,pro,enterprise"`
	Name          *string      `help:"Its name, which is also that of its product in Stripe."`
	MaxTrees      numberOrNone `help:"The cap on trees, or none." placeholder:"N"`
	MaxRuns       numberOrNone `help:"The cap on runs a month, or none." placeholder:"N"`
	MaxUsers      numberOrNone `help:"The cap on users, or none." placeholder:"N"`
	MaxModelCases numberOrNone `help:"The cap on cases with a model's help a month, or none." placeholder:"N"`
	PriceCents    numberOrNone `help:"The price a month to show, or none. Not for a price from Stripe." placeholder:"N"`
	Currency      *string      `help:"The price's currency, such as USD." placeholder:"CODE"`
}

func (c *editPlanCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	return admin.withDatabase(ctx, std, func(d database) error {
		plan, err := d.operator.EditPlan(ctx, enum(c.Plan), account.PlanChange{
			Name: c.Name, MaxTrees: c.MaxTrees.Change, MaxRunsPerMonth: c.MaxRuns.Change, MaxUsers: c.MaxUsers.Change,
			MaxModelCasesPerMonth: c.MaxModelCases.Change, MonthlyPriceCents: c.PriceCents.Change, Currency: c.Currency,
		})
		if err == nil {
			d.printPlans(plan)
		}
		return err
	})
}

// numberOrNone is a flag that sets a number, or clears it.
type numberOrNone struct{ input.Change[int] }

func (n *numberOrNone) UnmarshalText(text []byte) error {
	if n.Set = true; string(text) == "none" {
		return nil
	}
	number, err := strconv.ParseUint(string(text), 10, 31) // GraphQL's Int has 32 bits.
	if err != nil {
		return fmt.Errorf("%q is neither a whole number from 0 to 2147483647 nor the word none", text)
	}
	n.Value = new(int(number))
	return nil
}

type planRow struct {
	Tier                  string  `json:"tier"`
	Name                  string  `json:"name"`
	MaxTrees              *int    `json:"maxTrees"`
	MaxRunsPerMonth       *int    `json:"maxRunsPerMonth"`
	MaxUsers              *int    `json:"maxUsers"`
	MaxModelCasesPerMonth *int    `json:"maxModelCasesPerMonth"`
	MonthlyPriceCents     *int    `json:"monthlyPriceCents"`
	Currency              *string `json:"currency"`
	StripePriceID         *string `json:"stripePriceId"`
}

func (d database) printPlans(plans ...*ent.Plan) {
	rows := make([]planRow, len(plans))
	for i, p := range plans {
		rows[i] = planRow{p.ID, p.Name, p.MaxTrees, p.MaxRunsPerMonth, p.MaxUsers, p.MaxModelCasesPerMonth, p.MonthlyPriceCents, p.Currency, p.StripePriceID}
	}
	headings := []string{"PLAN", "NAME", "TREES", "RUNS", "USERS", "MODEL CASES", "CENTS", "CURRENCY", "STRIPE PRICE"}
	table(d.output, rows, "", headings, func(p planRow) []string {
		return []string{
			words(p.Tier), p.Name, orNone(p.MaxTrees), orNone(p.MaxRunsPerMonth), orNone(p.MaxUsers), orNone(p.MaxModelCasesPerMonth),
			orNone(p.MonthlyPriceCents), orNone(p.Currency), orNone(p.StripePriceID),
		}
	})
}

func orNone[T any](value *T) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprint(*value)
}

type stripeSyncCommand struct{}

func (stripeSyncCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	settings := admin.Settings
	if settings.StripeSecretKey == "" {
		return usageError("give Stripe's key in LOCKSTEP_STRIPE_SECRET_KEY, --stripe-secret-key or the --config file")
	}
	return admin.withDatabase(ctx, std, func(d database) error {
		results, err := d.Domains.Billing.SyncPrices(ctx, stripe.Connect(settings.StripeSecretKey, settings.StripeAPIURL))
		if err != nil {
			return err
		}
		table(d.output, results, "", []string{"PLAN", "OUTCOME", "IN STRIPE"}, func(r billing.SyncResult) []string {
			return []string{r.Plan, string(r.Outcome), r.Detail}
		})
		if slices.ContainsFunc(results, func(r billing.SyncResult) bool { return r.Outcome == billing.SyncAmbiguous }) {
			return errors.New("the ambiguous plans were left as they were; archive the extra products or prices in Stripe, and sync again")
		}
		return nil
	})
}
