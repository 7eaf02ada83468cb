package billing_test

import (
	"net/http"
	"path"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

func TestPayingAtTheCheckoutMovesTheAccount(t *testing.T) {
	s := openShop(t)
	other := s.server.SignUp("Sam")
	stream := s.owner.Watch(`subscription { accountEvents { type } }`)
	url := s.checkoutURL("PRO")
	session := path.Base(url)
	require.Equal(t, "https://app.example.com/billing", s.stripe.Get(session, "success_url"))
	require.Equal(t, s.owner.Email, s.stripe.Get(s.stripe.Get(session, "customer"), "email"))
	s.requirePlan("FREE")

	s.stripe.Pay(url)
	s.deliver(s.stripe.Event("checkout.session.completed", session)).RequireStatus(http.StatusOK)
	s.requirePlan("PRO")
	stream.Expect("account.plan_changed")
	require.False(t, other.Must(`{ viewer { account { plan { isPaid } } } }`).Get("account.plan.isPaid").Bool())
}

func TestAnAccountCannotPayTwice(t *testing.T) {
	s := openShop(t)
	s.owner.Do(portal).RequireUserError("NOT_FOUND")
	firstTab, secondTab := s.checkoutURL("STARTER"), s.checkoutURL("PRO")
	require.Empty(t, s.stripe.Pay(firstTab))
	subscription := s.stripe.Pay(secondTab)

	s.owner.Do(checkout, vars{"plan": "STARTER"}).RequireUserError("ALREADY_EXISTS") // No webhook has come yet.
	s.requirePlan("PRO")
	require.Equal(t, s.stripe.Get(subscription, "customer"), path.Base(s.owner.Must(portal).Get("url").String()))

	s.stripe.Set(subscription, fields{"status": "canceled"})
	s.subscribe("STARTER")
	s.requirePlan("STARTER")
}

func TestOnlyTheSignedInOwnerBuysAndOnlyWhatIsForSale(t *testing.T) {
	s := openShop(t)
	s.owner.Do(checkout, vars{"plan": "FREE"}).RequireUserError("INVALID")
	s.owner.Do(checkout, vars{"plan": "ENTERPRISE"}).RequireUserError("INVALID")
	s.subscribe("PRO")
	script := s.owner.On(s.server)
	script.Token = s.owner.Must(`mutation { apiTokenCreate(name: "script", role: OWNER) { token } }`).Get("token").String()
	for _, c := range []*apptest.Client{s.owner.Invite("Ada", "ADMIN"), script} {
		c.Do(checkout, vars{"plan": "PRO"}).RequireUserError("FORBIDDEN")
		c.Do(portal).RequireUserError("FORBIDDEN")
	}
	s.server.Anonymous().Do(portal).RequireError("UNAUTHENTICATED")
}

func TestAServerWithoutStripeSellsNothing(t *testing.T) {
	s := openShop(t)
	s.server = s.server.Node(func(c *app.Config) { c.BillingSettings = app.BillingSettings{} })
	owner := s.owner.On(s.server)
	require.Equal(t, "[false,false,false,false]", owner.Must(`{ plans { isPurchasable } }`).Get("#.isPurchasable").Raw)
	owner.Do(checkout, vars{"plan": "PRO"}).RequireError("MODULE_DISABLED")
	s.deliver([]byte("{}")).RequireStatus(http.StatusNotFound)

	config := app.DefaultConfig()
	config.StripeSecretKey = "sk_test_alone"
	require.ErrorContains(t, config.Check(), "stripe-webhook-secret")
}
