package account_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const usage = `{ viewer { account { plan { tier } usage { users } } } }`

func TestThePlansArePublic(t *testing.T) {
	plans := apptest.Start(t).Anonymous().Must(`{ plans {
		tier name isPaid maxTrees maxRunsPerMonth maxUsers maxModelCasesPerMonth monthlyPriceCents currency } }`)
	require.JSONEq(t, `[
		["FREE", "Free", false, 3, 20, 1, 0, null, null],
		["STARTER", "Starter", true, 10, 75, 1, 15, 1999, "USD"],
		["PRO", "Pro", true, 25, 200, 5, 100, null, null],
		["ENTERPRISE", "Enterprise", true, null, null, null, null, null, null]]`, plans.Get("#.@values").Raw)
}

func TestTheUserCapHoldsUnderConcurrentSignUps(t *testing.T) {
	server := apptest.Start(t, func(c *app.Config) { c.DefaultPlan = "pro" })
	nodes := []*apptest.Server{server, server.Node()}
	owner := server.SignUp("Olive")
	codes := make([]string, 10)
	for i := range codes {
		codes[i] = owner.Must(invite, vars{"role": "VIEWER"}).Get("code").String()
	}
	require.Equal(t, map[string]int{"": 4, "LIMIT_EXCEEDED": 6}, apptest.Race(len(codes), func(i int) *apptest.Response {
		return nodes[i%2].Anonymous().Do(signUp, newUser(fmt.Sprintf("user%d@example.com", i), vars{"inviteCode": codes[i]}))
	}))
	require.JSONEq(t, `{"plan": {"tier": "PRO"}, "usage": {"users": 5}}`, owner.Must(usage).Get("account").Raw)
	require.Len(t, owner.Must(openInvites).Get("account.invites.nodes").Array(), 6, "a refusal spends no invite")
	owner.Do(invite, vars{"role": "VIEWER"}).RequireUserError("LIMIT_EXCEEDED")
}

func TestADowngradeRemovesNobodyButAdmitsNoMore(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	bob := owner.Invite("Bob", "EDITOR")
	require.NoError(t, server.App.Domains.Accounts.MovePlan(viewer.InAccount(t.Context(), owner.AccountID), "FREE", "operator"))

	bob.SignInAgain()
	require.JSONEq(t, `{"plan": {"tier": "FREE"}, "usage": {"users": 2}}`, bob.Must(usage).Get("account").Raw)
	owner.Must(deactivate, vars{"id": bob.ID})
	require.EqualValues(t, 1, owner.Must(usage).Get("account.usage.users").Int())
	owner.Do(reactivate, vars{"id": bob.ID}).RequireUserError("LIMIT_EXCEEDED")
}
