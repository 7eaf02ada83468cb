package account_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const signUp = `mutation($in: SignUpInput!) { signUp(input: $in) {
	user { id role email account { id name } } tokens { accessToken } userErrors { code message field } } }`

func newUser(email string, more vars) vars {
	in := vars{"email": email, "password": apptest.Password, "name": "Alice"}
	for key, value := range more {
		in[key] = value
	}
	return vars{"in": in}
}

func TestTheFirstInviteCreatesOneAccount(t *testing.T) {
	server := apptest.Start(t, func(c *app.Config) { c.SelfServe = false })
	anyone := server.Anonymous()
	code, err := server.App.Domains.Accounts.FirstInvite(t.Context())
	require.NoError(t, err)

	anyone.Do(signUp, newUser("a@example.com", nil)).RequireUserError("INVITE_REQUIRED")
	anyone.Do(signUp, newUser("a@example.com", vars{"inviteCode": "lsi_guess"})).RequireUserError("INVALID")
	first := anyone.Must(signUp, newUser("a@example.com", vars{"inviteCode": code, "accountName": "Acme"}))
	require.Equal(t, "OWNER", first.Get("user.role").String())
	require.Equal(t, "Acme", first.Get("user.account.name").String())

	anyone.Do(signUp, newUser("b@example.com", vars{"inviteCode": code})).RequireUserError("INVALID")
	code, err = server.App.Domains.Accounts.FirstInvite(t.Context())
	require.NoError(t, err)
	require.Empty(t, code)
}

func TestSignUpNamesEveryBadField(t *testing.T) {
	answer := apptest.Start(t).Anonymous().Do(signUp, newUser("not an email", vars{"password": "short", "name": "A\x00"}))
	fields := answer.RequireUserError("INVALID").Get("userErrors.#.field.1")
	require.Equal(t, []string{"email", "password", "name"}, apptest.Strings(fields))
}

func TestEmailsMatchWhateverTheirCaseOrForm(t *testing.T) {
	server := apptest.Start(t)
	created := server.Anonymous().Must(signUp, newUser("Zoë@Example.com", nil))
	server.Anonymous().Do(signUp, newUser(" ZOE\u0308@example.com ", nil)).RequireUserError("ALREADY_EXISTS")
	require.Equal(t, created.Get("user.id").String(), server.SignIn("zoë@example.COM ", apptest.Password).ID)
}

func TestTestersSignUpWithoutAnInvite(t *testing.T) {
	const config = `{ publicConfig { selfServeEnabled } }`
	server := apptest.Start(t, func(c *app.Config) {
		c.SelfServe, c.InternalTesterEmails = false, []string{"", " Tess@Example.com ", "other@example.com"}
	})
	anyone := server.Anonymous()
	anyone.Do(signUp, newUser("tessa@example.com", nil)).RequireUserError("INVITE_REQUIRED")
	anyone.Must(signUp, newUser("tess@EXAMPLE.com", nil))
	tess := server.SignIn("tess@example.com", apptest.Password)
	anyone.Do(signUp, newUser(tess.Invite("Bob", "VIEWER").Email, nil)).RequireUserError("INVITE_REQUIRED")

	require.True(t, tess.Must(config).Get("selfServeEnabled").Bool())
	require.False(t, tess.Invite("Ada", "ADMIN").Must(config).Get("selfServeEnabled").Bool())
	require.False(t, anyone.Must(config).Get("selfServeEnabled").Bool())
	server.Advance(day)
	require.False(t, tess.Must(config).Get("selfServeEnabled").Bool(), "an ended token is anonymous")
	open := server.Node(func(c *app.Config) { c.SelfServe = true })
	require.True(t, open.Anonymous().Must(config).Get("selfServeEnabled").Bool())
}
