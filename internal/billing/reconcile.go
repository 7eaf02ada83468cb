package billing

import (
	"cmp"
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/customer"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// HandleWebhook takes one of Stripe's deliveries. An event only says whose
// subscriptions to read again, so repeats and their order cannot matter.
func (s *Service) HandleWebhook(ctx context.Context, body []byte, signature string) error {
	if s.config.Gateway == nil {
		return errOff
	}
	stripeID, err := s.config.Gateway.ReadWebhook(body, signature, s.config.WebhookSecret)
	if err != nil {
		return fault.Invalid("", "The delivery was refused: %v.", err)
	}
	// The Stripe account may sell other things too.
	payer, err := db.Optional(s.DB.Customer.Query().Where(customer.StripeID(stripeID)).Only(viewer.AcrossAccounts(ctx)))
	if err != nil || payer == nil {
		return err
	}
	_, err = s.reconcile(viewer.InAccount(ctx, payer.AccountID), payer)
	return err
}

// reconcile reads a customer's subscriptions, and moves their account to the plan that those pay for.
//
// No lock is held while Stripe answers. Instead each reading is numbered before
// it starts, and a slow one is dropped if a later one has been applied.
func (s *Service) reconcile(ctx context.Context, payer *ent.Customer) ([]Subscription, error) {
	started, err := s.DB.Customer.UpdateOne(payer).AddReadsStarted(1).Save(ctx)
	if err != nil {
		return nil, err
	}
	subscriptions, err := s.config.Gateway.Subscriptions(ctx, payer.StripeID)
	if err != nil {
		return nil, err
	}
	return subscriptions, s.DB.InTx(ctx, func(ctx context.Context) error {
		return s.apply(ctx, payer.ID, started.ReadsStarted, subscriptions)
	})
}

func (s *Service) apply(ctx context.Context, payerID string, reading int64, subscriptions []Subscription) error {
	current, err := s.accounts.LockPlan(ctx)
	if err != nil {
		return err
	}
	payer, err := s.DB.Customer.Get(ctx, payerID)
	if err != nil || payer.ReadApplied > reading {
		return err
	}
	plans, err := s.accounts.Plans(ctx)
	if err != nil {
		return err
	}
	paid, known := paidPlan(plans, subscriptions)
	if !known {
		// Most likely the operator has replaced the product. A paying team is not downgraded for that.
		s.Logger.WarnContext(ctx, "a subscription is for a product of no plan; the plan stays", "account", payer.AccountID, "customer", payer.StripeID)
		paid = payer.PaidPlanID
	}
	if err := s.DB.Customer.UpdateOne(payer).SetReadApplied(reading).SetPaidPlanID(paid).Exec(ctx); err != nil {
		return err
	}
	// A plan that the operator has set since outlasts both a renewal and the subscription's end.
	if paid == payer.PaidPlanID || paid == "" && current.ID != payer.PaidPlanID {
		return nil
	}
	return s.accounts.MovePlan(ctx, cmp.Or(paid, freePlan), "stripe")
}

// paidPlan returns the highest plan that a subscription in force pays for, or "".
// It is not known if some are in force, but none is for a plan's product.
func paidPlan(plans []*ent.Plan, subscriptions []Subscription) (planID string, known bool) {
	var products []string
	for _, subscription := range subscriptions {
		if subscription.InForce {
			products = append(products, subscription.ProductIDs...)
		}
	}
	for _, plan := range slices.Backward(plans) {
		if plan.StripeProductID != nil && slices.Contains(products, *plan.StripeProductID) {
			return plan.ID, true
		}
	}
	return "", len(products) == 0
}
