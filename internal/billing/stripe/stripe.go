// Package stripe is billing's gateway to Stripe, and the only package that imports its SDK.
package stripe

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	sdk "github.com/stripe/stripe-go/v85"

	"github.com/lockstep/lockstep/internal/billing"
)

const requestTimeout = 15 * time.Second

var largestPage = sdk.ListParams{Limit: new(int64(100))}

type gateway struct{ api *sdk.Client }

// Connect returns a gateway, and sends nothing yet. An empty apiURL means Stripe's own.
func Connect(secretKey, apiURL string) billing.Gateway {
	config := &sdk.BackendConfig{
		HTTPClient:      &http.Client{Timeout: requestTimeout},
		EnableTelemetry: new(false),
		LeveledLogger:   &sdk.LeveledLogger{Level: sdk.LevelNull}, // Errors are returned, and logged once.
	}
	if apiURL != "" {
		config.URL = &apiURL
	}
	return gateway{api: sdk.NewClient(secretKey, sdk.WithBackends(sdk.NewBackendsWithConfig(config)))}
}

func (g gateway) Products(ctx context.Context) ([]billing.Product, error) {
	var products []billing.Product
	for product, err := range g.api.V1Products.List(ctx, &sdk.ProductListParams{ListParams: largestPage, Active: new(true)}).All(ctx) {
		if err != nil {
			return nil, failed("list products", err)
		}
		products = append(products, billing.Product{ID: product.ID, Name: product.Name})
	}
	return products, nil
}

func (g gateway) MonthlyPrices(ctx context.Context, productID string) ([]billing.Price, error) {
	var prices []billing.Price
	for price, err := range g.api.V1Prices.List(ctx, &sdk.PriceListParams{ListParams: largestPage, Active: new(true), Product: &productID}).All(ctx) {
		if err != nil {
			return nil, failed("list prices", err)
		}
		if isFixedMonthly(price) {
			prices = append(prices, billing.Price{ID: price.ID, Cents: int(price.UnitAmount), Currency: strings.ToUpper(string(price.Currency))})
		}
	}
	return prices, nil
}

// isFixedMonthly looks at the count too, as a quarterly price also has the interval "month".
func isFixedMonthly(price *sdk.Price) bool {
	every := price.Recurring
	return every != nil && every.Interval == sdk.PriceRecurringIntervalMonth && every.IntervalCount == 1 &&
		every.UsageType == sdk.PriceRecurringUsageTypeLicensed && price.BillingScheme == sdk.PriceBillingSchemePerUnit
}

func (g gateway) CreateCustomer(ctx context.Context, accountID, name, email string) (string, error) {
	customer, err := g.api.V1Customers.Create(ctx, &sdk.CustomerCreateParams{
		Name: &name, Email: &email, Metadata: map[string]string{"lockstep_account": accountID},
	})
	if err != nil {
		return "", failed("create a customer", err)
	}
	return customer.ID, nil
}

func (g gateway) Subscriptions(ctx context.Context, customerID string) ([]billing.Subscription, error) {
	var subscriptions []billing.Subscription
	for subscription, err := range g.api.V1Subscriptions.List(ctx, &sdk.SubscriptionListParams{ListParams: largestPage, Customer: &customerID}).All(ctx) {
		if err != nil {
			return nil, failed("list subscriptions", err)
		}
		var standing billing.Subscription
		switch subscription.Status {
		case sdk.SubscriptionStatusActive, sdk.SubscriptionStatusTrialing, sdk.SubscriptionStatusPastDue:
			standing.InForce = true
		case sdk.SubscriptionStatusUnpaid, sdk.SubscriptionStatusPaused:
		default:
			continue
		}
		for _, item := range subscription.Items.Data {
			standing.ProductIDs = append(standing.ProductIDs, item.Price.Product.ID)
		}
		subscriptions = append(subscriptions, standing)
	}
	return subscriptions, nil
}

func (g gateway) CreateCheckout(ctx context.Context, customerID, priceID, returnURL string) (billing.Checkout, error) {
	session, err := g.api.V1CheckoutSessions.Create(ctx, &sdk.CheckoutSessionCreateParams{
		Mode: sdk.String(sdk.CheckoutSessionModeSubscription), Customer: &customerID, SuccessURL: &returnURL, CancelURL: &returnURL,
		LineItems: []*sdk.CheckoutSessionCreateLineItemParams{{Price: &priceID, Quantity: new(int64(1))}},
	})
	if err != nil {
		return billing.Checkout{}, failed("create a checkout", err)
	}
	return billing.Checkout{ID: session.ID, URL: session.URL}, nil
}

func (g gateway) CloseCheckout(ctx context.Context, checkoutID string) error {
	session, err := g.api.V1CheckoutSessions.Retrieve(ctx, checkoutID, nil)
	if err == nil && session.Status == sdk.CheckoutSessionStatusOpen {
		_, err = g.api.V1CheckoutSessions.Expire(ctx, checkoutID, nil)
	}
	if err != nil {
		return failed("close a checkout", err)
	}
	return nil
}

func (g gateway) CreatePortal(ctx context.Context, customerID, returnURL string) (string, error) {
	session, err := g.api.V1BillingPortalSessions.Create(ctx, &sdk.BillingPortalSessionCreateParams{Customer: &customerID, ReturnURL: &returnURL})
	if err != nil {
		return "", failed("open the customer portal", err)
	}
	return session.URL, nil
}

// ReadWebhook reads two fields that every version of the API has, so the endpoint may be set to any.
func (gateway) ReadWebhook(body []byte, signature, secret string) (string, error) {
	if err := sdk.ValidatePayload(body, signature, secret); err != nil {
		return "", err
	}
	var event struct {
		Type string
		Data struct{ Object struct{ Customer any } }
	}
	if err := json.Unmarshal(body, &event); err != nil {
		return "", err
	}
	if !strings.HasPrefix(event.Type, "customer.subscription.") && !strings.HasPrefix(event.Type, "checkout.session.") {
		return "", nil
	}
	customerID, _ := event.Data.Object.Customer.(string) // A guest's checkout has none.
	return customerID, nil
}

// failed puts Stripe's own sentence in place of the JSON that the SDK's error prints.
func failed(action string, err error) error {
	if refusal, ok := errors.AsType[*sdk.Error](err); ok {
		return fmt.Errorf("%s: Stripe answered %d: %s", action, refusal.HTTPStatusCode, refusal.Msg)
	}
	return fmt.Errorf("%s in Stripe: %w", action, err)
}
