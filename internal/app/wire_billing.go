package app

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/web/webhook"
)

// BillingSettings are the settings of Stripe, which is off without a key.
type BillingSettings struct {
	StripeSecretKey     string `help:"Stripe's secret key, to sell plans."`
	StripeWebhookSecret string `help:"Signing secret of Stripe's webhook to /webhooks/stripe."`
	StripeAPIURL        string `help:"Where Stripe's API is, for a proxy or a test." name:"stripe-api-url"`
	BillingReturnURL    string `help:"Where Stripe's pages send the owner afterwards (default: --public-url)."`

	// ConnectStripe is supplied by the command, so that the SDK is built into nothing else that runs a server.
	ConnectStripe func(secretKey, apiURL string) billing.Gateway `kong:"-"`
}

func (s BillingSettings) checkBilling() error {
	var problems []error
	if (s.StripeSecretKey == "") != (s.StripeWebhookSecret == "") {
		problems = append(problems, errors.New("stripe-secret-key and stripe-webhook-secret must be set together"))
	}
	if s.StripeAPIURL != "" && !isWebURL(s.StripeAPIURL) {
		problems = append(problems, errors.New("stripe-api-url must be a URL such as https://stripe.example.com"))
	}
	if s.BillingReturnURL != "" && !isWebURL(s.BillingReturnURL) {
		problems = append(problems, errors.New("billing-return-url must be a URL such as https://app.example.com/billing"))
	}
	return errors.Join(problems...)
}

func (a *App) wireBilling(context.Context) error {
	c := a.config
	config := billing.Config{WebhookSecret: c.StripeWebhookSecret, ReturnURL: cmp.Or(c.BillingReturnURL, a.Platform.PublicURL)}
	if c.StripeSecretKey != "" {
		if c.ConnectStripe == nil {
			return errors.New("stripe-secret-key is set, but this program was built without Stripe")
		}
		config.Gateway = c.ConnectStripe(c.StripeSecretKey, c.StripeAPIURL)
	}
	a.Domains.Billing = billing.New(a.Platform, a.Domains.Accounts, config)
	a.routes["POST /webhooks/stripe"] = webhook.Stripe(a.Domains.Billing, a.Platform.Logger)
	return nil
}
