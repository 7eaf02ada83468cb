package billing_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/billing/stripe"
	"github.com/lockstep/lockstep/internal/billing/stripe/stripetest"
)

type (
	vars   = apptest.Vars
	fields = stripetest.Object
)

const (
	checkout = `mutation($plan: PlanTier!) { checkoutCreate(plan: $plan) { url userErrors { code message } } }`
	portal   = `mutation { billingPortalCreate { url userErrors { code message } } }`
	updated  = "customer.subscription.updated"
)

// shop is a server that sells Starter and Pro, and the owner of an account on Free.
type shop struct {
	t      *testing.T
	server *apptest.Server
	stripe *stripetest.Server
	owner  *apptest.Client

	starter, starterPrice, pro, proPrice string
}

// emptyShop has nothing in Stripe yet.
func emptyShop(t *testing.T) *shop {
	s := &shop{t: t, stripe: stripetest.Start(t)}
	s.server = apptest.Start(t, func(c *app.Config) {
		c.DefaultPlan, c.BillingReturnURL = "free", "https://app.example.com/billing"
		c.StripeSecretKey, c.StripeWebhookSecret, c.StripeAPIURL = stripetest.SecretKey, stripetest.WebhookSecret, s.stripe.URL
		c.ConnectStripe = stripe.Connect
	})
	s.owner = s.server.SignUp("Olive")
	return s
}

func openShop(t *testing.T) *shop {
	s := emptyShop(t)
	s.starter, s.pro = s.stripe.AddProduct("Starter"), s.stripe.AddProduct("Pro")
	s.starterPrice, s.proPrice = s.stripe.AddPrice(s.starter, 1999, 1, "month"), s.stripe.AddPrice(s.pro, 4900, 1, "month")
	s.sync()
	return s
}

func (s *shop) sync() []billing.SyncResult {
	s.t.Helper()
	results, err := s.server.App.Domains.Billing.SyncPrices(s.t.Context(), stripe.Connect(stripetest.SecretKey, s.stripe.URL))
	require.NoError(s.t, err)
	return results
}

func (s *shop) checkoutURL(plan string) string {
	return s.owner.Must(checkout, vars{"plan": plan}).Get("url").String()
}

// subscribe buys a plan, delivers the news, and returns the subscription's ID.
func (s *shop) subscribe(plan string) string {
	subscription := s.stripe.Pay(s.checkoutURL(plan))
	s.announce(subscription)
	return subscription
}

func (s *shop) announce(subscription string) {
	s.t.Helper()
	s.deliver(s.stripe.Event(updated, subscription)).RequireStatus(http.StatusOK)
}

func (s *shop) deliver(body []byte) *apptest.Response {
	return s.post(body, stripetest.Signature(body, stripetest.WebhookSecret, time.Now()))
}

func (s *shop) post(body []byte, signature string) *apptest.Response {
	return s.server.Anonymous().HTTP(http.MethodPost, "/webhooks/stripe", body, "Stripe-Signature", signature)
}

func (s *shop) requirePlan(tier string) {
	s.t.Helper()
	require.Equal(s.t, tier, s.owner.Must(`{ viewer { account { plan { tier } } } }`).Get("account.plan.tier").String())
}

// moves returns the plans that the account has been moved to, newest first.
func (s *shop) moves() []string {
	return apptest.Strings(s.owner.Must(`{ viewer { account { auditLog(action: "account.plan_changed") { nodes { details } } } } }`).
		Get("account.auditLog.nodes.#.details.new"))
}
