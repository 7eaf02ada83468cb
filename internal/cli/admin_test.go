package cli_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/billing/stripe/stripetest"
	"github.com/lockstep/lockstep/internal/cli"
)

// adminShell runs 'lockstep admin' beside a running server, on its database.
type adminShell struct {
	t      *testing.T
	server *apptest.Server
}

func (sh adminShell) run(stdin string, args ...string) (code int, printed string) {
	var out bytes.Buffer
	args = append([]string{"admin", "--data", sh.server.Config.Data, "--database-url=" + sh.server.Config.DatabaseURL}, args...)
	return cli.Run(sh.t.Context(), args, strings.NewReader(stdin), &out, &out), out.String()
}

func (sh adminShell) must(stdin string, args ...string) string {
	sh.t.Helper()
	code, printed := sh.run(stdin, args...)
	require.Zero(sh.t, code, printed)
	return printed
}

func (sh adminShell) fails(wantCode int, want, stdin string, args ...string) {
	sh.t.Helper()
	code, printed := sh.run(stdin, args...)
	require.Contains(sh.t, printed, want)
	require.Equal(sh.t, wantCode, code, printed)
}

func TestAdminCreatesAnAccountAndSetsItsPlan(t *testing.T) {
	const plan = `{ viewer { role account { name plan { tier } } } }`
	server := apptest.Start(t, func(c *app.Config) { c.SelfServe = false })
	admin, password := adminShell{t, server}, apptest.Password+"\r\n"
	admin.fails(1, "too short", "short\n", "create-account", "olive@example.com", "--name", "Olive")
	admin.must(password, "create-account", "olive@example.com", "--name", "Olive", "--account", "Acme", "--plan", "starter")
	admin.fails(1, "already has a user", password, "create-account", "OLIVE@example.com", "--name", "Olive")
	owner := server.SignIn("olive@example.com", apptest.Password)
	require.JSONEq(t, `{"role": "OWNER", "account": {"name": "Acme", "plan": {"tier": "STARTER"}}}`, owner.Must(plan).Raw)

	stream := owner.Watch(`subscription { accountEvents { type } }`)
	require.Equal(t, "Acme is on the pro plan; it was on starter.\n", admin.must("", "set-plan", "Olive@example.com", "pro"))
	stream.Expect("account.plan_changed")
	owner.Invite("Bob", "EDITOR")
	admin.must("", "set-plan", owner.AccountID, "free")
	require.JSONEq(t, `{"id": "`+owner.AccountID+`", "name": "Acme", "plan": "FREE", "users": 2, "owners": ["olive@example.com"]}`,
		admin.must("", "accounts", "--json"))
	admin.fails(6, "No such account", "", "set-plan", "acc_unknown", "pro")
	admin.fails(2, "gold", "", "set-plan", owner.AccountID, "gold")
}

func TestAdminResetsAPasswordAndEndsItsLogins(t *testing.T) {
	const signIn = `mutation($email: String!) { signIn(email: $email, password: "forgotten") { userErrors { code } } }`
	server := apptest.Start(t, func(c *app.Config) { c.RateLimit = 10_000 })
	admin, alice := adminShell{t, server}, server.SignUp("Alice")
	for range 10 {
		alice.Do(signIn, apptest.Vars{"email": alice.Email}).RequireUserError("INVALID")
	}
	stream := alice.Watch(`subscription { accountEvents { type } }`)

	admin.fails(6, `No user has the email "nobody@example.com"`, "", "reset-password", "nobody@example.com")
	admin.must("a new password\n", "reset-password", alice.Email)
	stream.RequireClosed(4403)
	log := server.SignIn(alice.Email, "a new password").Must(`{ viewer { account { auditLog(first: 3) { nodes { action actor { name } } } } } }`)
	require.JSONEq(t, `[["user.signed_in", {"name": "Alice"}], ["user.password_reset", null], ["user.sign_ins_failed", null]]`,
		log.Get("account.auditLog.nodes.#.@values").Raw)
}

func TestAdminEditsAPlanForARunningServer(t *testing.T) {
	server := apptest.Start(t, func(c *app.Config) { c.DefaultPlan = "free" })
	admin, owner := adminShell{t, server}, server.SignUp("Olive")
	admin.must("", "edit-plan", "free", "--max-users", "2", "--max-trees", "none", "--name", "Trial")
	owner.Invite("Bob", "EDITOR")
	require.JSONEq(t, `{"name": "Trial", "maxTrees": null, "maxRunsPerMonth": 20, "maxUsers": 2}`,
		owner.Must(`{ plans { name maxTrees maxRunsPerMonth maxUsers } }`).Get("0").Raw)

	admin.fails(2, `"-1" is neither`, "", "edit-plan", "pro", "--max-users=-1")
	admin.fails(1, "Another plan has this name", "", "edit-plan", "pro", "--name", "Trial")
	admin.fails(1, "needs a currency", "", "edit-plan", "pro", "--price-cents", "4500")
	admin.must("", "edit-plan", "pro", "--price-cents", "4500", "--currency", "eur")
	require.Regexp(t, `\npro +Pro +25 +200 +5 +100 +4500 +EUR +-\n`, admin.must("", "plans"))
}

func TestAdminSyncsPricesWithTheServersOwnSettings(t *testing.T) {
	server, stripe := apptest.Start(t), stripetest.Start(t)
	t.Setenv("LOCKSTEP_STRIPE_API_URL", stripe.URL)
	admin, pro := adminShell{t, server}, stripe.AddProduct("Pro")
	stripe.AddPrice(pro, 4900, 1, "month")
	admin.fails(2, "LOCKSTEP_STRIPE_SECRET_KEY", "", "stripe-sync")
	admin.fails(1, "list products: Stripe answered 401: Invalid API Key provided", "", "stripe-sync", "--stripe-secret-key", "sk_test_wrong")

	file := filepath.Join(t.TempDir(), "lockstep.yaml")
	require.NoError(t, os.WriteFile(file, []byte("listen: 127.0.0.1:9000\nstripe_secret_key: "+stripetest.SecretKey+"\n"), 0o600))
	t.Setenv("LOCKSTEP_CONFIG", file)
	require.Regexp(t, `Pro +updated`, admin.must("", "stripe-sync"))
	require.EqualValues(t, 4900, server.Anonymous().Must(`{ plans { monthlyPriceCents } }`).Get("2.monthlyPriceCents").Int())
	admin.fails(1, "comes from Stripe", "", "edit-plan", "pro", "--price-cents", "1")

	admin.fails(1, stripe.AddPrice(pro, 5900, 1, "month"), "", "stripe-sync")
}

func TestAdminDoesNotMistakeAWrongFolderForAnEmptyServer(t *testing.T) {
	var out bytes.Buffer
	folder := filepath.Join(t.TempDir(), "typo")
	require.Equal(t, 6, cli.Run(t.Context(), []string{"admin", "accounts", "--data", folder}, nil, &out, &out))
	require.Contains(t, out.String(), "--database-url")
	require.NoDirExists(t, folder)
}
