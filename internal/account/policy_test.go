package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	policyFields = `loginPolicy { preset idleMinutes absoluteMinutes effectiveIdleMinutes effectiveAbsoluteMinutes }`
	readPolicy   = `{ viewer { account { ` + policyFields + ` } } }`
	setPolicy    = `mutation($in: LoginPolicyInput!) { loginPolicyUpdate(input: $in) { account { ` + policyFields + ` } ` + problems + ` } }`
)

// policyIn lists a policy's preset, overrides and effective windows.
func policyIn(answer apptest.Value) string { return answer.Get("account.loginPolicy.@values").Raw }

func TestTheOwnerOverridesEitherWindowAlone(t *testing.T) {
	owner := apptest.Start(t).SignUp("Olive")
	require.JSONEq(t, `["STRICT", null, null, 4320, 20160]`, policyIn(owner.Must(readPolicy)))
	for _, step := range []struct {
		change vars
		want   string
	}{
		{vars{"idleMinutes": 60}, `["CUSTOM", 60, null, 60, 20160]`},
		{vars{"absoluteMinutes": 60}, `["CUSTOM", 60, 60, 60, 60]`},
		{vars{"preset": "STANDARD"}, `["STANDARD", 10080, 43200, 10080, 43200]`},
		{vars{"idleMinutes": nil}, `["CUSTOM", null, 43200, 4320, 43200]`},
		{vars{"preset": "CUSTOM", "idleMinutes": 43200, "absoluteMinutes": 129600}, `["CUSTOM", 43200, 129600, 43200, 129600]`},
		{vars{"preset": "STRICT"}, `["STRICT", 4320, 20160, 4320, 20160]`},
		{vars{"idleMinutes": 15, "absoluteMinutes": nil}, `["CUSTOM", 15, null, 15, 20160]`},
	} {
		require.JSONEq(t, step.want, policyIn(owner.Must(setPolicy, vars{"in": step.change})), step.change)
	}
	require.JSONEq(t, `{
		"old": {"idleMinutes": 4320, "absoluteMinutes": 20160, "effectiveIdleMinutes": 4320, "effectiveAbsoluteMinutes": 20160},
		"new": {"idleMinutes": 15, "absoluteMinutes": null, "effectiveIdleMinutes": 15, "effectiveAbsoluteMinutes": 20160}}`,
		audited(owner, "account.session_policy_update")[0].Get("details").Raw)
}

func TestThePairInEffectIsValidated(t *testing.T) {
	owner := apptest.Start(t).SignUp("Olive")
	for _, bad := range []struct {
		change vars
		field  string
	}{
		{vars{"idleMinutes": 14}, "idleMinutes"},
		{vars{"idleMinutes": -1}, "idleMinutes"},
		{vars{"idleMinutes": 43201, "absoluteMinutes": 129600}, "idleMinutes"},
		{vars{"idleMinutes": 15, "absoluteMinutes": 59}, "absoluteMinutes"},
		{vars{"absoluteMinutes": 129601}, "absoluteMinutes"},
		{vars{"idleMinutes": 20161}, "idleMinutes"},        // Above the default absolute window.
		{vars{"absoluteMinutes": 4319}, "absoluteMinutes"}, // Below the default idle window.
		{vars{"preset": "STRICT", "idleMinutes": 60}, "preset"},
	} {
		answer := owner.Do(setPolicy, vars{"in": bad.change}).RequireUserError("INVALID")
		require.Equal(t, bad.field, answer.Get("userErrors.0.field.1").String(), bad.change)
	}
	require.Empty(t, audited(owner, "account.session_policy_update"))

	owner.Must(setPolicy, vars{"in": vars{"idleMinutes": 30, "absoluteMinutes": 60}})
	owner.Do(setPolicy, vars{"in": vars{"idleMinutes": nil}}).RequireUserError("INVALID")
}

func TestOnlyTheOwnerSetsPolicies(t *testing.T) {
	const update = `mutation($in: AccountUpdateInput!) { accountUpdate(input: $in) { account { name allowPublicShares } ` + problems + ` } }`
	owner := apptest.Start(t).SignUp("Olive")
	admin, editor := owner.Invite("Ada", "ADMIN"), owner.Invite("Ed", "EDITOR")
	admin.Do(setPolicy, vars{"in": vars{"idleMinutes": 60}}).RequireUserError("FORBIDDEN")
	admin.Do(update, vars{"in": vars{"allowPublicShares": false}}).RequireUserError("FORBIDDEN")
	admin.Must(readPolicy)
	editor.Do(readPolicy).RequireError("FORBIDDEN")

	stream := editor.Watch(laterEvents)
	owner.Do(update, vars{"in": vars{"name": " "}}).RequireUserError("INVALID")
	owner.Must(update, vars{"in": vars{"allowPublicShares": false}})
	require.JSONEq(t, `{"name": "Acme", "allowPublicShares": false}`, owner.Must(update, vars{"in": vars{"name": " Acme "}}).Get("account").Raw)
	stream.Expect("account.updated")
	require.Len(t, audited(owner, "account.updated"), 2)
}

func TestANewPolicyGovernsOnlyNewLogins(t *testing.T) {
	server := apptest.Start(t)
	old := server.SignUp("Olive")
	old.Must(setPolicy, vars{"in": vars{"idleMinutes": 30, "absoluteMinutes": 120}})
	short := old.On(server)
	requireWindows(t, server, adopt(short, old.Must(signIn, credentials(old))), 15*time.Minute, 30*time.Minute, 2*time.Hour)
	requireWindows(t, server, renew(server, old), day, 3*day, 14*day)

	old.Must(setPolicy, vars{"in": vars{"preset": "STANDARD"}})
	requireWindows(t, server, renew(server, short), 15*time.Minute, 30*time.Minute, 2*time.Hour)
	server.Advance(30 * time.Minute)
	tryRefresh(server, short).RequireUserError("SESSION_EXPIRED_IDLE")
	renew(server, old)
}

func TestNarrowedBoundsBindAnEarlierChoice(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	owner.Must(setPolicy, vars{"in": vars{"preset": "STANDARD"}})

	narrow := server.Node(func(c *app.Config) { c.LoginAbsolute, c.LoginAbsoluteMax = 4*day, 5*day })
	owner = owner.On(narrow)
	require.JSONEq(t, `["CUSTOM", 10080, 43200, 7200, 7200]`, policyIn(owner.Must(readPolicy)))
	requireWindows(t, server, owner.Must(signIn, credentials(owner)).Get("tokens"), day, 5*day, 5*day)
	owner.Do(setPolicy, vars{"in": vars{"preset": "STRICT"}}).RequireUserError("INVALID")
}

func TestABadSettingIsNamed(t *testing.T) {
	for want, spoil := range map[string]apptest.Option{
		"login-idle must be from login-idle-min (15m0s) to login-idle-max (720h0m0s)": func(c *app.Config) { c.LoginIdle = time.Minute },
		"login-absolute-max must be whole minutes, not 1m30s":                         func(c *app.Config) { c.LoginAbsoluteMin = 90 * time.Second },
		"login-idle must be at most login-absolute":                                   func(c *app.Config) { c.LoginAbsolute = day },
		"access-token-lifetime":                                                       func(c *app.Config) { c.AccessTokenLifetime = 0 },
		`trusted-proxies: "gateway"`:                                                  func(c *app.Config) { c.TrustedProxies = []string{"gateway"} },
	} {
		config := app.DefaultConfig()
		spoil(&config)
		require.ErrorContains(t, config.Check(), want)
	}
}
