package billing

import "context"

// Gateway is what billing needs of Stripe. It keeps the SDK out of everything that only runs a server.
type Gateway interface {
	// Products returns every active product.
	Products(ctx context.Context) ([]Product, error)
	// MonthlyPrices returns a product's active prices that charge a fixed amount each month.
	MonthlyPrices(ctx context.Context, productID string) ([]Price, error)

	// CreateCustomer returns the ID of a new customer for an account.
	CreateCustomer(ctx context.Context, accountID, name, email string) (string, error)
	// Subscriptions returns those of a customer's subscriptions that have begun and not ended.
	Subscriptions(ctx context.Context, customerID string) ([]Subscription, error)

	// CreateCheckout opens a page on which a customer subscribes to a price.
	CreateCheckout(ctx context.Context, customerID, priceID, returnURL string) (Checkout, error)
	// CloseCheckout makes a checkout unusable, if it is still open.
	CloseCheckout(ctx context.Context, checkoutID string) error
	// CreatePortal returns the URL of a page on which a customer changes or cancels their subscription.
	CreatePortal(ctx context.Context, customerID, returnURL string) (string, error)

	// ReadWebhook checks a delivery's signature. It returns the customer
	// whose subscriptions may have changed, or "" for any other event.
	ReadWebhook(body []byte, signature, secret string) (customerID string, err error)
}

// Product is something for sale.
type Product struct{ ID, Name string }

// Price is what a product costs.
type Price struct {
	ID    string
	Cents int
	// Currency is an ISO 4217 code in upper case.
	Currency string
}

// Subscription is a customer's standing order.
type Subscription struct {
	ProductIDs []string
	// InForce is false once Stripe has paused it or given up on collecting.
	InForce bool
}

// Checkout is a payment page.
type Checkout struct{ ID, URL string }
