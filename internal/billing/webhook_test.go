package billing_test

import (
	"bytes"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/billing/stripe/stripetest"
)

func TestOnlyAFreshSignedDeliveryCounts(t *testing.T) {
	s := openShop(t)
	body, now := s.stripe.Event(updated, s.stripe.Pay(s.checkoutURL("PRO"))), time.Now()
	for _, signature := range []string{
		"",
		stripetest.Signature(body, "whsec_other", now),
		stripetest.Signature([]byte("{}"), stripetest.WebhookSecret, now),
		stripetest.Signature(body, stripetest.WebhookSecret, now.Add(-6*time.Minute)),
	} {
		s.post(body, signature).RequireStatus(http.StatusBadRequest)
	}
	s.deliver([]byte("not JSON")).RequireStatus(http.StatusBadRequest)
	s.deliver(append(bytes.Repeat([]byte(" "), 1<<20), body...)).RequireStatus(http.StatusBadRequest)
	s.deliver([]byte(`{"type": "` + updated + `", "data": {"object": {"customer": "cus_of_another_product"}}}`)).RequireStatus(http.StatusOK)
	s.deliver(s.stripe.Event("product.updated", s.pro)).RequireStatus(http.StatusOK)
	s.requirePlan("FREE")

	s.deliver(body).RequireStatus(http.StatusOK)
	s.requirePlan("PRO")
}

func TestRepeatedAndLateDeliveriesChangeNothing(t *testing.T) {
	s := openShop(t)
	subscription := s.stripe.Pay(s.checkoutURL("STARTER"))
	created := s.stripe.Event("customer.subscription.created", subscription)
	s.stripe.SwitchPrice(subscription, s.proPrice)
	upgraded := s.stripe.Event(updated, subscription)
	for _, body := range [][]byte{upgraded, created, upgraded, created} {
		s.deliver(body).RequireStatus(http.StatusOK)
		s.requirePlan("PRO")
	}
	bob := s.owner.Invite("Bob", "EDITOR")

	s.stripe.Set(subscription, fields{"status": "canceled"})
	deleted := s.stripe.Event("customer.subscription.deleted", subscription)
	for _, body := range [][]byte{deleted, upgraded, created} {
		s.deliver(body).RequireStatus(http.StatusOK)
		s.requirePlan("FREE")
	}
	bob.SignInAgain()

	s.subscribe("STARTER")
	s.deliver(deleted).RequireStatus(http.StatusOK)
	require.Equal(t, []string{"STARTER", "FREE", "PRO"}, s.moves())
}

func TestASlowReadingCannotUndoALaterOne(t *testing.T) {
	s := openShop(t)
	subscription := s.stripe.Pay(s.checkoutURL("PRO"))
	read, overtaken, slow := make(chan struct{}), make(chan struct{}), make(chan *apptest.Response)
	s.stripe.DelayNext(func() {
		close(read)
		<-overtaken
	})
	go func() { slow <- s.deliver(s.stripe.Event(updated, subscription)) }()

	<-read
	s.stripe.SwitchPrice(subscription, s.starterPrice)
	fast := s.deliver(s.stripe.Event(updated, subscription))
	close(overtaken)
	(<-slow).RequireStatus(http.StatusOK)
	fast.RequireStatus(http.StatusOK)
	require.Equal(t, []string{"STARTER"}, s.moves())
}

func TestThePlanFollowsTheSubscriptionsStatus(t *testing.T) {
	s := openShop(t)
	subscription := s.stripe.Pay(s.checkoutURL("PRO"))
	for _, step := range [][2]string{
		{"incomplete", "FREE"}, {"trialing", "PRO"}, {"paused", "FREE"}, {"active", "PRO"},
		{"past_due", "PRO"}, {"unpaid", "FREE"}, {"active", "PRO"}, {"incomplete_expired", "FREE"},
	} {
		s.stripe.Set(subscription, fields{"status": step[0]})
		s.announce(subscription)
		s.requirePlan(step[1])
	}
}

func TestADeliveryFailsWhileStripeIsDownSoThatItComesAgain(t *testing.T) {
	s := openShop(t)
	subscription := s.subscribe("PRO")
	s.stripe.SwitchPrice(subscription, s.starterPrice)
	s.stripe.SetDown(true)
	s.deliver(s.stripe.Event(updated, subscription)).RequireStatus(http.StatusInternalServerError)
	s.requirePlan("PRO")
	s.stripe.SetDown(false)
	s.announce(subscription)
	s.requirePlan("STARTER")
}

func TestTheOperatorsPlanOutlastsRenewalAndCancellation(t *testing.T) {
	s := openShop(t)
	subscription := s.subscribe("PRO")
	_, err := s.server.App.Domains.Accounts.Operator().SetPlan(t.Context(), s.owner.AccountID, "ENTERPRISE")
	require.NoError(t, err)
	s.announce(subscription)
	s.stripe.Set(subscription, fields{"status": "canceled"})
	s.announce(subscription)
	s.requirePlan("ENTERPRISE")
}

func TestSubscribersKeepTheirPlanWhenItsProductIsReplaced(t *testing.T) {
	s := openShop(t)
	subscription := s.subscribe("PRO")
	s.stripe.Set(s.pro, fields{"active": false})
	s.stripe.AddPrice(s.stripe.AddProduct("Pro"), 5900, 1, "month")
	s.sync()
	s.announce(subscription)
	s.requirePlan("PRO")

	s.stripe.Set(subscription, fields{"status": "canceled"})
	s.announce(subscription)
	s.requirePlan("FREE")
}
