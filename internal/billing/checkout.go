package billing

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/customer"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// CreateCheckout returns the URL of a page on which the owner subscribes to a plan.
// The plan changes only when Stripe reports the subscription.
func (s *Service) CreateCheckout(ctx context.Context, planID string) (string, error) {
	v, err := s.requirePayer(ctx)
	if err != nil {
		return "", err
	}
	plan, err := s.DB.Plan.Get(ctx, planID)
	if err != nil {
		return "", err
	}
	if !s.Sells(plan) {
		return "", fault.Invalid("plan", "The %s plan is not sold through a checkout. Choose one that is purchasable, or ask the server's operator.", plan.Name)
	}
	payer, err := s.customerOf(ctx, v)
	if err != nil {
		return "", err
	}
	// Stripe is asked, as the webhook of a payment just made may be on its way.
	if subscriptions, err := s.reconcile(ctx, payer); err != nil {
		return "", err
	} else if len(subscriptions) > 0 {
		return "", fault.New(fault.CodeAlreadyExists, "The account already has a subscription. Change or cancel it through billingPortalCreate.")
	}
	checkout, err := s.config.Gateway.CreateCheckout(ctx, payer.StripeID, *plan.StripePriceID, s.config.ReturnURL)
	if err != nil {
		return "", err
	}
	previous, err := s.noteCheckout(ctx, payer, checkout, plan)
	if err == nil && previous != "" {
		// Left open in another tab, it could be paid as well.
		err = s.config.Gateway.CloseCheckout(ctx, previous)
	}
	if err != nil {
		return "", err
	}
	return checkout.URL, nil
}

// noteCheckout returns the ID of the checkout that this one replaces, or "".
func (s *Service) noteCheckout(ctx context.Context, payer *ent.Customer, checkout Checkout, plan *ent.Plan) (string, error) {
	return db.Tx(ctx, s.DB, func(ctx context.Context) (string, error) {
		before, err := s.DB.Customer.Query().Where(customer.ID(payer.ID), db.Locked).Only(ctx)
		if err != nil {
			return "", err
		}
		if err := s.DB.Customer.UpdateOne(before).SetCheckoutID(checkout.ID).Exec(ctx); err != nil {
			return "", err
		}
		return before.CheckoutID, s.Audit.Record(ctx, "account.checkout_created", payer.AccountID, audit.Details{"plan": plan.ID})
	})
}

// CreatePortal returns the URL of a page on which the owner changes or cancels the subscription.
func (s *Service) CreatePortal(ctx context.Context) (string, error) {
	v, err := s.requirePayer(ctx)
	if err != nil {
		return "", err
	}
	payer, err := s.DB.Customer.Query().Only(ctx)
	if ent.IsNotFound(err) {
		return "", fault.New(fault.CodeNotFound, "The account has never subscribed. Start with checkoutCreate.")
	} else if err != nil {
		return "", err
	}
	url, err := s.config.Gateway.CreatePortal(ctx, payer.StripeID, s.config.ReturnURL)
	if err != nil {
		return "", err
	}
	return url, s.Audit.Record(ctx, "account.billing_portal_opened", v.AccountID, nil)
}

// customerOf returns the account's customer, which it creates the first time.
func (s *Service) customerOf(ctx context.Context, v viewer.Viewer) (*ent.Customer, error) {
	if payer, err := s.DB.Customer.Query().Only(ctx); !ent.IsNotFound(err) {
		return payer, err
	}
	owner, err := s.DB.User.Get(ctx, v.UserID)
	if err != nil {
		return nil, err
	}
	team, err := s.DB.Account.Get(ctx, v.AccountID)
	if err != nil {
		return nil, err
	}
	stripeID, err := s.config.Gateway.CreateCustomer(ctx, team.ID, team.Name, owner.Email)
	if err != nil {
		return nil, err
	}
	payer, err := s.DB.Customer.Create().SetStripeID(stripeID).Save(ctx)
	if db.IsDuplicate(err) {
		// Another request was first. The spare customer in Stripe is never charged.
		return s.DB.Customer.Query().Only(ctx)
	}
	return payer, err
}
