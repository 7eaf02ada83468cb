package billing

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// contractPlan has no list price, whatever Stripe holds for it.
const contractPlan = "ENTERPRISE"

// SyncOutcome is what a sync did to one plan.
type SyncOutcome string

// The outcomes. An ambiguous plan is left as it was.
const (
	SyncUpdated   SyncOutcome = "updated"
	SyncUnchanged SyncOutcome = "unchanged"
	SyncAmbiguous SyncOutcome = "ambiguous"
)

// SyncResult reports on one plan.
type SyncResult struct {
	Plan    string      `json:"plan"`
	Outcome SyncOutcome `json:"outcome"`
	Detail  string      `json:"detail"`
}

// listing is the part of a plan that a sync owns.
type listing struct {
	productID, priceID, currency *string
	cents                        *int
}

// SyncPrices gives each paid plan the product with exactly its name, and that
// product's one active monthly price. It only reads from Stripe, and stores
// nothing unless it could read everything.
func (s *Service) SyncPrices(ctx context.Context, gateway Gateway) ([]SyncResult, error) {
	plans, err := s.accounts.Plans(ctx)
	if err != nil {
		return nil, err
	}
	products, err := gateway.Products(ctx)
	if err != nil {
		return nil, err
	}
	var results []SyncResult
	var updates []*ent.PlanUpdateOne
	for _, plan := range plans {
		if plan.ID == freePlan {
			continue
		}
		found, detail, err := findListing(ctx, gateway, plan, products)
		if err != nil {
			return nil, err
		}
		result := SyncResult{Plan: plan.Name, Outcome: SyncUnchanged, Detail: detail}
		if found == nil {
			result.Outcome = SyncAmbiguous
		} else if !reflect.DeepEqual(*found, listingOf(plan)) {
			result.Outcome, updates = SyncUpdated, append(updates, s.relist(plan, *found))
		}
		results = append(results, result)
	}
	return results, s.DB.InTx(ctx, func(ctx context.Context) error {
		for _, update := range updates {
			if err := update.Exec(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

// findListing returns what the plan should hold, or nil if that is ambiguous, and says why.
func findListing(ctx context.Context, gateway Gateway, plan *ent.Plan, products []Product) (*listing, string, error) {
	// Until a price is found, the plan is off sale. It keeps its product, which subscribers may still have.
	found := listingOf(plan)
	if found.priceID != nil {
		found = listing{productID: found.productID}
	}
	named := list.Filter(products, func(p Product) bool { return p.Name == plan.Name })
	if len(named) == 0 {
		return &found, fmt.Sprintf("no active product is named %q", plan.Name), nil
	}
	if len(named) > 1 {
		ids := list.Map(named, func(p Product) string { return p.ID })
		return nil, fmt.Sprintf("%d active products are named %q: %s", len(ids), plan.Name, strings.Join(ids, ", ")), nil
	}
	productID := named[0].ID
	found.productID = &productID
	if plan.ID == contractPlan {
		return &found, productID + ", priced by contract", nil
	}
	prices, err := gateway.MonthlyPrices(ctx, productID)
	switch {
	case err != nil:
		return nil, "", err
	case len(prices) == 0:
		return &found, productID + " has no active monthly price", nil
	case len(prices) > 1:
		ids := list.Map(prices, func(p Price) string { return p.ID })
		return nil, fmt.Sprintf("%s has %d active monthly prices: %s", productID, len(ids), strings.Join(ids, ", ")), nil
	}
	price := prices[0]
	found.priceID, found.cents, found.currency = &price.ID, &price.Cents, &price.Currency
	return &found, fmt.Sprintf("%s, %s: %d cents (%s) a month", productID, price.ID, price.Cents, price.Currency), nil
}

func listingOf(plan *ent.Plan) listing {
	return listing{productID: plan.StripeProductID, priceID: plan.StripePriceID, currency: plan.Currency, cents: plan.MonthlyPriceCents}
}

func (s *Service) relist(plan *ent.Plan, to listing) *ent.PlanUpdateOne {
	update := s.DB.Plan.UpdateOne(plan).SetNillableStripeProductID(to.productID)
	if to.priceID != nil {
		return update.SetStripePriceID(*to.priceID).SetMonthlyPriceCents(*to.cents).SetCurrency(*to.currency)
	}
	if plan.StripePriceID != nil {
		update.ClearStripePriceID().ClearMonthlyPriceCents().ClearCurrency()
	}
	return update
}
