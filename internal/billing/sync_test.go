package billing_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/billing"
)

// prices lists each plan's price and whether it is for sale.
func (s *shop) prices() string {
	return s.server.Anonymous().Must(`{ plans { monthlyPriceCents currency isPurchasable } }`).Get("#.@values").Raw
}

func outcomes(results []billing.SyncResult) string {
	var text string
	for _, result := range results {
		text += fmt.Sprintf("%s %s. ", result.Plan, result.Outcome)
	}
	return text
}

func TestSyncFindsTheMonthlyPriceAmongPagesOfOthers(t *testing.T) {
	s := emptyShop(t)
	starter, pro := s.stripe.AddProduct("Starter"), s.stripe.AddProduct("Pro")
	s.stripe.AddPrice(starter, 2100, 1, "month")
	s.stripe.AddPrice(pro, 4900, 1, "month")
	for i := range 120 {
		s.stripe.AddProduct(fmt.Sprint("Pro ", i))
		s.stripe.AddPrice(pro, 49000+i, 1, "year")
	}
	s.stripe.AddPrice(pro, 13000, 3, "month")
	s.stripe.AddPrice(pro, 500, 0, "")
	s.stripe.Set(s.stripe.AddPrice(pro, 3900, 1, "month"), fields{"active": false})
	s.stripe.Set(s.stripe.AddPrice(pro, 0, 1, "month"), fields{"billing_scheme": "tiered"})
	s.stripe.Set(s.stripe.AddProduct("Pro"), fields{"active": false})
	for _, name := range []string{"pro", "Starter ", "Free", "Enterprise"} {
		s.stripe.AddPrice(s.stripe.AddProduct(name), 99900, 1, "month")
	}

	const want = `[[null, null, false], [2100, "USD", true], [4900, "USD", true], [null, null, false]]`
	require.Equal(t, "Starter updated. Pro updated. Enterprise updated. ", outcomes(s.sync()))
	require.JSONEq(t, want, s.prices())
	require.Equal(t, "Starter unchanged. Pro unchanged. Enterprise unchanged. ", outcomes(s.sync()))
	require.JSONEq(t, want, s.prices())
}

func TestSyncNamesAnAmbiguityAndLeavesThatPlanAlone(t *testing.T) {
	s := openShop(t)
	before := s.prices()
	twin, dearer := s.stripe.AddProduct("Starter"), s.stripe.AddPrice(s.pro, 5900, 1, "month")
	require.Equal(t, []billing.SyncResult{
		{Plan: "Starter", Outcome: billing.SyncAmbiguous, Detail: `2 active products are named "Starter": ` + twin + ", " + s.starter},
		{Plan: "Pro", Outcome: billing.SyncAmbiguous, Detail: s.pro + " has 2 active monthly prices: " + dearer + ", " + s.proPrice},
		{Plan: "Enterprise", Outcome: billing.SyncUnchanged, Detail: `no active product is named "Enterprise"`},
	}, s.sync())
	require.Equal(t, before, s.prices())
}

func TestSyncTakesAPlanOffSaleWhenItsPriceIsArchived(t *testing.T) {
	s := emptyShop(t)
	price := s.stripe.AddPrice(s.stripe.AddProduct("Pro"), 4900, 1, "month")
	s.sync()
	s.stripe.Set(price, fields{"active": false})
	require.Equal(t, "Starter unchanged. Pro updated. Enterprise unchanged. ", outcomes(s.sync()))
	require.JSONEq(t, `[[null, null, false], [1999, "USD", false], [null, null, false], [null, null, false]]`, s.prices())
	s.owner.Do(checkout, vars{"plan": "PRO"}).RequireUserError("INVALID")
}
