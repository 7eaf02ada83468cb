package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

func (r planResolver) IsPurchasable(_ context.Context, plan *ent.Plan) (bool, error) {
	return r.Billing.Sells(plan), nil
}

func (r mutationResolver) CheckoutCreate(ctx context.Context, plan model.PlanTier) (*model.BillingPagePayload, error) {
	return billingPagePayload(r.Billing.CreateCheckout(ctx, string(plan)))
}

func (r mutationResolver) BillingPortalCreate(ctx context.Context) (*model.BillingPagePayload, error) {
	return billingPagePayload(r.Billing.CreatePortal(ctx))
}

func billingPagePayload(url string, err error) (*model.BillingPagePayload, error) {
	mendable, err := userErrors(err)
	return &model.BillingPagePayload{URL: optional.NonZero(url), UserErrors: mendable}, err
}
